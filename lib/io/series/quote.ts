// What a file says of a series' prices beside their changes: the last one, and its currency.
import { someOf } from '../../plural.js';
import { currencyCode, currencyIn } from '../cells/currencies.js';
import { CURRENCY_NAME, isAdjusted, wordsOf } from '../cells/names.js';
import { currencyOf, isMissing } from '../cells/numbers.js';
import { nameOf } from '../table/columns.js';
import { leanToPoint } from '../table/decimal.js';
import type { Table } from '../table/table.js';

export interface Quote {
  /** The column's heading, or its number. */
  column: string;
  /** Null for a file of returns or differences. */
  lastPrice: number | null;
  /** Whether a comma in it may mark decimals or thousands, which no return shows. */
  isUnclear?: boolean;
  isAdjusted: boolean;
  /** Several, if its rows disagree. */
  currency: string | undefined;
}

/** From a column of currencies, a row of them in the header, the heading's brackets, or the price's sign. */
function currencyOfColumn(table: Table, column: number, row: number): string | undefined {
  const { headers, rows } = table;
  const isNamed = (heading = ''): boolean =>
    CURRENCY_NAME.test(wordsOf(heading)) && wordsOf(heading).split(' ').length < 3;
  const beside =
    headers.at(0)?.findIndex((heading, k) => isNamed(heading) && !/\d/.test(rows.cell(row, k))) ??
    -1;
  const written =
    beside >= 0
      ? [...rows.sample().map((cells) => cells[beside] ?? ''), rows.cell(row, beside)]
      : [
          headers.find((header) => isNamed(header[0]))?.[column] ||
            currencyIn(/[([].*[)\]]/.exec(nameOf(table, column))?.[0] ?? '') ||
            currencyOf(rows.cell(row, column)),
        ];
  return (
    someOf([...new Set(written.filter((cell) => !isMissing(cell)).map(currencyCode))]) || undefined
  );
}

export const quoteOf = (
  table: Table,
  column: number,
  row: number,
  lastPrice: number | null,
  decimal: string | undefined,
): Quote => ({
  column: nameOf(table, column) || String(column + 1),
  lastPrice,
  isUnclear:
    !decimal &&
    /\d,\d{3}\D*$/.test(table.rows.cell(row, column)) &&
    leanToPoint(table.rows.sample().flat()) === 0,
  isAdjusted: isAdjusted(wordsOf(nameOf(table, column))),
  currency: currencyOfColumn(table, column, row),
});
