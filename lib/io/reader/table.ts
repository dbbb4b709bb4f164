// Finds the table among a file's rows: its header, its data, and the column of dates.
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import {
  countOutOfOrder,
  isTimeOfDay,
  numericSpelling,
  writtenDate,
  type DateSpelling,
  type Stamp,
} from './dates.js';
import { DATE, wordsOf } from './names.js';
import { isMissing, isNumber } from './numbers.js';
import { badFile } from './refusals.js';
import type { Rows } from './rows.js';

export interface Table {
  /** The nearest to the data first. */
  headers: Rows;
  width: number;
  rows: Rows;
  /** Of each data row in the file, from 1. */
  rowNumbers: number[];
  dates: { columns: number[]; stamps: Stamp[]; cellOf: (row: string[]) => string } | null;
  /** Rows with text that are neither header nor data: titles, notes and footers. */
  skipped: number;
}

const SAMPLE_ROWS = 200;

const isBlank = (row: string[]): boolean => row.every((cell) => cell === '');
const filledWidth = (row: string[]): number => row.findLastIndex((cell) => cell !== '') + 1;
const isCompactDay = (cell: string): boolean => /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(cell);
const hasValue = (row: string[]): boolean =>
  row.some((cell) => isNumber(cell) || writtenDate(cell));

export function sampleOf<T>(items: readonly T[]): T[] {
  const count = Math.min(items.length, SAMPLE_ROWS);
  return filled(count, (k) => items[Math.floor(((k + 0.5) * items.length) / count)]);
}

function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

interface DateColumn {
  columns: number[];
  cellOf: (row: string[]) => string;
  spelling: DateSpelling;
}

/** `names` are the words above each column. Bare numbers are dates only if they are placed or named so. */
function findDates(sample: Rows, width: number, names: string[]): DateColumn | undefined {
  const cellsOf = (column: number): string[] => sample.map((row) => row[column] ?? '');
  const mostly = (column: number, test: (cell: string) => unknown): boolean =>
    cellsOf(column).filter(test).length > sample.length / 2;
  const parts = ['year|yr|yyyy', 'month|mon|mm', 'day|dd'].map((part) =>
    names.findIndex((name) => new RegExp(`^(${part})$`).test(name)),
  );
  const options = filled(width, (column): DateColumn[] => {
    const cellOf = (row: string[]): string => row[column] ?? '';
    if (mostly(column, writtenDate)) return [{ columns: [column], cellOf, spelling: writtenDate }];
    const spelling = width > 1 ? numericSpelling(cellsOf(column)) : undefined;
    const numbers = cellsOf(column).map(Number);
    const { count } = countOutOfOrder(numbers);
    const first = column === 0 && !/close|price|last|open/.test(names[0] ?? '');
    const placed = (first || mostly(column, isCompactDay)) && count <= 0.02 * numbers.length;
    return spelling && (placed || DATE.test(names[column] ?? ''))
      ? [{ columns: [column], cellOf, spelling }]
      : [];
  }).flat();
  // A column such as an expiry or a download date has one value throughout.
  const found = options.find(({ cellOf }) => new Set(sample.map(cellOf)).size > 1) ?? options.at(0);
  if (!found) {
    const cellOf = (row: string[]): string => parts.map((column) => row[column]).join('-');
    return parts.includes(-1) ? undefined : { columns: parts, cellOf, spelling: writtenDate };
  }
  const next = found.columns[0] + 1;
  if (!mostly(next, isTimeOfDay)) return found;
  return {
    columns: [next - 1, next],
    cellOf: (row) => `${found.cellOf(row)} ${row[next] ?? ''}`.trim(),
    spelling: writtenDate,
  };
}

/** The rows above the data that name its columns. */
function findHeaders(above: Rows, width: number, dateColumn: number | undefined): Rows {
  const headers: Rows = [];
  const nearest = above.findLastIndex((row) => !row.every((cell) => /^[-=_:+ ]*$/.test(cell)));
  for (let index = nearest; index >= 0; index--) {
    const row = above[index];
    if (isBlank(row) && headers.every((header) => filledWidth(header) < Math.min(2, width)))
      continue;
    if (isBlank(row) || (headers.length > 0 && (width === 1 || row.length !== headers[0].length)))
      break;
    if (row.length === 1 && width > 2) break;
    // R leaves out the name of the column of row names.
    const unnamedFirst =
      row.length === width - 1 &&
      (dateColumn === undefined || DATE.test(wordsOf(row[0])) === (dateColumn === 1));
    headers.push(unnamedFirst ? ['', ...row] : row);
  }
  return headers;
}

/** A row of column names can hold numbers too: tickers, or 0, 1, 2. */
function firstUndatedRow(rows: Rows, sample: Rows, width: number): number {
  const numeric = filled(width, (column) => column).filter(
    (column) => sample.filter((row) => isNumber(row[column] ?? '')).length > sample.length / 2,
  );
  return rows.findIndex((row) => {
    const cells = numeric.map((column) => row[column] ?? '');
    const pandasHeader =
      width > 1 && row[0] === '' && row.slice(1).every((cell, i) => cell === String(i));
    return (
      !pandasHeader &&
      cells.some(isNumber) &&
      cells.every((cell) => isNumber(cell) || isMissing(cell))
    );
  });
}

function checkWidths({ rows, rowNumbers, headers, width }: Table): void {
  const allowed = headers.length > 0 ? headers[0].length : width;
  const wide = rows.findIndex((row) => filledWidth(row) > allowed);
  if (wide < 0) return;
  throw badFile(
    `Row ${rowNumbers[wide]} has ${filledWidth(rows[wide])} cells where ${allowed} are expected, so the columns cannot be told apart. If its numbers hold commas, quote them or export with semicolons.`,
  );
}

/** Reading on without them would take a file that is newest first for oldest first. */
function refuseUnreadDates(sample: Rows, names: string[]): void {
  const likeDate = (cell = ''): boolean =>
    /\d\D+\d/.test(cell) && !isNumber(cell) && !isTimeOfDay(cell);
  const column = names.findIndex(
    (name, index) =>
      (index === 0 || DATE.test(name)) &&
      sample.filter((row) => likeDate(row[index])).length > sample.length / 2,
  );
  if (column < 0) return;
  throw badFile(
    `Dates such as ${describe(sample[0][column])} are not understood, so the order of the rows is unknown. Write them as 2024-01-31.`,
  );
}

export function findTable(all: Rows): Table {
  const sample = sampleOf(all).filter(hasValue);
  if (sample.length === 0) sample.push(...all.filter(hasValue).slice(0, SAMPLE_ROWS));
  if (sample.length === 0)
    throw badFile('The file has no rows of numbers. It should have a column of prices or returns.');
  const width = commonest(sample.map((row) => row.length));
  const undated = Math.max(0, firstUndatedRow(all, sample, width));
  const names = filled(width, (column) =>
    wordsOf(
      findHeaders(all.slice(0, undated), width, undefined)
        .map((row) => row[column] ?? '')
        .join(' '),
    ),
  );
  const dates = findDates(sample, width, names);

  const stamps = dates ? all.map((row) => dates.spelling(dates.cellOf(row))) : [];
  const hasFigures = (row: string[]): boolean =>
    row.some((cell, column) => !dates?.columns.includes(column) && isNumber(cell));
  const isData = (row: string[], index: number): boolean =>
    dates ? stamps[index] !== undefined && hasFigures(row) : index >= undated && hasFigures(row);
  let first = all.findIndex(isData);
  let last = all.findLastIndex(isData);
  if (first < 0)
    throw badFile(
      'The file has dates but no numbers beside them. It should have a column of prices or returns.',
    );
  // At either end, a row whose figures are missing or mistyped is still data.
  const belongs = (index: number): boolean =>
    dates
      ? stamps[index] !== undefined
      : all[index]?.length === width &&
        !isBlank(all[index]) &&
        all[index].every((cell) => isMissing(cell) || /^-?[\d.]+\S*$/.test(cell));
  while (dates && belongs(first - 1)) first--;
  while (belongs(last + 1)) last++;

  const headers = findHeaders(all.slice(0, first), width, dates?.columns[0]);
  const table: Table = {
    headers,
    width,
    rows: [],
    rowNumbers: [],
    dates: dates ? { ...dates, stamps: [] } : null,
    skipped: -headers.length,
  };
  const isHeader = (row: string[]): boolean =>
    headers.some((header) => header.join() === row.join());
  all.forEach((row, index) => {
    if (isBlank(row)) return;
    const stamp = stamps.at(index);
    const inside = index >= first && index <= last;
    if (inside && (dates ? stamp : !isHeader(row))) {
      table.rows.push(row);
      table.rowNumbers.push(index + 1);
      if (stamp) table.dates?.stamps.push(stamp);
      return;
    }
    // Next to the data, a row of figures with a mangled date is data too, not a title or a total.
    const cell = dates?.cellOf(row) ?? '';
    const adjoining = (index === first - 1 || index === last + 1) && /^\d/.test(cell);
    if (dates && (inside || adjoining) && hasFigures(row) && !isHeader(row)) {
      throw badFile(
        `Row ${index + 1} has ${describe(cell)} where its date should be. Correct or remove the row.`,
      );
    }
    table.skipped++;
  });
  checkWidths(table);
  if (!dates) refuseUnreadDates(sample, names);
  return table;
}
