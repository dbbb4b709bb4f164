// Which columns hold the dates.
import { describe } from '../../validate.js';
import { cellsOf, mostly, type Rows } from '../cells/cells.js';
import {
  countOutOfOrder,
  isTimeOfDay,
  MONTH_AND_YEAR,
  numericSpelling,
  writtenDate,
  type DateSpelling,
  type Stamp,
} from '../cells/dates.js';
import { DATE, ID, isColumnWord } from '../cells/names.js';
import { isNumber } from '../cells/numbers.js';
import { plainDate } from '../cells/plain.js';
import { badFile } from '../cells/refusals.js';
import type { RowStore } from '../cells/row-store.js';

export interface DateColumn {
  columns: number[];
  /** What joins their cells. */
  joint: string;
  spelling: DateSpelling;
  /** A later column of dates of the same kind, as when series stand side by side with their own. */
  second?: number;
}

export function dateOf({ columns, joint }: DateColumn, row: string[]): string {
  return columns
    .map((column) => row[column] ?? '')
    .join(joint)
    .trim();
}

export function dateIn(rows: RowStore, row: number, dates: DateColumn): string {
  return dates.columns.length === 1
    ? rows.cell(row, dates.columns[0])
    : dateOf(dates, rows.at(row));
}

export function stampIn(rows: RowStore, row: number, dates: DateColumn): Stamp | undefined {
  const { columns, joint, spelling } = dates;
  let stamp: Stamp | undefined;
  if (spelling === writtenDate && joint !== '-') {
    const { bytes, from, to } = rows.locate(row, columns[0]);
    // A time stands in the next cell.
    stamp =
      columns.length === 1
        ? plainDate(bytes, from, to)
        : plainDate(bytes, from, rows.locate(row, columns[1]).to, bytes[to]);
  }
  return stamp ?? spelling(dateIn(rows, row, dates));
}

/** No price is a whole number like these. */
const isUnmistakable = (cell: string): boolean =>
  /^((19|20)\d\d(0[1-9]|1[0-2])[0-3]\d|\d{10}|\d{13})$/.test(cell);

/** An id that rises through a file stays the same for row after row. */
const MOST_REPEATS = 5;

/** Dec-23 could also be a day with no year, and then the month would stay the same for rows on end. */
function areDaysOfOneYear(cells: string[]): boolean {
  const months = cells.map((cell) => MONTH_AND_YEAR.exec(cell)?.[1]);
  const stays = (month: string | undefined, row: number): boolean =>
    month !== undefined && month === months[row + 1] && cells[row] !== cells[row + 1];
  return months.filter(stays).length > cells.length / 2;
}

/** Bare numbers are dates only if they are named so, or run in order and are placed or shaped so. */
function spellingOf(sample: Rows, column: number, names: string[]): DateSpelling | undefined {
  const cells = cellsOf(sample, column);
  if (mostly(sample, column, writtenDate)) return areDaysOfOneYear(cells) ? undefined : writtenDate;
  const name = names[column];
  if (ID.test(name) && !DATE.test(name)) return undefined;
  const named = name.length > 1 && DATE.test(name);
  const first = column === 0 && (DATE.test(name) || !isColumnWord(name));
  const inOrder =
    countOutOfOrder(cells.map(Number)).count <= 0.02 * cells.length &&
    new Set(cells).size > Math.max(1, cells.length / MOST_REPEATS);
  const likely = named || (inOrder && (first || mostly(sample, column, isUnmistakable)));
  return names.length > 1 && likely ? numericSpelling(cells) : undefined;
}

function withTime(found: DateColumn, sample: Rows, names: string[]): DateColumn {
  const next = found.columns[0] + 1;
  const compact =
    /^(time|时间|時間)$/.test(names[next] ?? '') &&
    mostly(sample, next, (cell) =>
      /^([01]?\d|2[0-3])[0-5]\d$|^([01]\d|2[0-3])[0-5]\d[0-5]\d$/.test(cell),
    );
  if (!compact && !mostly(sample, next, isTimeOfDay)) return found;
  const timed = { ...found, columns: [next - 1, next], joint: ' ', spelling: writtenDate };
  return sample.some((row) => writtenDate(dateOf(timed, row))) ? timed : found;
}

/** Reading on without them would take a file that is newest first for oldest first. */
function refuseUnreadDates(sample: Rows, names: string[]): void {
  const unread = names.findIndex((name, column) => {
    const named = name.length > 1 && DATE.test(name);
    if (mostly(sample, column, isTimeOfDay)) return false;
    // Any count that rises, of days or of rows, shows that the file is oldest first.
    const numbers = cellsOf(sample, column).map(Number);
    if (named && numbers.some((value, row) => row > 0 && !(value > numbers[row - 1])))
      return mostly(sample, column, Boolean);
    return (
      column === 0 &&
      mostly(sample, column, (cell) => /\d\D+\d|^\p{L}{3}\W\d\d$/u.test(cell) && !isNumber(cell))
    );
  });
  if (unread < 0 || names.length === 1) return;
  throw badFile(
    `Dates such as ${describe(sample[0][unread])} are not understood, so the order of the rows is unknown. Write them as 2024-01-31; or remove that column, and put the oldest row first.`,
  );
}

/** `names` are the words above each column. */
export function findDates(sample: Rows, names: string[]): DateColumn | undefined {
  const options = names.flatMap((_, column): DateColumn[] => {
    const spelling = spellingOf(sample, column, names);
    return spelling ? [{ columns: [column], joint: '', spelling }] : [];
  });
  // A column such as an expiry or a download date has one value throughout.
  const varying = options.filter(({ columns }) => new Set(cellsOf(sample, columns[0])).size > 1);
  const found =
    varying.find(({ spelling }) => spelling === writtenDate) ?? varying.at(0) ?? options.at(0);
  if (found) {
    const [column] = found.columns;
    const dateWords = (index: number): string => names[index].split(' ')[0];
    const twin = options.find(
      ({ columns: [other], spelling }) =>
        other > column + 1 &&
        spelling === found.spelling &&
        (dateWords(other) === dateWords(column) ||
          ![other, column].some((each) => DATE.test(names[each]))),
    );
    return withTime({ ...found, second: twin?.columns[0] }, sample, names);
  }
  const parts = [/^(year|yr|yyyy)$/, /^(month|mon|mm)$/, /^(day|dd)$/].map((part) =>
    names.findIndex((name) => part.test(name)),
  );
  if (parts[0] >= 0 && parts[1] >= 0) {
    const columns = parts.filter((column) => column >= 0);
    return {
      columns,
      joint: '-',
      spelling: writtenDate,
    };
  }
  refuseUnreadDates(sample, names);
  return undefined;
}
