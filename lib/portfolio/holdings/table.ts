// Finds the holdings among a file's rows. They have no dates to go by, so the header is known by its words.
import type { Rows } from '../../io/cells/cells.js';
import type { Indices } from '../../io/cells/indices.js';
import { wordsOf } from '../../io/cells/names.js';
import { isMissing, isNumber } from '../../io/cells/numbers.js';
import { badFile } from '../../io/cells/refusals.js';
import { blockOf, RowStore } from '../../io/cells/row-store.js';
import type { Table } from '../../io/table/table.js';
import { filled } from '../../math/linear.js';
import { largest } from '../../math/statistics.js';
import { warning, type Warning } from '../../warnings.js';
import { readHeading } from './headings.js';

const isText = (cell: string): boolean => !isMissing(cell) && !isNumber(cell);
const isWords = (row: string[]): boolean => row.filter(isText).length > 1 && !row.some(isNumber);

/** How much a row reads like the header of holdings. 0 if it lacks a name or an amount. */
function scoreOf(row: string[]): number {
  if (!isWords(row)) return 0;
  const kinds = new Set(row.map((heading) => readHeading(heading).kind));
  const amounts = (['money', 'quantities', 'weights', 'position', 'amount'] as const).filter(
    (kind) => kinds.has(kind),
  );
  const isOfTrades = row.some((heading) =>
    /^(trade|transaction|settlement) date$|^(proceeds|action)$/.test(wordsOf(heading)),
  );
  if (!kinds.has('name') || amounts.length === 0) return 0;
  return isOfTrades ? 0.5 : 1 + Number(kinds.has('money')) + Number(amounts.length > 1) / 2;
}

function tableOf(headers: Rows, rows: RowStore): Table {
  const width = headers.at(0)?.length ?? rows.widthOf(0);
  return { headers, width, rows, dates: null, ownDatesFrom: Infinity, skipped: 0, undated: [] };
}

/** Names in one row and their amounts in the next. */
function turned(all: RowStore, [names, amounts]: Indices): Table {
  const rows = all
    .at(names)
    .map((name, k) => [name, all.cell(amounts, k)])
    .filter(([name]) => name !== '');
  return tableOf(
    [],
    RowStore.of([[blockOf(rows), Int32Array.from(rows, () => all.numbers[amounts])]]),
  );
}

/** The header may lie this far down, as it does in a broker's whole statement. */
const MOST_ROWS_ABOVE = 5000;

export function findHoldings(all: RowStore): { table: Table; warnings: Warning[] } {
  const used = all.findAll((row) => all.filledWidthOf(row) > 0);
  const scores = filled(Math.min(all.length, MOST_ROWS_ABOVE), (row) => scoreOf(all.at(row)));
  const firstFigures = all.find((row) => all.filledWidthOf(row) > 1 && all.at(row).some(isNumber));
  if (firstFigures < 0)
    throw badFile('The holdings need an asset and a plain amount on each row, such as KO,-500000.');
  const above = used[used.indexOf(firstFigures) - 1] ?? -1;
  const top =
    largest(scores) > 0 ? scores.indexOf(largest(scores)) : isWords(all.at(above)) ? above : -1;
  if (top < 0)
    return {
      table: tableOf([], all.pick(used.subarray(used.indexOf(firstFigures)))),
      warnings: [],
    };
  if (scores[top] === 0 && used.length === 2 && !all.at(used[1]).some(isText))
    return { table: turned(all, used), warnings: [] };

  const header = all.at(top);
  const isRepeat = (row: number): boolean =>
    header.every((heading, k) => all.cell(row, k) === heading);
  // A row of words alone may be a holding without a value, but not if it has other headings.
  const isHeader = (row: string[]): boolean =>
    isWords(row) && row.filter((cell) => readHeading(cell).kind !== 'other').length > 1;
  const end = all.find(
    (row) =>
      row > top &&
      !isRepeat(row) &&
      (isHeader(all.at(row)) || (header[1] === 'Header' && all.cell(row, 0) !== header[0])),
  );
  const rows = all.pick(
    used.filter((row) => row > top && (end < 0 || row < end) && !isRepeat(row)),
  );
  const other = scores.findIndex(
    (score, row) => score >= 2 && (row < top || (end >= 0 && row >= end)),
  );
  const message = `Row ${all.numbers[other]} starts another table that looks like holdings, which was not read. If it is part of the book, put both under one header.`;
  const cash = used.find(
    (row) =>
      (row < top || (end >= 0 && row >= end)) &&
      all.at(row).some((cell) => /^(total )?cash:?$/i.test(cell)) &&
      all.at(row).some(isNumber),
  );
  const aside = `Row ${all.numbers[cash ?? 0]} has cash outside the table of holdings, so the book's value leaves it out.`;
  return {
    table: tableOf([header], rows),
    warnings: [
      ...(other < 0 ? [] : [warning('CHECK_FILE', message)]),
      ...(cash === undefined ? [] : [warning('CHECK_FILE', aside, { severity: 'note' })]),
    ],
  };
}
