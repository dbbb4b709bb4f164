// Which column holds the series.
import { VolgridError } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import { PREFERENCES, wordsOf } from './names.js';
import { isMissing, isNumber } from './numbers.js';
import { ambiguous, badFile } from './refusals.js';
import type { Rows } from './rows.js';
import { sampleOf, type Table } from './table.js';

/** Its header cells from the top down, or nothing if it has none. */
export function nameOf({ headers }: Table, column: number): string {
  return [...new Set(headers.map((row) => row[column] ?? '').reverse())].filter(Boolean).join(' ');
}

export function labelOf(table: Table, column: number): string {
  const name = nameOf(table, column);
  return name ? `column ${describe(name)}` : `column ${column + 1}`;
}

function listOf(table: Table, columns: number[]): string {
  const shown = columns.slice(0, 20).map((column) => {
    const name = nameOf(table, column);
    return name
      ? `${describe(name)} (${column + 1})`
      : `${column + 1} (starts ${describe(table.rows[0][column] ?? '')})`;
  });
  return (
    shown.join(', ') +
    (columns.length > shown.length ? ` and ${columns.length - shown.length} more` : '')
  );
}

/** Row numbers, as data frames write them. */
function isCounter({ rows, width }: Table, column: number): boolean {
  const step = Number(rows[1]?.[column]) - Number(rows[0][column]);
  return (
    width > 1 &&
    Math.abs(step) === 1 &&
    rows.every((row, i) => Number(row[column]) === Number(rows[0][column]) + i * step)
  );
}

/** Every column but the dates and row numbers that has a name or a number in it. */
export function valueColumns(table: Table): number[] {
  const widest = Math.max(table.width, table.headers.at(0)?.length ?? 0);
  return filled(widest, (column) => column).filter((column) => {
    if (table.dates?.columns.includes(column) === true || isCounter(table, column)) return false;
    const presentIn = (rows: Rows): string[] =>
      rows.map((row) => row[column] ?? '').filter((cell) => !isMissing(cell));
    const some = presentIn(sampleOf(table.rows));
    const cells = some.length > 0 ? some : presentIn(table.rows);
    return cells.length === 0
      ? nameOf(table, column) !== ''
      : cells.filter(isNumber).length >= cells.length / 2;
  });
}

function givenColumn(table: Table, wanted: string | number): number {
  const all = filled(Math.max(table.width, table.headers.at(0)?.length ?? 0), (column) => column);
  const named = (same: (name: string) => boolean): number[] =>
    all.filter(
      (column) =>
        same(nameOf(table, column)) || table.headers.some((row) => same(row[column] ?? '')),
    );
  const words = wordsOf(String(wanted));
  const matches = [
    typeof wanted === 'string' ? named((name) => name === wanted) : [],
    typeof wanted === 'string' && words !== ''
      ? named((name) => wordsOf(name).replaceAll(' ', '') === words.replaceAll(' ', ''))
      : [],
    all.filter((column) => String(column + 1) === String(wanted)),
  ].find((columns) => columns.length > 0);
  const choices = listOf(table, valueColumns(table));
  if (!matches)
    throw new VolgridError(
      'INVALID_OPTION',
      `The file has no column ${describe(wanted)}. Choose from: ${choices}.`,
    );
  if (matches.length > 1)
    throw ambiguous(
      `Several columns match ${describe(wanted)}.`,
      'column',
      `one of: ${listOf(table, matches)}`,
    );
  if (table.dates?.columns.includes(matches[0])) {
    throw new VolgridError(
      'INVALID_OPTION',
      `Column ${describe(wanted)} holds the dates. Choose from: ${choices}.`,
    );
  }
  return matches[0];
}

/** The adjusted close, else the close, else a price, else a return, else the only numbers there are. */
export function chooseColumn(
  table: Table,
  wanted: string | number | undefined,
  input: string | undefined,
): number {
  if (wanted !== undefined) return givenColumn(table, wanted);
  const hasNumbers = (column: number): boolean =>
    table.rows.some((row) => isNumber(row[column] ?? ''));
  const candidates = valueColumns(table).filter(hasNumbers);
  if (candidates.length === 0)
    throw badFile(
      'No column is mostly numbers. The file should have a column of prices or returns.',
    );
  const preferences = PREFERENCES.toSorted(
    (a, b) => Number(b.kind === input) - Number(a.kind === input),
  );
  const preferred = table.headers
    .flatMap((row) =>
      preferences.map(({ matches }) =>
        candidates.filter((column) => matches(wordsOf(row[column] ?? ''))),
      ),
    )
    .find((columns) => columns.length > 0);
  const columns = preferred ?? candidates;
  if (columns.length === 1) return columns[0];
  throw ambiguous(
    `${columns.length} columns could be the series.`,
    'column',
    `the name or number of one: ${listOf(table, columns)}`,
  );
}
