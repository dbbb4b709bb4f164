// Files that hold several series, one under another, told apart by a ticker or an id.
import { VolgridError, type Warning } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import { cellsOf, mostly, sampleOf } from './cells.js';
import { givenColumn, labelOf, nameOf } from './columns.js';
import { ID, wordsOf } from './names.js';
import { isNumber } from './numbers.js';
import type { ReadOptions } from './options.js';
import type { Table } from './table.js';
import type { Repeat } from './timeline.js';

type Where = NonNullable<ReadOptions['where']>;

/** A spreadsheet drops an id's leading zeros, and a data frame adds ".0". */
function keyOf(value: string | number): string {
  return String(value)
    .trim()
    .toLowerCase()
    .replace(/^0+(?=\d)|(?<=^\d+)\.0+$/g, '');
}

/** Whether a row has each wanted value in some cell: enough to drop the rest before the columns are known. */
export function mayMatch(where: Where): (row: string[]) => boolean {
  const keys = Object.values(where).map(keyOf);
  return (row) =>
    keys.every((key) => row.some((cell) => cell.length >= key.length && keyOf(cell) === key));
}

function withRows(table: Table, kept: number[]): Table {
  const { rows, rowNumbers, dates } = table;
  const pick = <T>(all: T[]): T[] => kept.map((row) => all[row]);
  return {
    ...table,
    rows: pick(rows),
    rowNumbers: pick(rowNumbers),
    dates: dates && { ...dates, stamps: pick(dates.stamps) },
  };
}

const MOST_SHOWN = 8;

function someValues({ rows }: Table, column: number): string {
  const values = [...new Set(cellsOf(rows, column))];
  return (
    values.slice(0, MOST_SHOWN).map(describe).join(', ') +
    (values.length > MOST_SHOWN ? ' and more' : '')
  );
}

export function selectRows(table: Table, where: Where): Table {
  return Object.entries(where).reduce((rest, [name, value]) => {
    const column = givenColumn(rest, name, undefined, true);
    const kept = rest.rows.flatMap((row, index) =>
      keyOf(row[column] ?? '') === keyOf(value) ? [index] : [],
    );
    if (kept.length > 0) return withRows(rest, kept);
    throw new VolgridError(
      'INVALID_OPTION',
      `No row has ${describe(value)} in ${labelOf(rest, column)}, which starts with ${someValues(rest, column)}. Check the where option (--where).`,
    );
  }, table);
}

/** Each series under its value in a column, in the file's order. */
export function splitBy(table: Table, name: string): [id: string, table: Table][] {
  const column = givenColumn(table, name, undefined, true);
  const groups = new Map<string, number[]>();
  cellsOf(table.rows, column).forEach(
    (id, row) => groups.get(id)?.push(row) ?? groups.set(id, [row]),
  );
  return Array.from(groups, ([id, rows]) => [id, withRows(table, rows)]);
}

const isId = (table: Table, column: number): boolean => ID.test(wordsOf(nameOf(table, column)));
const distinct = ({ rows }: Table, column: number): number => new Set(cellsOf(rows, column)).size;
/** A series has at least this many rows on average, or the column is no id. */
const ROWS_EACH = 3;

/** Refuses a file whose repeated dates belong to different series, naming what tells them apart. */
export function refusePanel(table: Table, repeats: readonly Repeat[]): void {
  const { rows, width, dates } = table;
  const some = sampleOf(repeats);
  const telling = filled(width, (column) => column).filter(
    (column) =>
      !dates?.columns.includes(column) &&
      (isId(table, column) || !mostly(sampleOf(rows), column, isNumber)) &&
      some.filter(([one, other]) => rows[one][column] !== rows[other][column]).length >
        some.length / 2 &&
      distinct(table, column) <= rows.length / ROWS_EACH,
  );
  const column = telling.find((each) => isId(table, each)) ?? telling.at(0);
  if (column === undefined) return;
  const name = nameOf(table, column) || String(column + 1);
  throw new VolgridError(
    'AMBIGUOUS_FILE',
    `The file holds several series, told apart by ${labelOf(table, column)}: ${someValues(table, column)}. Set the where option (--where ${name}=${rows[0][column]}) to pick one, or fit them all with --by ${name}.`,
  );
}

/** Series that follow one another in time repeat no date. One that was renamed keeps some other id. */
export function changingIdWarning(table: Table): Warning[] {
  const ids = filled(table.width, (column) => column).filter((column) => isId(table, column));
  const counts = ids.map((column) => distinct(table, column));
  const changing = ids.find((_, k) => counts[k] <= table.rows.length / ROWS_EACH);
  if (changing === undefined || counts.includes(1)) return [];
  const message = `The ${labelOf(table, changing)} changes (${someValues(table, changing)}), and the rows were read as one series. If they are several, pick one with the where option (--where).`;
  return [{ code: 'CHECK_FILE', message }];
}
