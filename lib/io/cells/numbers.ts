// Numbers as people write them. The decimal mark is settled for a whole column, never cell by cell.

export type DecimalMark = '.' | ',';

const MISSING =
  /^(|\.|\.\.|[-–—]+|\?|n\.?\/?a\.?|nan|nat|<na>|null|none|nil|nd|n\/d|k\.a\.|missing|\\n|#n\/a.*|#(na|nv|n\/d|value!|num!|div\/0!|ref!|wert!))$/i;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

const PLAIN = /^-?\d+(\.\d+)?$/;
// U+0080 is the euro sign of Windows, where a decoder takes that code page for Latin-1.
const CURRENCY = String.raw`(?:[A-Z]{0,2}[\p{Sc}\u0080]|USD|EUR|GBP|GBp|GBX|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|TRY|RUB|KRW|zł|kr\.?|Kč|Ft|Fr\.|Rs\.?|円|元)`;
const DECORATED = new RegExp(
  String.raw`^([-+]?)\s*(?:${CURRENCY}\s*)?(\(?)([-+]?)(?:${CURRENCY}\s*)?([\d.,][\d.,'’\s]*?)(e[-+]?\d+|E[-+]?\d+)?\s*(%|${CURRENCY})?(\)|-)?\s*(?:%|${CURRENCY})?$`,
  'u',
);

const CURRENCY_SIGN = new RegExp(CURRENCY, 'u');

/** The sign or code written with an amount, or ''. */
export const currencyOf = (cell: string): string => CURRENCY_SIGN.exec(cell)?.[0] ?? '';

/** Whole digits, or groups of three; India groups the higher ones in twos. */
const digitsPattern = (group: string, mark: string): RegExp =>
  new RegExp(
    String.raw`^(?=.*\d)(\d*|[1-9]\d{0,2}(?:[${group}'’\s]\d{2,3})*[${group}'’\s]\d{3})(?:[${mark}](\d*))?$`,
  );
const DIGITS: Record<DecimalMark, RegExp> = {
  '.': digitsPattern(',', '.'),
  ',': digitsPattern('.', ','),
};
/** No number is longer, and the patterns are not meant for prose. */
export const LONGEST_NUMBER = 64;

/** NaN unless the cell is a number with this decimal mark. */
export function parseNumber(cell: string, decimal: DecimalMark): number {
  if (cell.length > LONGEST_NUMBER) return NaN;
  if (decimal === '.' && PLAIN.test(cell)) return Number(cell);
  const parts = DECORATED.exec(cell.normalize('NFKC').replace(/[−–]/g, '-'));
  const digits = parts && DIGITS[decimal].exec(parts[4].trim());
  if (!digits) return NaN;
  const [, outerSign, opening, innerSign, , exponent = '', , closing = ''] = parts;
  const signs = outerSign + innerSign + closing;
  if (signs.length > 1 || (opening === '(') !== (closing === ')')) return NaN;
  const [, whole, fraction = ''] = digits;
  const size = Number(`0${whole.replace(/\D/g, '')}.${fraction}0${exponent}`);
  if (!Number.isFinite(size)) return NaN;
  return signs === '-' || signs === ')' ? -size : size;
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));
}
