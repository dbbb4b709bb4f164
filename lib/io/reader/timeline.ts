// Puts a table's rows in order of time, and spells their dates in ISO form.
import type { Warning } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { ascendingOrder } from '../../math/statistics.js';
import { DAY } from '../../model/calendar.js';
import { describe } from '../../validate.js';
import type { Rows } from './cells.js';
import { countOutOfOrder, dayOf, findOrder, type DateOrder } from './dates.js';
import { badFile } from './refusals.js';
import type { Table } from './table.js';

/** Two rows with one date: the one that is kept, and the other. */
export type Repeat = [kept: number, dropped: number];

export interface Timeline {
  /** Indices into the table's rows, oldest first. */
  order: number[];
  /** For each of the table's rows. */
  labels: string[] | null;
  instants: number[] | null;
  /** Harmless only for a column that has the same value in both. */
  repeats: Repeat[];
  remarks: string[];
  warnings: Warning[];
}

const ORDER_IN_WORDS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** Several times quicker than toISOString. */
function isoDay(instant: number): string {
  const date = new Date(instant);
  const padded = (part: number): string => (part < 10 ? `0${part}` : `${part}`);
  return `${date.getUTCFullYear()}-${padded(date.getUTCMonth() + 1)}-${padded(date.getUTCDate())}`;
}

function countsDown(rows: Rows): Warning[] {
  const falling =
    rows.length > 2 &&
    rows[0].length > 1 &&
    rows.every((row, i) => Number(row[0]) === Number(rows[0][0]) - i);
  const message =
    'The rows are numbered downwards and have no dates, so they may be newest first. If so, reverse them.';
  return falling ? [{ code: 'CHECK_FILE', message }] : [];
}

export function findTimeline(
  { rows, rowNumbers, dates }: Table,
  givenOrder: DateOrder | undefined,
): Timeline {
  if (!dates) {
    const order = filled(rows.length, (index) => index);
    return {
      order,
      labels: null,
      instants: null,
      repeats: [],
      remarks: ['no dates, so taken as oldest first'],
      warnings: countsDown(rows),
    };
  }
  const { stamps, cellOf } = dates;
  const open = stamps.findIndex(({ orders }) => orders.length > 1);
  const dateOrder = givenOrder ?? findOrder(stamps, open < 0 ? '' : cellOf(rows[open]));
  const days = stamps.map((stamp) => dayOf(stamp, dateOrder));
  const impossible = days.findIndex(Number.isNaN);
  if (impossible >= 0) {
    const reading = open < 0 ? '' : `, read ${ORDER_IN_WORDS[dateOrder]} like the others,`;
    throw badFile(
      `The date ${describe(cellOf(rows[impossible]))} in row ${rowNumbers[impossible]}${reading} does not exist. Correct it.`,
    );
  }

  const instants = days.map((day, row) => day + stamps[row].time + stamps[row].offset);
  const { falling, count: misplaced } = countOutOfOrder(instants);
  const distinctDays = new Set(days).size;
  // A stray second row for a day is a repeat, not a change of frequency.
  const intraday =
    distinctDays < 0.75 * days.length && stamps.some(({ time }) => time !== stamps[0].time);
  const labels = days.map((day, row) =>
    intraday ? new Date(instants[row]).toISOString().replace('.000Z', 'Z') : isoDay(day),
  );
  const order: number[] = [];
  const repeats: Repeat[] = [];
  for (const row of ascendingOrder(instants)) {
    const previous = order[order.length - 1];
    if (order.length > 0 && labels[row] === labels[previous]) repeats.push([previous, row]);
    else order.push(row);
  }
  const remarks = [
    ...(open < 0 ? [] : [`dates read ${ORDER_IN_WORDS[dateOrder]}`]),
    ...(misplaced > 0 ? ['rows sorted by date'] : falling ? ['newest first, reversed'] : []),
  ];
  const stray = instants.findIndex(
    (instant, row) => row > 0 && instant < instants[row - 1] !== falling,
  );
  const message = `The rows were not in date order, first at row ${rowNumbers[stray]}, and have been sorted. Check that no date is mistyped.`;
  return {
    order,
    labels,
    instants,
    repeats,
    remarks,
    warnings: misplaced > 0 ? [{ code: 'CHECK_FILE', message }] : [],
  };
}

/** Longer than any closure of a market but a few, as a multiple of the usual step and in days. */
const LONG_GAP = { steps: 5, days: 21 };

/** `rows` are the rows whose prices are used, oldest first. */
export function gapWarning({ instants, labels }: Timeline, rows: number[]): Warning[] {
  if (!instants || !labels) return [];
  const gaps = Float64Array.from(
    rows.slice(1),
    (row, k) => (instants[row] - instants[rows[k]]) / DAY,
  );
  const sorted = gaps.toSorted();
  const longest = sorted[sorted.length - 1];
  if (!(longest > LONG_GAP.days && longest > LONG_GAP.steps * sorted[sorted.length >> 1]))
    return [];
  const k = gaps.indexOf(longest);
  const message = `There is no price between ${labels[rows[k]]} and ${labels[rows[k + 1]]}, so one return spans ${Math.round(longest)} days. Fill the gap, or fit the parts apart.`;
  return [{ code: 'CHECK_FILE', message }];
}
