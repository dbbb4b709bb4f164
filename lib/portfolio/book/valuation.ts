// A book's holdings as positions in the money of a panel.
import { VolgridError } from '../../errors.js';
import { isCurrencyCode, majorUnit } from '../../io/cells/currencies.js';
import { sum } from '../../math/statistics.js';
import { addedUp } from '../../math/totals.js';
import { plural, someOf } from '../../plural.js';
import { unitSize } from '../../risk/measure.js';
import { WHICH_UNITS } from '../../risk/money.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { readBook } from '../holdings/read.js';
import { entryOf, type Panel } from '../panel/panel.js';
import {
  checkBook,
  checkCapital,
  checkUnknown,
  isBook,
  type Listing,
  type ValuingOptions,
} from './book.js';
import { listingWarnings } from './listings.js';
import { requireAssets, type Positions } from './positions.js';

export interface Valuation {
  positions: Positions;
  /** Beside the positions. */
  cash: number;
  /** The net worth of both, or the capital that was given. Null for differences, whose positions are counts. */
  value: number | null;
  /** The panel's, if it is known. */
  currency: string | null;
  /** True for weights without a capital. Every amount is then in percent of the book's value. */
  inPercent: boolean;
  /** What was read, and how it was valued. */
  notes: string[];
}

export interface Valued {
  valuation: Valuation;
  /** Whether the positions are fixed counts, whose value was another on each earlier day. */
  isCounted: boolean;
  warnings: Warning[];
}

/** What a book can be valued against. */
type Prices = Pick<
  Panel,
  'assets' | 'failures' | 'units' | 'lastPrices' | 'adjusted' | 'currency' | 'currencies'
>;

/** BRK.B is BRK-B and "brk b", and a terminal calls KO "KO US Equity". */
const keyOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/( u[snw])? equity$| u[snw]$/, '')
    .replace(/[ ./_-]+/g, ' ')
    .trim();

function matcherOf({ assets, failures }: Prices): (name: string) => string {
  const all = [...assets, ...Object.keys(failures)];
  const known = new Set(all);
  const byKey = new Map<string, string[]>();
  for (const asset of all) byKey.set(keyOf(asset), [...(byKey.get(keyOf(asset)) ?? []), asset]);
  return (name) => {
    const alike = byKey.get(keyOf(name)) ?? [];
    return !known.has(name) && alike.length === 1 ? alike[0] : name;
  };
}

/** What one unit of each of a book's currencies is in the panel's. */
function rateReader(
  { currency: home, lastPrices = {} }: Prices,
  codes: (string | undefined)[],
  purpose: string,
): (code: string | undefined) => number {
  const stated = [...new Set(codes.flatMap((code) => (code ? majorUnit(code).currency : [])))];
  return (code) => {
    const { currency, size } = majorUnit(code ?? '');
    // A lone sign, such as $, can only mean the prices' own currency.
    if (!code || currency === home || (stated.length === 1 && !(home && isCurrencyCode(currency))))
      return size;
    const rate = home && entryOf(lastPrices, currency);
    if (rate) return size * rate;
    const remedy = home
      ? `the panel has no rate for ${currency}. Read it with rates that have one (--rates), and add ${currency}=${currency} to its currencies`
      : "the panel's own is not known. Read it with the currency and rates options (--currency, --rates)";
    throw new VolgridError(
      'BAD_FILE',
      `The amounts in ${purpose} are in ${stated.length > 1 ? `several currencies (${someOf(stated)})` : currency}, and ${remedy}.`,
      { option: 'rates' },
    );
  };
}

function leftOutWarning(skipped: [string, number][], kept: number[], inMoney: boolean): Warning[] {
  if (skipped.length === 0) return [];
  const size = sum(skipped.map(([, amount]) => Math.abs(amount)));
  const share = inMoney
    ? `${Number(((100 * size) / (size + sum(kept.map(Math.abs)))).toPrecision(3))}% of the book's gross size`
    : `${skipped.length} of ${plural(skipped.length + kept.length, 'holding')}, whose value is not known`;
  const message = `The figures leave out ${share}: ${someOf(skipped.map(([name]) => name))}. To include their risk, add their prices, or an option's exposure to its underlying.`;
  return [warning('HOLDINGS_LEFT_OUT', message)];
}

/** No book is geared this many times. */
const LIKE_PERCENT = 30;

function percentWarning(weights: number[]): Warning[] {
  const gross = sum(weights.map(Math.abs));
  const message = `Weights are fractions, and the sizes of these add up to ${Math.round(gross)}. If they are in percent, divide them by 100.`;
  return gross > LIKE_PERCENT ? [warning('UNITS_MISMATCH', message)] : [];
}

export async function valueBook(
  purpose: string,
  given: unknown,
  prices: Prices,
  options: Partial<Record<keyof ValuingOptions, unknown>>,
): Promise<Valued> {
  const { units, assets, lastPrices = {}, currency = null } = prices;
  if (unitSize(units) === undefined && units !== 'points')
    throw new VolgridError(
      'INVALID_OPTION',
      "Figures in money need to know what the returns are. Give the panel units: 'percent', 'decimal' or 'points' (--units).",
      WHICH_UNITS,
    );
  const unknown = checkUnknown(options.unknown);
  const isFile = typeof given === 'string' || given instanceof URL;
  const book = isFile ? await readBook(given, { unknown }) : checkBook(purpose, given);
  const capital = checkCapital(options.capital) ?? book.capital;
  const { quantities, weights, balances = [], currencies = {} } = book;
  if (weights && units === 'points')
    throw new VolgridError(
      'INVALID_OPTION',
      'Weights need prices or returns, and the panel has differences. Give quantities.',
    );
  const isCounted = !!quantities && units !== 'points';
  // A plain object's names are a program's own, so they must be exact.
  const match = isFile || isBook(given) ? matcherOf(prices) : (name: string) => name;
  const rateOf = rateReader(
    prices,
    [...Object.values(currencies), ...balances.map(({ statedIn }) => statedIn)],
    purpose,
  );
  const whole = weights ? (capital ?? 100) : 1;
  const known = new Set(assets);
  const named = Object.entries(book.positions ?? quantities ?? weights ?? {})
    .map(([name, amount]): [string, number] => [
      match(name),
      whole * amount * (book.positions ? rateOf(entryOf(currencies, name)) : 1),
    ])
    .filter(([name, amount]) => amount !== 0 || known.has(name) || !(isFile || isBook(given)));
  const isCash = ([name]: [string, number]): boolean =>
    !known.has(name) && (name === currency || /^cash$/i.test(name));
  const entries = named.filter((entry) => !isCash(entry));
  if (unknown === 'error')
    requireAssets(
      entries.map(([name]) => name),
      prices,
      purpose,
      true,
    );
  const held = entries.filter(([name]) => known.has(name));
  for (const entry of isCounted ? held : []) {
    const price = entryOf(lastPrices, entry[0]);
    if (!price)
      throw new VolgridError(
        'INVALID_OPTION',
        `Quantities need prices, and the panel has none for ${describe(entry[0])}. Fit or update from a file of prices, with the decimal option (--decimal) if they look like 43,280, or give values in money.`,
        { option: 'decimal', choices: ['.', ','] },
      );
    entry[1] *= price;
  }
  const listings = new Map(
    Object.entries(book.listings ?? {}).map(([name, own]) => [match(name), own]),
  );
  const listed = held.flatMap(([name, amount]): [string, Listing][] =>
    amount === 0 || name === entryOf(prices.currencies ?? null, name)
      ? []
      : [[name, listings.get(name) ?? {}]],
  );
  let cash =
    whole * (book.cash - sum(balances.map(({ amount }) => amount))) +
    sum(named.filter(isCash).map(([, amount]) => amount));
  const warnings = [
    ...book.warnings,
    ...listingWarnings(prices, listed, isCounted),
    ...percentWarning(Object.values(weights ?? {})),
  ];
  for (const { name, amount, currency: own = '', statedIn } of balances) {
    const isForeign =
      currency !== null && isCurrencyCode(own) && majorUnit(own).currency !== currency;
    const asset =
      known.has(name) && (!isCounted || name === own)
        ? name
        : isForeign && known.has(own)
          ? own
          : undefined;
    const value = whole * amount * rateOf(statedIn);
    if (asset) held.push([asset, value]);
    else cash += value;
    if (isForeign && !asset)
      warnings.push(
        warning(
          'HOLDINGS_LEFT_OUT',
          `The cash in ${own} is taken as riskless, since the panel has no rate for it. Add one (--rates).`,
        ),
      );
  }
  const positions = addedUp(held);
  const skipped = entries.filter(([name]) => !known.has(name));
  if (!Object.values(positions).some(Boolean) && (cash === 0 || skipped.length > 0))
    throw new VolgridError(
      'INVALID_OPTION',
      `There is nothing in ${purpose}${skipped.length > 0 ? ' that the panel has' : ''}. Give a value for each asset that is held, such as { KO: 2e6, IBM: -5e5 }.`,
    );
  const valuation = {
    positions,
    cash,
    value:
      units === 'points'
        ? null
        : weights
          ? whole
          : (capital ?? sum(Object.values(positions)) + cash),
    currency,
    inPercent: !!weights && capital === undefined,
    notes: [
      ...book.notes,
      ...(isCounted
        ? [
            `Quantities are valued at the last prices${prices.adjusted ? ', which are adjusted ones' : ''}.`,
          ]
        : []),
    ],
  };
  return {
    valuation,
    isCounted,
    warnings: [
      ...warnings,
      ...leftOutWarning(
        skipped,
        [...Object.values(positions), ...(cash ? [cash] : [])],
        !isCounted,
      ),
    ],
  };
}
