// Finds the table among a file's rows: its header, its data, and what is neither.
import { filled } from '../../math/linear.js';
import { describe } from '../../validate.js';
import { cellsOf, filledWidth, isBlank, mostly, SAMPLE_ROWS, type Rows } from '../cells/cells.js';
import { writtenDate } from '../cells/dates.js';
import { indicesUpTo } from '../cells/indices.js';
import { DATE, wordsOf } from '../cells/names.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { endsWithDigit, startsWithLetter } from '../cells/plain.js';
import { badFile } from '../cells/refusals.js';
import type { RowStore } from '../cells/row-store.js';
import { dateIn, dateOf, findDates, stampIn, type DateColumn } from './date-column.js';
import { pickStamps, stampsOf, type Stamps } from './stamps.js';

export interface Table {
  /** The nearest to the data first. */
  headers: Rows;
  width: number;
  rows: RowStore;
  dates: (DateColumn & { stamps: Stamps }) | null;
  /** The first column that has dates of its own, which differ from the table's. */
  ownDatesFrom: number;
  /** Rows with text that are neither header nor data: titles, notes and footers. */
  skipped: number;
  /** The numbers of the rows at either end that have a spreadsheet's error for their date. */
  undated: number[];
  /** The number of the row where a second table starts, which is left out. */
  nextTable?: number;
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
function isEvent(all: RowStore, row: number): boolean {
  // Most rows are figures throughout, which spares them the search.
  const width = all.widthOf(row);
  const isFigure = (column: number): boolean =>
    endsWithDigit(all.locate(row, Math.min(column, width - 1)));
  const startsAsName = (column: number): boolean => startsWithLetter(all.locate(row, column));
  if (isFigure(width - 1) && (width > 3 || (isFigure(0) && (isFigure(1) || startsAsName(1)))))
    return false;
  return (
    all.filledWidthOf(row) <= 3 &&
    all.at(row).some((cell) => /^[\d.,:/ ]+(dividend|stock splits?|capital gain)$/i.test(cell))
  );
}

function checkWidths({ rows, headers, width }: Table): void {
  const allowed = headers.length > 0 ? headers[0].length : width;
  const wide = rows.find((row) => rows.widthOf(row) > allowed && rows.filledWidthOf(row) > allowed);
  if (wide < 0) return;
  throw badFile(
    `Row ${rows.numbers[wide]} has ${rows.filledWidthOf(wide)} cells where ${allowed} are expected, so the columns cannot be told apart. If its numbers hold commas, quote them or export with semicolons.`,
  );
}

function ownDatesFrom(all: RowStore, first: number, dates: DateColumn | undefined): number {
  const second = dates?.second;
  if (!dates || second === undefined) return Infinity;
  // Times within the row's own day, such as that of its high, are no other dates.
  const dayIn = (cell: string): string | undefined => dates.spelling(cell)?.fields.join();
  const differing = all.find((row) => {
    const [own, other] = [all.cell(row, dates.columns[0]), all.cell(row, second)];
    const day = row < first || other === own ? undefined : dayIn(other);
    return day !== undefined && day !== dayIn(own);
  });
  return differing < 0 ? Infinity : second;
}

/** A series that starts late in a wide file has years of empty rows under its header. */
const MOST_ROWS_ABOVE = 50_000;
const MOST_CELLS_ABOVE = 5_000_000;

function rowsAbove(all: RowStore, row: number): Rows {
  let count = 0;
  for (let cells = 0; count < Math.min(row, MOST_ROWS_ABOVE) && cells < MOST_CELLS_ABOVE;)
    cells += all.widthOf(row - ++count);
  return filled(count, (k) => all.at(row - count + k));
}

function sampleOfData(all: RowStore): Rows {
  const sample = all.sample().filter(hasValue);
  if (sample.length > 0) return sample;
  all.find((row) => hasValue(all.at(row)) && sample.push(all.at(row)) === SAMPLE_ROWS);
  if (sample.length > 0) return sample;
  throw badFile('The file has no rows of numbers. It should have a column of prices or returns.');
}

/** The title of a second table, whose dates start again, or -1. Rows that name their series are one table. */
function secondTitle(
  all: RowStore,
  first: number,
  last: number,
  dates: DateColumn,
  isDated: (row: number) => boolean,
): number {
  const dateOn = (row: number): string => (isDated(row) ? dateIn(all, row, dates) : '');
  const title = all.find(
    (row) =>
      row > first &&
      row < last &&
      !isDated(row) &&
      all.filledWidthOf(row) === 1 &&
      /\p{L}/u.test(all.cell(row, 0)),
  );
  if (title < 0) return -1;
  const next = all.find((row) => row > title && dateOn(row));
  const isNamed = all
    .at(next)
    .some((cell) => cell !== dateOn(next) && !isNumber(cell) && !isMissing(cell));
  return !isNamed && all.find((row) => row < title && dateOn(row) === dateOn(next)) >= 0
    ? title
    : -1;
}

export function findTable(all: RowStore): Table {
  const sample = sampleOfData(all);
  const width = commonest(sample.map((row) => row.length));
  const likeData = figuresTest(sample, width);
  const likelyHeaders = findHeaders(
    rowsAbove(
      all,
      all.find((row) => likeData(all.at(row))),
    ),
    width,
    undefined,
  );
  const dates = findDates(
    sample,
    filled(width, (column) => wordsOf(cellsOf(likelyHeaders, column).join(' '))),
  );

  const stamps = dates && stampsOf(all.length, (row) => stampIn(all, row, dates));
  const isDated = (index: number): boolean => stamps !== undefined && stamps.orders[index] > 0;
  const hasFigures = (row: string[]): boolean =>
    row.some((cell, column) => !dates?.columns.includes(column) && isNumber(cell));
  const isData = (index: number): boolean =>
    dates
      ? isDated(index) && hasFigures(all.at(index))
      : likeData(all.at(index)) && !/^(total|sum|average|mean)\b/i.test(all.cell(index, 0));
  let first = all.find(isData);
  if (first < 0)
    throw badFile(
      'The file has no numbers beside its dates. It should have a column of prices or returns.',
    );
  let last = all.length - 1;
  while (!isData(last)) last--;
  // At either end, a row whose figures are missing or mistyped is still data.
  const isLikeFigures = (row: string[]): boolean =>
    row.length === width &&
    !isBlank(row) &&
    row.every((cell) => isMissing(cell) || /^-?[\d.]+\S*$/.test(cell));
  while (isDated(first - 1)) first--;
  while (dates ? isDated(last + 1) : isLikeFigures(all.at(last + 1))) last++;

  const title = dates && stamps ? secondTitle(all, first, last, dates, isDated) : -1;
  if (title > 0)
    return { ...findTable(all.pick(indicesUpTo(title))), nextTable: all.numbers[title] };

  const undated: number[] = [];
  const takeUndated = (index: number): boolean => {
    const row = all.at(index);
    const lost =
      dates !== undefined && SPREADSHEET_ERROR.test(dateOf(dates, row)) && hasFigures(row);
    if (lost) undated.push(all.numbers[index]);
    return lost;
  };
  let top = first;
  while (takeUndated(top - 1)) top--;
  for (let index = last + 1; takeUndated(index);) index++;

  const headers = findHeaders(rowsAbove(all, top), width, dates?.columns[0]);
  const isHeader = (index: number): boolean =>
    headers.some(
      (header) => header[0] === all.cell(index, 0) && header.join() === all.at(index).join(),
    );
  let skipped = -headers.length - undated.length;
  const kept = all.findAll((index) => {
    const inside = index >= first && index <= last;
    if (inside && isDated(index) && !isEvent(all, index)) return true;
    if (all.filledWidthOf(index) === 0) return false;
    if (inside && !dates && !isHeader(index)) return true;
    skipped++;
    if (!dates || isDated(index) || isHeader(index)) return false;
    const row = all.at(index);
    const cell = dateOf(dates, row);
    if (
      inside &&
      filledWidth(row) > 1 &&
      headers.some((header) => dateOf(dates, header) === cell && cell !== '')
    ) {
      throw badFile(
        `Row ${all.numbers[index]} starts a table with other columns. Give each table its own file.`,
      );
    }
    // Next to the data, a row of figures with a mangled date is data too, not a title or a total.
    const adjoining =
      [all.numbers[first] - 1, all.numbers[last] + 1].includes(all.numbers[index]) &&
      /^\d/.test(cell);
    if ((inside || adjoining) && hasFigures(row)) {
      throw badFile(
        `Row ${all.numbers[index]} has ${describe(cell)} where its date should be. Correct or remove the row.`,
      );
    }
    return false;
  });
  const table: Table = {
    headers,
    width,
    rows: all.pick(kept),
    dates: dates && stamps ? { ...dates, stamps: pickStamps(stamps, kept) } : null,
    ownDatesFrom: ownDatesFrom(all, first, dates),
    skipped,
    undated: undated.sort((a, b) => a - b),
  };
  checkWidths(table);
  return table;
}
