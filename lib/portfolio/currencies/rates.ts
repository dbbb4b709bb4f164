// Exchange rates: which two currencies a column is of, and the rate between any two on a date.
import { VolgridError } from '../../errors.js';
import { isCommonCurrency } from '../../io/cells/currencies.js';
import { badFile } from '../../io/cells/refusals.js';
import { DAY, instantOf } from '../../series/calendar.js';
import { describe } from '../../validate.js';
import type { Read } from '../panel/files.js';

/** A rate serves for this many days, which covers any market's holidays. */
export const OLDEST_RATE = 7;

/** The Federal Reserve's series are DEX, then the country of the units, then that of the one unit. */
const FRED = new Map(
  Object.entries({
    US: 'USD',
    EU: 'EUR',
    UK: 'GBP',
    JP: 'JPY',
    SZ: 'CHF',
    CA: 'CAD',
    AL: 'AUD',
    NZ: 'NZD',
    CH: 'CNY',
    HK: 'HKD',
    SI: 'SGD',
    IN: 'INR',
    BZ: 'BRL',
    MX: 'MXN',
    SF: 'ZAR',
    SD: 'SEK',
    NO: 'NOK',
    DN: 'DKK',
    KO: 'KRW',
    TA: 'TWD',
    TH: 'THB',
    MA: 'MYR',
  }),
);
/** One of the first has always bought several of the second, which shows a pair that is upside down. */
const [STRONG, WEAK] = [
  'USD EUR GBP CHF CAD AUD NZD SGD',
  'JPY KRW INR CNY CNH HKD SEK NOK DKK ZAR HUF CZK TWD THB IDR',
].map((codes) => codes.split(' '));

let known: Set<string> | undefined;
const isCurrency = (code: string | undefined): code is string =>
  code !== undefined &&
  (isCommonCurrency(code) || (known ??= new Set(Intl.supportedValuesOf('currency'))).has(code));

/** The price of one `base` in `quote`. */
export type Pair = [base: string, quote: string];

/** EURUSD, EUR/USD, EURUSD=X and "EURUSD Curncy"; Yahoo's JPY=X; FRED's DEXUSEU. */
export function pairNamed(name: string): Pair | undefined {
  const text = name.toUpperCase();
  const [, units, one] = /^DEX(..)(..)$/.exec(text) ?? [];
  const [, first, second] = /^([A-Z]{3})[/_.\- ]?([A-Z]{3})?(?:[=_]X|=| CURNCY)?$/.exec(text) ?? [];
  const [base, quote] = units
    ? [FRED.get(one), FRED.get(units)]
    : second === undefined && text.endsWith('=X')
      ? ['USD', first]
      : [first, second];
  return isCurrency(base) && isCurrency(quote) && base !== quote ? [base, quote] : undefined;
}

interface Rate {
  pair: Pair;
  days: number[];
  logs: number[];
}

export const dayNumber = (date: string): number => Math.floor(instantOf(date.slice(0, 10)) / DAY);

function rateOf([name, { returns, dates, startDate, quote }]: Read, pair: Pair): Rate {
  const { lastPrice } = quote;
  if (!dates || !startDate || !lastPrice)
    throw badFile(`The rates of ${describe(name)} need dates. Add a column of them.`);
  const [first, second] = lastPrice > 1 ? [WEAK, STRONG] : [STRONG, WEAK];
  if (first.includes(pair[0]) && second.includes(pair[1]))
    throw new VolgridError(
      'AMBIGUOUS_FILE',
      `${describe(name)} should be the price of one ${pair[0]} in ${pair[1]}, but is ${lastPrice}, which looks upside down. If so, call it ${pair[1]}${pair[0]}.`,
    );
  const logs = [Math.log(lastPrice)];
  for (const y of returns.toReversed()) logs.push(logs[logs.length - 1] - y / 100);
  return { pair, days: [startDate, ...dates].map(dayNumber), logs: logs.reverse() };
}

/** Columns that are named as pairs, or as currencies in units for one of `per`. */
export function ratesAmong(files: readonly Read[], per: string | undefined): Rate[] {
  return files.flatMap((file) => {
    const name = file[0].toUpperCase();
    const pair =
      pairNamed(name) ??
      (per && name !== per && isCurrency(name) ? ([per, name] as Pair) : undefined);
    return pair ? rateOf(file, pair) : [];
  });
}

/** The European Central Bank's file is known by its long list of currencies, in which the euro's own is missing. */
export const isEcb = (names: readonly string[]): boolean =>
  ['USD,JPY,BGN,', 'USD,JPY,CZK,DKK,'].some((start) => names.join().startsWith(start)) &&
  !names.includes('EUR');

export const namesCurrency = (name: string): boolean => isCurrency(name.toUpperCase());

/** The log of a currency's price in the home currency on a day, and the day of the newest rate in it. NaN if a rate is missing or too old. */
export type Converter = (day: number) => { log: number; newest: number };

function lastOnOrBefore(days: number[], day: number): number {
  let [low, high] = [-1, days.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (days[middle] <= day) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** For each currency that the rates lead to, by the fewest crosses. */
export function convertersTo(home: string, rates: readonly Rate[]): Map<string, Converter> {
  const converters = new Map<string, Converter>([[home, () => ({ log: 0, newest: -Infinity })]]);
  for (const [currency, onward] of converters) {
    for (const { pair, days, logs } of rates) {
      const other = pair[1 - pair.indexOf(currency)];
      if (!pair.includes(currency) || converters.has(other)) continue;
      converters.set(other, (day) => {
        const [at, rest] = [lastOnOrBefore(days, day), onward(day)];
        const log = day - days[at] <= OLDEST_RATE ? logs[at] : NaN;
        return {
          log: rest.log + (other === pair[0] ? log : -log),
          newest: Math.max(rest.newest, days[at]),
        };
      });
    }
  }
  return converters;
}
