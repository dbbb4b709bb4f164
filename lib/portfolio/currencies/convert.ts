// Converts each asset's prices to one currency, so that its returns hold the exchange rate's risk.
import { VolgridError } from '../../errors.js';
import { isCurrencyCode, majorUnit } from '../../io/cells/currencies.js';
import { ambiguous, badFile } from '../../io/cells/refusals.js';
import { checkPath } from '../../io/path.js';
import { eachInTurn } from '../../native/control.js';
import { plural, someOf } from '../../plural.js';
import { gainOf, unitSize } from '../../risk/measure.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { nameOfFile, readFiles, type Read } from '../panel/files.js';
import type { Panel } from '../panel/panel.js';
import { givenIn, isNameFor, type CurrencyOptions } from './options.js';
import {
  convertersTo,
  dayNumber,
  isEcb,
  namesCurrency,
  OLDEST_RATE,
  pairNamed,
  ratesAmong,
  type Converter,
} from './rates.js';

/** A file with no more currencies than this gives each a column. A longer one gives only those in use. */
const FEW_CURRENCIES = 8;

async function convertersOf(
  files: Read[],
  home: string,
  { rates, ratesPer }: CurrencyOptions,
): Promise<[Map<string, Converter>, unclear: string[]]> {
  const { files: given } =
    rates === undefined ? { files } : await readFiles(rates, { input: 'prices', ranges: false });
  // A download of one pair has the pair's name only on the file.
  if (
    given.length === 1 &&
    (typeof rates === 'string' || rates instanceof URL) &&
    !pairNamed(given[0][0]) &&
    !namesCurrency(given[0][0])
  )
    given[0][0] = nameOfFile(checkPath(rates));
  const names = given.map(([name]) => name);
  const found = ratesAmong(
    given,
    rates === undefined ? undefined : (ratesPer ?? (isEcb(names) ? 'EUR' : undefined)),
  );
  return [
    convertersTo(home, found),
    rates === undefined || ratesPer ? [] : names.filter((name) => !pairNamed(name)),
  ];
}

function noRate(currency: string, home: string, unclear: string[]): VolgridError {
  if (unclear.length > 0)
    return ambiguous(
      `The rates of ${someOf(unclear.map(describe))} do not say which way round they are, and one for ${currency} is needed.`,
      'ratesPer',
      [],
      'the currency that they are units for, or name them as pairs, such as EURUSD',
    );
  return new VolgridError(
    'INVALID_OPTION',
    `There is no rate from ${currency} to ${home}. Give one with the rates option (--rates).`,
    { option: 'rates' },
  );
}

/** A price without a rate is left out, and the next return covers its day. */
function converted([asset, file]: Read, currency: string, convert: Converter): Read {
  const { dates, startDate, quote } = file;
  const unit = unitSize(file.units);
  if (!dates || !unit)
    throw new VolgridError(
      'INVALID_OPTION',
      `${asset} cannot be converted from ${currency} without dates and units. Give prices with dates.`,
    );
  const kept: number[] = [];
  const returns: number[] = [];
  const lost: string[] = [];
  let [start, last, total] = [startDate, startDate ? convert(dayNumber(startDate)).log : NaN, 0];
  dates.forEach((date, day) => {
    if (Number.isNaN(file.returns[day])) return;
    total += Math.log1p(gainOf(file.returns[day], file));
    const { log } = convert(dayNumber(date));
    if (Number.isNaN(log)) return void lost.push(date);
    if (Number.isNaN(last)) start = date;
    else {
      kept.push(day);
      returns.push(
        unit * (file.compounding === 'log' ? total + log - last : Math.expm1(total + log - last)),
      );
    }
    [last, total] = [log, 0];
  });
  if (kept.length === 0)
    throw badFile(
      `The rates for ${currency} cover none of the days of ${asset}, ${dates[0]} to ${dates[dates.length - 1]}. Give rates for those.`,
    );
  const message = `${plural(lost.length, 'price')} had no rate for ${currency} from the ${OLDEST_RATE} days before, the last on ${lost.at(-1)}. Such prices are left out. Add the rates.`;
  return [
    asset,
    {
      ...file,
      returns,
      dates: kept.map((day) => dates[day]),
      ranges: file.ranges && kept.map((day) => file.ranges?.[day] ?? NaN),
      startDate: startDate && start,
      quote: { ...quote, lastPrice: quote.lastPrice && quote.lastPrice * Math.exp(last - total) },
      warnings: [
        ...file.warnings,
        ...(lost.length > 0 ? [warning('MISSING_RATES', message, { date: lost.at(-1) })] : []),
      ],
    },
  ];
}

/** One unit of a currency as an asset, on those of the panel's dates that have a new rate. */
function currencyAsAsset(currency: string, convert: Converter, files: Read[]): Read[] {
  const all = new Set(
    files.flatMap(([, { dates, startDate }]) => [
      ...(startDate ? [startDate] : []),
      ...(dates ?? []),
    ]),
  );
  const days = [...all].sort();
  const newest = days.map((date) => convert(dayNumber(date)));
  const [startDate, ...dates] = days.filter(
    (_, k) => !Number.isNaN(newest[k].log) && newest[k].newest !== newest[k - 1]?.newest,
  );
  if (dates.length === 0) return [];
  const quote = { column: '', lastPrice: 1, isAdjusted: false, currency };
  const still = {
    ...files[0][1],
    startDate,
    dates,
    returns: dates.map(() => 0),
    ranges: null,
    warnings: [],
    notes: ['From the rates.'],
    quote,
  };
  return [converted([currency, still], currency, convert)];
}

function currencyOfEach(
  files: Read[],
  { currency, currencies = {} }: CurrencyOptions,
): (string | undefined)[] {
  const givenFor = givenIn(currencies);
  return files.map(([asset, { quote }]) => {
    // A pair is a ratio, in no currency.
    const code = pairNamed(asset) ? undefined : (givenFor(asset) ?? quote.currency);
    if (code === undefined || isCurrencyCode(code) || !currency) return code;
    throw ambiguous(
      `The file gives the currency of ${asset} as ${describe(code)}.`,
      'currencies',
      [],
      `its code, such as ${asset}=USD`,
    );
  });
}

export async function inOneCurrency(
  files: Read[],
  options: CurrencyOptions,
): Promise<{
  files: Read[];
  labels: Pick<Panel, 'currency' | 'currencies' | 'ratesPer'>;
  remark: string;
  warnings: Warning[];
}> {
  const own = currencyOfEach(files, options);
  const stated = [...new Set(own.flatMap((code) => (code ? majorUnit(code).currency : [])))];
  if (!options.currency && (stated.length > 1 || stated[0]?.includes(',')))
    throw ambiguous(
      `The prices are in several currencies (${someOf(stated)}).`,
      'currency',
      [],
      'the one that you want, and give exchange rates with the rates option (--rates)',
    );
  const home = options.currency ?? stated.find(isCurrencyCode);
  if (!home)
    return {
      files,
      labels: {},
      remark: 'All prices are taken to be in one currency.',
      warnings: [],
    };
  const [converters, unclear] = options.currency
    ? await convertersOf(files, home, options)
    : [convertersTo(home, []), []];
  const converterOf = (currency: string): Converter => {
    const convert = converters.get(currency);
    if (!convert) throw noRate(currency, home, unclear);
    return convert;
  };
  const each = await eachInTurn(files, 20 * files[0][1].returns.length, ([asset, file], k) => {
    const { currency, size } = majorUnit(own[k] ?? home);
    const read: Read = [
      asset,
      {
        ...file,
        quote: { ...file.quote, lastPrice: file.quote.lastPrice && size * file.quote.lastPrice },
      },
    ];
    return currency === home ? read : converted(read, currency, converterOf(currency));
  });
  const names = files.map(([asset]) => asset);
  const asked = Object.entries(options.currencies ?? {}).flatMap(([name, code]) =>
    name === code ? code : [],
  );
  const foreign = [
    ...new Set([
      ...stated,
      ...asked,
      ...(converters.size <= FEW_CURRENCIES ? converters.keys() : []),
    ]),
  ].filter((code) => code !== home);
  const taken = foreign.find((code) => names.includes(code));
  if (taken)
    throw badFile(
      `An asset is called ${taken}, which is the name that the currency's own column needs. Rename the asset.`,
    );
  const columns = foreign.flatMap((code) => currencyAsAsset(code, converterOf(code), each));
  const assumed = names.filter((asset, k) => own[k] === undefined && !pairNamed(asset));
  const strays = Object.keys(options.currencies ?? {}).filter(
    (name) => !asked.includes(name) && !names.some((asset) => isNameFor(name, asset)),
  );
  const message = `The currencies option names ${someOf(strays.map(describe))}, which the file does not have, while ${someOf(assumed)} had no currency given. Check the spelling.`;
  return {
    files: [...each, ...columns],
    labels: {
      currency: home,
      currencies: Object.fromEntries([
        ...names.map((asset, k) => [asset, own[k] ?? home] as const),
        ...columns.map(([code]) => [code, code] as const),
      ]),
      ...(options.ratesPer && { ratesPer: options.ratesPer }),
    },
    remark: `Prices are ${assumed.length === names.length ? 'all taken to be ' : ''}in ${home}${stated.some((code) => code !== home) ? `, converted from ${someOf(stated.filter((code) => code !== home))}` : ''}.${assumed.length > 0 && assumed.length < names.length ? ` ${someOf(assumed)} had no currency given, and so no conversion.` : ''}`,
    warnings: strays.length > 0 && assumed.length > 0 ? [warning('CHECK_FILE', message)] : [],
  };
}
