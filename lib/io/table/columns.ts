// Which column holds the series.
import { VolgridError } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import { cellsOf, sampleOf, type Rows } from '../cells/cells.js';
import { COMPANY, ID, isColumnWord, PREFERENCES, VOLUME, wordsOf } from '../cells/names.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { ambiguous, badFile } from '../cells/refusals.js';
import type { Table } from './table.js';

/** Its header cells from the top down, or nothing if it has none. */
export function nameOf({ headers }: Table, column: number): string {
  return [...new Set(headers.map((row) => row[column] ?? '').reverse())].filter(Boolean).join(' ');
}

export function labelOf(table: Table, column: number): string {
  const name = nameOf(table, column);
  return name ? `column ${describe(name)}` : `column ${column + 1}`;
}

const MOST_LISTED = 20;

export function listColumns(table: Table, columns: number[]): string {
  const shown = columns.slice(0, MOST_LISTED).map((column) => {
    const name = nameOf(table, column);
    return name
      ? `${describe(name)} (${column + 1})`
      : `${column + 1} (starts ${describe(table.rows.cell(0, column))})`;
  });
  return (
    shown.join(', ') +
    (columns.length > shown.length ? ` and ${columns.length - shown.length} more` : '')
  );
}

/** The error that asks for one of some columns. One whose name would not settle it is offered by its number. */
export function whichColumn(
  cause: string,
  option: string,
  table: Table,
  columns: number[],
  otherwise = '',
): VolgridError {
  const names = columns.map((column) => nameOf(table, column));
  const words = names.map(wordsOf);
  const choices = names
    .slice(0, MOST_LISTED)
    .map((name, k) =>
      name && words.indexOf(words[k]) === words.lastIndexOf(words[k])
        ? name
        : String(columns[k] + 1),
    );
  return ambiguous(
    cause,
    option,
    choices,
    `the name or number of one: ${listColumns(table, columns)}${otherwise}`,
  );
}

/** Row numbers, as data frames write them. */
function isCounter({ rows, width }: Table, column: number): boolean {
  const at = (row: number): number => Number(rows.cell(row, column));
  if (width === 1 || rows.length < 2) return false;
  const [first, step] = [at(0), at(1) - at(0)];
  return Math.abs(step) === 1 && rows.find((row) => at(row) !== first + row * step) < 0;
}

const allColumns = ({ width, headers }: Table): number[] =>
  filled(Math.max(width, headers.at(0)?.length ?? 0), (column) => column);

function holdsValues(table: Table, sample: Rows, column: number): boolean {
  const { rows, dates } = table;
  if (dates?.columns.includes(column) === true || isCounter(table, column)) return false;
  let cells = cellsOf(sample, column).filter((cell) => !isMissing(cell));
  if (cells.length === 0) {
    const present = rows.findAll((row) => !isMissing(rows.cell(row, column)));
    cells = sampleOf(present).map((row) => rows.cell(row, column));
  }
  return cells.length === 0
    ? nameOf(table, column) !== ''
    : cells.filter(isNumber).length >= cells.length / 2;
}

/** Finding them can take a pass over every row. */
const foundValueColumns = new WeakMap<Table, number[]>();

/** Every column but the dates and row numbers that has a name or a number in it. */
export function valueColumns(table: Table): number[] {
  let columns = foundValueColumns.get(table);
  if (!columns) {
    const sample = table.rows.sample();
    columns = allColumns(table).filter((column) => holdsValues(table, sample, column));
    foundValueColumns.set(table, columns);
  }
  return columns;
}

const BAR_LETTERS = new Map([
  ['h', 'high'],
  ['l', 'low'],
  ['c', 'close'],
]);

/** The words that tell these columns apart, from the header row that reads most like column names. */
export function distinguishingWords({ headers }: Table, columns: number[]): string[] {
  const score = (row: string[]): number => row.map(wordsOf).filter(isColumnWord).length;
  const names = headers.toSorted((a, b) => score(b) - score(a)).at(0) ?? [];
  const words = columns.map((column) => wordsOf(names[column] ?? ''));
  // Bars with one letter for each name. Alone, "C" is a ticker.
  if (
    ['o', 'h', 'l', 'c'].every((letter) => words.includes(letter)) ||
    ['t', 'c'].every((letter) => names.includes(letter))
  ) {
    return words.map((name) => BAR_LETTERS.get(name) ?? name);
  }
  // A ticker before every name, as in "MA.Close", says nothing of the column.
  const prefix = `${words[0].split(' ')[0]} `;
  const shared =
    words.length > 3 &&
    words.every((name) => name.startsWith(prefix)) &&
    !/^(adj|close|price)/.test(prefix);
  return shared ? words.map((name) => name.slice(prefix.length)) : words;
}

/** Those of the columns that are named as the most wanted kind, or all if none is. */
export function preferred(table: Table, columns: number[], input: string | undefined): number[] {
  const words = distinguishingWords(table, columns);
  return (
    PREFERENCES.toSorted((a, b) => Number(b.kind === input) - Number(a.kind === input))
      .map(({ matches }) => columns.filter((_, k) => matches(words[k])))
      .find((matching) => matching.length > 0) ?? columns
  );
}

export function givenColumn(
  table: Table,
  wanted: string | number,
  input: string | undefined,
  ofAnyKind = false,
): number {
  const all = allColumns(table);
  const named = (same: (name: string) => boolean): number[] =>
    all.filter(
      (column) =>
        same(nameOf(table, column)) || table.headers.some((row) => same(row[column] ?? '')),
    );
  const words = wordsOf(String(wanted));
  const matching = [
    typeof wanted === 'string' ? named((name) => name === wanted) : [],
    typeof wanted === 'string' && words !== ''
      ? named((name) => wordsOf(name).replaceAll(' ', '') === words.replaceAll(' ', ''))
      : [],
    all.filter((column) => String(column + 1) === String(wanted)),
  ].find((columns) => columns.length > 0);
  const choices = (): string => listColumns(table, ofAnyKind ? all : valueColumns(table));
  // A ticker matches all of its columns.
  const matches = matching && preferred(table, matching, input);
  if (!matches)
    throw new VolgridError(
      'INVALID_OPTION',
      `The file has no column ${describe(wanted)}. Choose from: ${choices()}.`,
    );
  if (matches.length > 1)
    throw whichColumn(`Several columns match ${describe(wanted)}.`, 'column', table, matches);
  if (table.dates?.columns.includes(matches[0])) {
    throw new VolgridError(
      'INVALID_OPTION',
      `Column ${describe(wanted)} holds the dates. Choose from: ${choices()}.`,
    );
  }
  return matches[0];
}

/** Among other companies, CLOSE BROTHERS GROUP is no close. */
function isCompanyName(table: Table, columns: number[], column: number): boolean {
  const words = distinguishingWords(table, columns);
  const isAlone = words.filter((name) => isColumnWord(name) || VOLUME.test(name)).length === 1;
  return columns.length > 1 && isAlone && COMPANY.test(words[columns.indexOf(column)]);
}

/** The adjusted close, else the close, else a price, else a return, else the only numbers there are. */
export function chooseColumn(
  table: Table,
  wanted: string | number | undefined,
  input: string | undefined,
): number {
  if (wanted !== undefined) return givenColumn(table, wanted, input);
  const hasNumbers = (column: number): boolean =>
    table.rows.find((row) => isNumber(table.rows.cell(row, column))) >= 0;
  const candidates = valueColumns(table).filter(hasNumbers);
  if (candidates.length === 0)
    throw badFile(
      'No column is mostly numbers. The file should have a column of prices or returns.',
    );
  const sample = table.rows.sample();
  const couldBeSeries = (column: number): boolean =>
    new Set(cellsOf(sample, column)).size > 1 &&
    ![VOLUME, ID].some((words) => words.test(wordsOf(nameOf(table, column))));
  const liked = preferred(table, candidates, input);
  const named =
    liked.length === 1 && isCompanyName(table, candidates, liked[0]) ? candidates : liked;
  const columns =
    named === candidates && named.some(couldBeSeries) ? named.filter(couldBeSeries) : named;
  if (columns.length === 1) return columns[0];
  throw whichColumn(
    `${columns.length} columns could be the series.`,
    'column',
    table,
    columns,
    '. For the risk of a book of them, use volgrid portfolio',
  );
}
