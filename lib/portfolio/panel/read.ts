// From files to a panel: each asset is read as one series is, and then all are put on one calendar.
import { VolgridError } from '../../errors.js';
import { badFile } from '../../io/cells/refusals.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { checkOptions, READ_OPTIONS, type ReadOptions } from '../../io/table/options.js';
import { plural, someOf } from '../../plural.js';
import type { Measure } from '../../risk/measure.js';
import { checkMeasure } from '../../series/check.js';
import type { Compounding } from '../../series/data.js';
import { checkChoice, checkKeys, checkText, describe, optional } from '../../validate.js';
import { ofAsset, warning, type Warning } from '../../warnings.js';
import { inOneCurrency } from '../currencies/convert.js';
import {
  checkCurrencyOptions,
  CURRENCY_OPTIONS,
  type CurrencyOptions,
} from '../currencies/options.js';
import { aligned, onCommonDates, onSharedPeriods, withPlainDates } from './align.js';
import { readFiles, type Read, type Source } from './files.js';
import { daysWithoutPrice } from './gaps.js';
import type { Panel } from './panel.js';

export interface PanelOptions extends Omit<ReadOptions, 'regressors'>, CurrencyOptions {
  /** For a long file: the column that names the asset. It is found if the dates repeat. */
  by?: string;
  /** 'common' keeps only the dates that every asset has. By default no asset loses a day to another. */
  calendar?: 'all' | 'common';
  /** For files of returns, which do not say: 'percent', 'decimal' or 'points'. */
  units?: string;
  /** For files of returns: whether they are logarithms. */
  compounding?: Compounding;
}

function requireAlike(files: Read[]): void {
  const measureOf = ({ units, compounding, dates, returns }: SeriesFile): string =>
    `${compounding} returns in ${units ?? 'unknown units'}, ${dates ? 'with dates' : `${returns.length} of them without dates`}`;
  const [[name, first]] = files;
  const other = files.find(([, file]) => measureOf(file) !== measureOf(first));
  if (other)
    throw badFile(
      `${name} has ${measureOf(first)}, but ${other[0]} has ${measureOf(other[1])}. Give every asset in one form, such as prices with dates.`,
    );
}

/** A doubt of the whole file, which every asset has in the same words, is said once. */
function fileWarnings(files: Read[]): Warning[] {
  const shared = files[0][1].warnings.filter(
    ({ code, message }) =>
      code === 'CHECK_FILE' &&
      files.length > 1 &&
      files.every(([, { warnings }]) => warnings.some((own) => own.message === message)),
  );
  const isOwn = ({ message }: Warning): boolean => !shared.some((each) => each.message === message);
  return [
    ...shared,
    ...files.flatMap(([asset, { warnings }]) => ofAsset(asset, warnings.filter(isOwn))),
  ];
}

/**
 * Reads many assets: from a long file, a wide one, or a list or a folder of files with one each.
 * An asset that cannot be read is named in `failures` and in a warning.
 *
 * @example
 * const panel = await readPanel('prices.csv', { currency: 'CHF', currencies: { KO: 'USD' }, rates: 'rates.csv' });
 */
export async function readPanel(source: Source, options: PanelOptions = {}): Promise<Panel> {
  const own = ['by', 'calendar', 'units', 'compounding'] as const;
  const known = [
    ...own,
    ...CURRENCY_OPTIONS,
    ...READ_OPTIONS.filter((name) => name !== 'regressors'),
  ];
  const {
    by,
    calendar = 'all',
    units,
    compounding,
    currency,
    currencies,
    rates,
    ratesPer,
    ...rest
  } = checkKeys('the options of readPanel', options, known);
  const reading = checkOptions(rest);
  const converting = checkCurrencyOptions({ currency, currencies, rates, ratesPer });
  const isCommon = checkChoice('calendar', calendar, ['all', 'common']) === 'common';
  const { files, failed } = await readFiles(source, {
    ...reading,
    by: optional(by, (name) => checkText('by', name)),
  });
  requireAlike(files);
  const [[, first]] = files;
  if (first.units !== null && (units ?? first.units) !== first.units)
    throw new VolgridError(
      'INVALID_OPTION',
      `The file gives returns in ${first.units}, so units ${describe(units)} cannot apply. Leave that out.`,
    );
  const measure = checkMeasure({
    units: units ?? first.units,
    compounding: compounding ?? first.compounding,
  });
  const dated = onSharedPeriods(withPlainDates(files)).map(([asset, file]): Read => [
    asset,
    { ...file, ...(measure as Pick<SeriesFile, keyof Measure>) },
  ]);
  const inOne = await inOneCurrency(dated, converting);
  const kept = isCommon ? onCommonDates(inOne.files) : inOne.files;
  const table = await aligned(kept);
  const warnings = [
    ...failed.flatMap(([asset, { message }]) =>
      ofAsset(asset, [
        warning('ASSET_LEFT_OUT', `It could not be read, so no book can hold it. ${message}`),
      ]),
    ),
    ...inOne.warnings,
    ...fileWarnings(kept),
  ];
  const span = table.dates ? `, ${table.dates[0]} to ${table.dates[table.dates.length - 1]}` : '';
  const early = table.assets.filter((asset) => daysWithoutPrice(table.returns[asset]) > 0);
  const headings = [...new Set(files.map(([, { quote }]) => quote.column))];
  const columns = files.every(([asset, { quote }]) => asset === quote.column)
    ? 'the columns of those names'
    : `the column${headings.length > 1 ? 's' : ''} ${someOf(headings.map((heading) => (/^\d+$/.test(heading) ? heading : describe(heading))))}`;
  const priced = kept.flatMap(([asset, { quote }]) =>
    quote.lastPrice === null || quote.isUnclear ? [] : [[asset, quote.lastPrice] as const],
  );
  const understood = `Read ${plural(kept.length, 'asset')} (${someOf(table.assets)}) on ${plural(table.returns[table.assets[0]].length, isCommon ? 'common day' : 'day')}${span}, as ${first.quote.lastPrice === null && first.units !== 'points' ? 'returns' : 'prices'} from ${columns}.${early.length > 0 ? ` The prices of ${someOf(early)} end earlier.` : ''} ${inOne.remark}`;
  return {
    ...table,
    ...measure,
    failures: Object.fromEntries(failed),
    notes: [understood, ...files.map(([asset, { notes }]) => `${asset}: ${notes[0]}`)],
    warnings,
    ...inOne.labels,
    ...(priced.length > 0 && {
      lastPrices: Object.fromEntries(priced),
      adjusted: files.some(([, { quote }]) => quote.isAdjusted),
    }),
    startDates: Object.fromEntries(
      kept.flatMap(([asset, { startDate }]) => (startDate ? [[asset, startDate]] : [])),
    ),
  };
}
