// The options that convert a panel's prices, and which assets their names stand for.
import { VolgridError } from '../../errors.js';
import { currencyCode, isCurrencyCode, majorUnit } from '../../io/cells/currencies.js';
import { mapValues } from '../../math/linear.js';
import { invalid, isRecord, optional } from '../../validate.js';
import type { Source } from '../panel/files.js';
import { entryOf, type Panel } from '../panel/panel.js';

export interface CurrencyOptions {
  /** The currency to convert all prices to, such as 'CHF'. */
  currency?: string;
  /** Each asset's own, where the file does not say: { KO: 'USD', '*.L': 'GBp' }. The rest are taken to be in `currency`. */
  currencies?: Record<string, string>;
  /** Exchange rates by date. Without them, the panel's own columns of pairs are used. */
  rates?: Source;
  /** If the rates' columns are currencies and not pairs: the one that they are units for. */
  ratesPer?: string;
}

export const CURRENCY_OPTIONS = ['currency', 'currencies', 'rates', 'ratesPer'] as const;

export function checkCurrency(name: string, value: unknown): string {
  const code = typeof value === 'string' ? currencyCode(value) : '';
  if (isCurrencyCode(code)) return code;
  throw invalid(name, "a currency's code, such as 'USD', or 'GBp' for pence,", value);
}

export function checkCurrencies(name: string, value: unknown): Record<string, string> {
  if (!isRecord(value))
    throw invalid(name, "a currency for each asset, such as { KO: 'USD' },", value);
  return mapValues(value, (code, asset) => checkCurrency(`${name}.${asset}`, code));
}

export function checkCurrencyOptions(
  given: Partial<Record<keyof CurrencyOptions, unknown>>,
): CurrencyOptions {
  const [currency, ratesPer] = (['currency', 'ratesPer'] as const).map((name) =>
    optional(given[name], (code) => majorUnit(checkCurrency(name, code)).currency),
  );
  if (given.rates !== undefined && !currency)
    throw new VolgridError(
      'INVALID_OPTION',
      'Rates need the currency to convert to. Set the currency option (--currency).',
      { option: 'currency' },
    );
  return {
    currency,
    ratesPer,
    currencies: checkCurrencies('currencies', given.currencies ?? {}),
    rates: given.rates as Source,
  };
}

/** In any case. *.L stands for all that end in .L. */
export const isNameFor = (name: string, asset: string): boolean =>
  name.startsWith('*')
    ? asset.toLowerCase().endsWith(name.slice(1).toLowerCase())
    : asset.toLowerCase() === name.toLowerCase();

/** The currency that the `currencies` option gives each asset. */
export function givenIn(currencies: Record<string, string>): (asset: string) => string | undefined {
  // A name of an asset's own comes before any ending, and a longer ending before a shorter.
  const names = Object.keys(currencies).sort(
    (a, b) => Number(a[0] === '*') - Number(b[0] === '*') || b.length - a.length,
  );
  return (asset) =>
    entryOf(currencies, asset) ??
    entryOf(currencies, names.find((name) => isNameFor(name, asset)) ?? '');
}

/** The options that read new prices as a panel's were. Only the rates are missing. */
export const conversionOf = ({
  currency,
  currencies,
  ratesPer,
}: Pick<Panel, 'currency' | 'currencies' | 'ratesPer'>): CurrencyOptions =>
  currency ? { currency, currencies, ...(ratesPer && { ratesPer }) } : {};
