// A book as people give it: in money, in quantities or in weights, with cash, in any currency.
import { VolgridError } from '../../errors.js';
import { currencyCode } from '../../io/cells/currencies.js';
import type { Path } from '../../io/path.js';
import { LIMITS } from '../../limits.js';
import { mapValues } from '../../math/linear.js';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  checkText,
  invalid,
  isRecord,
  optional,
} from '../../validate.js';
import { checkWarnings, type Warning } from '../../warnings.js';
import { checkAmounts, type Positions } from './positions.js';

/** A row of cash. */
export interface CashBalance {
  name: string;
  amount: number;
  /** The currency that is held. In another than the panel's, it has that currency's risk. */
  currency?: string;
  /** The currency that `amount` is in, if that is known. */
  statedIn?: string;
}

/** What a file of holdings says of how an asset is quoted. */
export interface Listing {
  currency?: string;
  price?: number;
}

/** It has one of `positions`, `quantities` and `weights`. */
export interface Book {
  kind: 'book';
  positions?: Positions;
  /** Valued at the panel's last prices, and in a backtest at each period's own. */
  quantities?: Record<string, number>;
  /** Fractions of the book's value. */
  weights?: Record<string, number>;
  /** In money, or as a weight. It includes `balances`. */
  cash: number;
  balances?: CashBalance[];
  /** The currency that each of `positions` is in, where that is known. It is converted at the last rate. */
  currencies?: Record<string, string>;
  /** They change no figure. One that disagrees with the panel raises a doubt. */
  listings?: Record<string, Listing>;
  /** The value that weights are fractions of. Without it, their figures are in percent. */
  capital?: number;
  notes: string[];
  warnings: Warning[];
}

/** Money by asset, a book, or a file for readBook. */
export type BookInput = Positions | Partial<Book> | Path;

/** What to do with holdings that the panel lacks. */
export type Unknown = 'error' | 'skip';

export interface ValuingOptions {
  /** 'skip' leaves out the holdings that the panel lacks, with a doubt. By default they are an error. */
  unknown?: Unknown;
  /** The book's value, for weights or for the VaR as a share. */
  capital?: number;
}

export const VALUING_OPTIONS = ['unknown', 'capital'] as const;

export const checkUnknown = (value: unknown = 'error'): Unknown =>
  checkChoice('unknown', value, ['error', 'skip']);

const AMOUNT = { lowest: -LIMITS.returnSize, highest: LIMITS.returnSize };
const FIELDS = ['positions', 'quantities', 'weights'] as const;

export const checkCapital = (value: unknown): number | undefined =>
  optional(value, (capital) =>
    checkNumber('capital', capital, { ...AMOUNT, lowest: 0, open: true }),
  );

/** An asset may be called "weights", but then it has a number. */
export const isBook = (value: unknown): value is Partial<Book> =>
  isRecord(value) && FIELDS.some((field) => isRecord(value[field]));

function checkBalances(name: string, value: unknown = []): CashBalance[] {
  if (!Array.isArray(value)) throw invalid(name, 'an array', value);
  return value.map((balance) => {
    const given = checkKeys(name, balance, ['name', 'amount', 'currency', 'statedIn']);
    const [currency, statedIn] = [given.currency, given.statedIn].map((code) =>
      optional(code, (own) => checkText(name, own)),
    );
    return {
      name: String(given.name),
      amount: checkNumber(`${name}.amount`, given.amount, AMOUNT),
      currency,
      statedIn,
    };
  });
}

function checkListings(name: string, value: unknown = {}): Record<string, Listing> {
  if (!isRecord(value)) throw invalid(name, 'an object', value);
  return mapValues(value, (listing) => {
    const { currency, price } = checkKeys(name, listing, ['currency', 'price']);
    return {
      currency: optional(currency, (code) => checkText(name, code)),
      price: optional(price, (own) => checkNumber(name, own, { ...AMOUNT, lowest: 0 })),
    };
  });
}

export function checkBook(purpose: string, value: unknown): Book {
  if (!isBook(value))
    return {
      kind: 'book',
      positions: checkAmounts(purpose, value),
      cash: 0,
      notes: [],
      warnings: [],
    };
  const given = checkKeys(purpose, value, [
    'kind',
    ...FIELDS,
    'cash',
    'balances',
    'currencies',
    'listings',
    'capital',
    'notes',
    'warnings',
  ]);
  const [field, ...others] = FIELDS.filter((each) => given[each] !== undefined);
  if (others.length > 0)
    throw new VolgridError(
      'INVALID_OPTION',
      `${purpose} has both ${field} and ${others[0]}. Give one of them.`,
    );
  if (!isRecord(given.currencies ?? {}))
    throw invalid(`${purpose}.currencies`, 'a currency for each asset', given.currencies);
  return {
    kind: 'book',
    [field]: checkAmounts(`${purpose}.${field}`, given[field]),
    cash: checkNumber(`${purpose}.cash`, given.cash ?? 0, AMOUNT),
    balances: checkBalances(`${purpose}.balances`, given.balances),
    currencies: mapValues((given.currencies ?? {}) as Record<string, unknown>, (code, asset) =>
      currencyCode(checkText(`${purpose}.currencies.${asset}`, code)),
    ),
    listings: checkListings(`${purpose}.listings`, given.listings),
    capital: checkCapital(given.capital),
    notes: Array.isArray(given.notes) ? given.notes.map(String) : [],
    warnings: checkWarnings(given.warnings),
  };
}
