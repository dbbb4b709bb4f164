// Finds the table among a file's rows: its header, its data, and what is neither.
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import {
  cellsOf,
  filledWidth,
  isBlank,
  mostly,
  SAMPLE_ROWS,
  sampleOf,
  type Rows,
} from './cells.js';
import { findDates, type DateColumn } from './date-column.js';
import { writtenDate, type Stamp } from './dates.js';
import { DATE, wordsOf } from './names.js';
import { isMissing, isNumber } from './numbers.js';
import { badFile } from './refusals.js';

export interface Table {
  /** The nearest to the data first. */
  headers: Rows;
  width: number;
  rows: Rows;
  /** Of each data row in the file, from 1. */
  rowNumbers: number[];
  dates: (DateColumn & { stamps: Stamp[] }) | null;
  /** The first column that has dates of its own, which differ from the table's. */
  ownDatesFrom: number;
  /** Rows with text that are neither header nor data: titles, notes and footers. */
  skipped: number;
  /** The numbers of the rows at either end that have a spreadsheet's error for their date. */
  undated: number[];
}

const hasValue = (row: string[]): boolean =>
  row.some((cell) => isNumber(cell) || writtenDate(cell));

const SPREADSHEET_ERROR = /^#(\p{Lu}|#)/u;

function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

/** The rows above the data that name its columns. */
function findHeaders(above: Rows, width: number, dateColumn: number | undefined): Rows {
  const headers: Rows = [];
  const nearest = above.findLastIndex((row) => !row.every((cell) => /^[-=_:+ ]*$/.test(cell)));
  for (let index = nearest; index >= 0; index--) {
    const row = above[index];
    const named = headers.some((header) => filledWidth(header) >= Math.min(2, width));
    if (isBlank(row) && !named) continue;
    const unlike = headers.length > 0 && (width === 1 || row.length !== headers[0].length);
    if (isBlank(row) || unlike || (row.length === 1 && width > 2)) break;
    // R leaves out the name of the column of row names.
    const unnamedFirst =
      row.length === width - 1 &&
      (dateColumn === undefined || DATE.test(wordsOf(row[0])) === (dateColumn === 1));
    headers.push(unnamedFirst ? ['', ...row] : row);
  }
  return headers;
}

/** Whether a row has numbers where most rows have them. A data frame's header can be 0, 1, 2. */
function figuresTest(sample: Rows, width: number): (row: string[]) => boolean {
  const numeric = filled(width, (column) => column).filter((column) =>
    mostly(sample, column, isNumber),
  );
  return (row) => {
    const cells = numeric.map((column) => row[column] ?? '');
    const numbered =
      width > 1 && row[0] === '' && row.slice(1).every((cell, i) => cell === String(i));
    return (
      !numbered && cells.some(isNumber) && cells.every((cell) => isNumber(cell) || isMissing(cell))
    );
  };
}

/** Lists of prices show these between the days, with a date but no prices. */
const isEvent = (row: string[]): boolean =>
  filledWidth(row) <= 3 &&
  row.some((cell) => /^[\d.,:/ ]+(dividend|stock splits?|capital gain)$/i.test(cell));

function checkWidths({ rows, rowNumbers, headers, width }: Table): void {
  const allowed = headers.length > 0 ? headers[0].length : width;
  const wide = rows.findIndex((row) => filledWidth(row) > allowed);
  if (wide < 0) return;
  throw badFile(
    `Row ${rowNumbers[wide]} has ${filledWidth(rows[wide])} cells where ${allowed} are expected, so the columns cannot be told apart. If its numbers hold commas, quote them or export with semicolons.`,
  );
}

function ownDatesFrom(all: Rows, first: number, dates: DateColumn | undefined): number {
  const second = dates?.second;
  if (!dates || second === undefined) return Infinity;
  // Times within the row's own day, such as that of its high, are no other dates.
  const dayIn = (cell = ''): string | undefined => dates.spelling(cell)?.fields.join();
  const differs = all.slice(first).some((row) => {
    if (row[second] === row[dates.columns[0]]) return false;
    const day = dayIn(row[second]);
    return day !== undefined && day !== dayIn(row[dates.columns[0]]);
  });
  return differs ? second : Infinity;
}

export function findTable(all: Rows): Table {
  const sample = sampleOf(all.filter((row) => row.length > 0)).filter(hasValue);
  if (sample.length === 0) sample.push(...all.filter(hasValue).slice(0, SAMPLE_ROWS));
  if (sample.length === 0)
    throw badFile('The file has no rows of numbers. It should have a column of prices or returns.');
  const width = commonest(sample.map((row) => row.length));
  const likeData = figuresTest(sample, width);
  const likelyHeaders = findHeaders(
    all.slice(0, Math.max(0, all.findIndex(likeData))),
    width,
    undefined,
  );
  const dates = findDates(
    sample,
    filled(width, (column) => wordsOf(cellsOf(likelyHeaders, column).join(' '))),
  );

  const stamps = dates ? all.map((row) => dates.spelling(dates.cellOf(row))) : [];
  const hasFigures = (row: string[]): boolean =>
    row.some((cell, column) => !dates?.columns.includes(column) && isNumber(cell));
  const isData = (row: string[], index: number): boolean =>
    dates
      ? stamps[index] !== undefined && hasFigures(row)
      : likeData(row) && !/^(total|sum|average|mean)\b/i.test(row[0]);
  let first = all.findIndex(isData);
  let last = all.findLastIndex(isData);
  if (first < 0)
    throw badFile(
      'The file has no numbers beside its dates. It should have a column of prices or returns.',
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

  const undated: number[] = [];
  const takeUndated = (index: number): boolean => {
    const lost =
      dates !== undefined &&
      index in all &&
      SPREADSHEET_ERROR.test(dates.cellOf(all[index])) &&
      hasFigures(all[index]);
    if (lost) undated.push(index + 1);
    return lost;
  };
  let top = first;
  while (takeUndated(top - 1)) top--;
  for (let index = last + 1; takeUndated(index);) index++;

  const headers = findHeaders(all.slice(0, top), width, dates?.columns[0]);
  const table: Table = {
    headers,
    width,
    rows: [],
    rowNumbers: [],
    dates: dates ? { ...dates, stamps: [] } : null,
    ownDatesFrom: ownDatesFrom(all, first, dates),
    skipped: -headers.length - undated.length,
    undated: undated.sort((a, b) => a - b),
  };
  const isHeader = (row: string[]): boolean =>
    headers.some((header) => header.join() === row.join());
  all.forEach((row, index) => {
    if (isBlank(row)) return;
    const stamp = stamps.at(index);
    const inside = index >= first && index <= last;
    if (inside && (dates ? stamp && !isEvent(row) : !isHeader(row))) {
      table.rows.push(row);
      table.rowNumbers.push(index + 1);
      if (stamp) table.dates?.stamps.push(stamp);
      return;
    }
    table.skipped++;
    if (!dates || stamp || isHeader(row)) return;
    const cell = dates.cellOf(row);
    if (
      inside &&
      filledWidth(row) > 1 &&
      headers.some((header) => dates.cellOf(header) === cell && cell !== '')
    ) {
      throw badFile(
        `Row ${index + 1} starts a table with other columns. Give each table its own file.`,
      );
    }
    // Next to the data, a row of figures with a mangled date is data too, not a title or a total.
    const adjoining = (index === first - 1 || index === last + 1) && /^\d/.test(cell);
    if ((inside || adjoining) && hasFigures(row)) {
      throw badFile(
        `Row ${index + 1} has ${describe(cell)} where its date should be. Correct or remove the row.`,
      );
    }
  });
  checkWidths(table);
  return table;
}
