// Files that hold several series, one under another, told apart by a ticker or an id.
import { VolgridError } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { mostly, sampleOf } from '../cells/cells.js';
import type { Indices } from '../cells/indices.js';
import { ID, wordsOf } from '../cells/names.js';
import { isNumber } from '../cells/numbers.js';
import { rowIn, textOfRow, type Block } from '../cells/row-store.js';
import { givenColumn, labelOf, nameOf } from './columns.js';
import type { ReadOptions } from './options.js';
import { pickStamps } from './stamps.js';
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
export function mayMatch(where: Where): (block: Block, row: number) => boolean {
  const keys = Object.values(where).map(keyOf);
  return (block, row) => {
    const text = textOfRow(block, row).toLowerCase();
    return keys.every(
      (key) => text.includes(key) && rowIn(block, row).some((cell) => keyOf(cell) === key),
    );
  };
}

function withRows(table: Table, kept: Indices): Table {
  const { rows, dates } = table;
  return {
    ...table,
    rows: rows.pick(kept),
    dates: dates && { ...dates, stamps: pickStamps(dates.stamps, kept) },
  };
}

/** The search ends with one more than `most`. */
function distinctIn({ rows }: Table, column: number, most: number): string[] {
  const values = new Set<string>();
  rows.find((row) => values.add(rows.cell(row, column)).size > most);
  return [...values];
}

const MOST_SHOWN = 8;

function someValues(table: Table, column: number): string {
  const values = distinctIn(table, column, MOST_SHOWN);
  return (
    values.slice(0, MOST_SHOWN).map(describe).join(', ') +
    (values.length > MOST_SHOWN ? ' and more' : '')
  );
}

export function selectRows(table: Table, where: Where = {}): Table {
  return Object.entries(where).reduce((rest, [name, value]) => {
    const column = givenColumn(rest, name, undefined, true);
    const key = keyOf(value);
    const kept = rest.rows.findAll((row) => keyOf(rest.rows.cell(row, column)) === key);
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
  for (let row = 0; row < table.rows.length; row++) {
    const id = table.rows.cell(row, column);
    if (!groups.get(id)?.push(row)) groups.set(id, [row]);
  }
  return Array.from(groups, ([id, rows]) => [id, withRows(table, new Int32Array(rows))]);
}

const isId = (table: Table, column: number): boolean => ID.test(wordsOf(nameOf(table, column)));
/** A series has at least this many rows on average, or the column is no id. */
const ROWS_EACH = 3;
const distinct = (table: Table, column: number, most = table.rows.length / ROWS_EACH): number =>
  distinctIn(table, column, most).length;

/** The column that tells the rows with repeated dates apart, if one does. */
export function idColumnOf(
  table: Table,
  repeats: readonly Repeat[],
): { column: number; name: string } | undefined {
  const { rows, width, dates } = table;
  const some = sampleOf(repeats);
  // A morning's file has a day or two, and so fewer rows for each series.
  const most = rows.length / Math.min(ROWS_EACH, (rows.length - repeats.length) / 2);
  const telling = filled(width, (column) => column).filter(
    (column) =>
      !dates?.columns.includes(column) &&
      (isId(table, column) || !mostly(rows.sample(), column, isNumber)) &&
      some.filter(([one, other]) => rows.cell(one, column) !== rows.cell(other, column)).length >
        some.length / 2 &&
      distinct(table, column, most) <= most,
  );
  const column = telling.find((each) => isId(table, each)) ?? telling.at(0);
  return column === undefined
    ? undefined
    : { column, name: nameOf(table, column) || String(column + 1) };
}

/** Refuses a file whose repeated dates belong to different series, naming what tells them apart. */
export function refusePanel(table: Table, repeats: readonly Repeat[]): void {
  const found = idColumnOf(table, repeats);
  if (!found) return;
  const { column, name } = found;
  throw new VolgridError(
    'AMBIGUOUS_FILE',
    `The file holds several series, told apart by ${labelOf(table, column)}: ${someValues(table, column)}. Set the where option (--where ${name}=${table.rows.cell(0, column)}) to pick one, or fit them all with --by ${name}. For the risk of a book of them, use volgrid portfolio.`,
  );
}

/** Series that follow one another in time repeat no date. One that was renamed keeps some other id. */
export function changingIdWarning(table: Table): Warning[] {
  const ids = filled(table.width, (column) => column).filter((column) => isId(table, column));
  const counts = ids.map((column) => distinct(table, column));
  const changing = ids.find((_, k) => counts[k] <= table.rows.length / ROWS_EACH);
  if (changing === undefined || counts.includes(1)) return [];
  const message = `The ${labelOf(table, changing)} changes (${someValues(table, changing)}), and the rows were read as one series. If they are several, pick one with the where option (--where).`;
  return [warning('CHECK_FILE', message)];
}
