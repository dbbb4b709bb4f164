// Puts a table's rows in order of time, and spells their dates in ISO form.
import { numbersOf } from '../../math/linear.js';
import { ascendingOrder, sum } from '../../math/statistics.js';
import { DAY } from '../../series/calendar.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { countOutOfOrder, type DateOrder } from '../cells/dates.js';
import { countWhere, indicesUpTo, keep, type Indices } from '../cells/indices.js';
import { badFile } from '../cells/refusals.js';
import type { RowStore } from '../cells/row-store.js';
import { dateIn } from './date-column.js';
import { spellerOf, type Moments } from './moments.js';
import { daysOf, findOrder, firstOpen, NO_SUCH_DAY, type Stamps } from './stamps.js';
import type { Table } from './table.js';

/** Two rows with one date: the one that is kept, and the other. */
export type Repeat = [kept: number, dropped: number];

export interface Timeline {
  /** Indices into the table's rows, oldest first. */
  order: Indices;
  /** There is a moment for each of the table's rows. */
  moments: Moments | null;
  /** Harmless only for a column that has the same value in both. */
  repeats: Repeat[];
  /** Absent if the dates have only one reading. */
  dateOrder?: DateOrder;
  remarks: string[];
  warnings: Warning[];
}

const ORDER_IN_WORDS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

function countsDown(rows: RowStore): Warning[] {
  const falling =
    rows.length > 2 &&
    rows.widthOf(0) > 1 &&
    rows.find((row) => Number(rows.cell(row, 0)) !== Number(rows.cell(0, 0)) - row) < 0;
  const message =
    'The rows are numbered downwards and have no dates, so they may be newest first. If so, reverse them.';
  return falling ? [warning('CHECK_FILE', message)] : [];
}

function instantsOf(days: Float64Array, { time, offset }: Stamps): Float64Array {
  let instants = days;
  for (let row = 0; row < days.length; row++) {
    if (time[row] + offset[row] === 0) continue;
    if (instants === days) instants = days.slice();
    instants[row] += time[row] + offset[row];
  }
  return instants;
}

function hasSeveralTimesADay(days: Float64Array, times: Int32Array): boolean {
  if (countWhere(times.length, (row) => times[row] !== times[0]) === 0) return false;
  const sorted = countOutOfOrder(days).count === 0 ? days : days.toSorted();
  // A stray second row for a day is a repeat, not a change of frequency.
  return (
    countWhere(days.length, (k) => k === 0 || sorted[k] !== sorted[k - 1]) < 0.75 * days.length
  );
}

function orderOf(instants: Float64Array): Indices {
  let falls = 0;
  for (let row = 1; row < instants.length; row++) if (instants[row] < instants[row - 1]) falls++;
  if (falls === 0) return indicesUpTo(instants.length);
  return falls === instants.length - 1
    ? indicesUpTo(instants.length).reverse()
    : new Int32Array(ascendingOrder(instants));
}

export function findTimeline({ rows, dates }: Table, givenOrder: DateOrder | undefined): Timeline {
  if (!dates) {
    const order = indicesUpTo(rows.length);
    return {
      order,
      moments: null,
      repeats: [],
      remarks: ['no dates, so taken as oldest first'],
      warnings: countsDown(rows),
    };
  }
  const { stamps } = dates;
  const open = firstOpen(stamps);
  const dateOrder =
    givenOrder ?? (open < 0 ? 'ymd' : findOrder(stamps, open, dateIn(rows, open, dates)));
  const days = daysOf(stamps, dateOrder);
  const impossible = stamps[dateOrder].indexOf(NO_SUCH_DAY);
  if (impossible >= 0) {
    const reading = open < 0 ? '' : `, read ${ORDER_IN_WORDS[dateOrder]} like the others,`;
    throw badFile(
      `The date ${describe(dateIn(rows, impossible, dates))} in row ${rows.numbers[impossible]}${reading} does not exist. Correct it.`,
    );
  }

  const instants = instantsOf(days, stamps);
  const { falling, count: misplaced } = countOutOfOrder(instants);
  const isIntraday = hasSeveralTimesADay(days, stamps.time);
  const moments = { instants: isIntraday ? instants : days, isIntraday };
  const repeats: Repeat[] = [];
  let previous = -1;
  const order = keep(orderOf(instants), (row) => {
    if (previous >= 0 && moments.instants[row] === moments.instants[previous])
      repeats.push([previous, row]);
    else previous = row;
    return previous === row;
  });
  const remarks = [
    ...(open < 0 ? [] : [`dates read ${ORDER_IN_WORDS[dateOrder]}`]),
    ...(misplaced > 0 ? ['rows sorted by date'] : falling ? ['newest first, reversed'] : []),
  ];
  const stray =
    misplaced === 0
      ? 0
      : instants.findIndex((instant, row) => row > 0 && instant < instants[row - 1] !== falling);
  const message = `The rows were not in date order, first at row ${rows.numbers[stray]}, and have been sorted. Check that no date is mistyped.`;
  return {
    order,
    moments,
    repeats,
    dateOrder: open < 0 ? undefined : dateOrder,
    remarks,
    warnings: misplaced > 0 ? [warning('CHECK_FILE', message)] : [],
  };
}

/** A long gap passes both of these. They are looser than an update's limit, since decades of prices hold a few long closures. */
const LONG_GAP = { steps: 5, days: 21 };

/** Breaks of over a week that are this many, and this share of the time, are no market's holidays. */
const MANY_BREAKS = { days: 7, count: 10, share: 0.2 };

/** `rows` are the rows whose prices are used, oldest first. */
export function gapWarning({ moments }: Timeline, rows: Indices): Warning[] {
  if (!moments) return [];
  const { instants } = moments;
  const gapAt = (k: number): number => (instants[rows[k + 1]] - instants[rows[k]]) / DAY;
  let k = 0;
  for (let next = 1; next < rows.length - 1; next++) if (gapAt(next) > gapAt(k)) k = next;
  const longest = gapAt(k);
  if (!(longest > MANY_BREAKS.days)) return [];
  const gaps = numbersOf(rows.length - 1, gapAt).sort();
  const least = LONG_GAP.steps * gaps[gaps.length >> 1];
  const breaks = gaps.filter((gap) => gap > Math.max(least, MANY_BREAKS.days));
  if (breaks.length >= MANY_BREAKS.count && sum(breaks) > MANY_BREAKS.share * sum(gaps))
    return [
      warning(
        'CHECK_FILE',
        `The prices have ${breaks.length} gaps of over a week. A return across one counts as one period's, so the risk comes out too high. Fill the gaps.`,
      ),
    ];
  if (!(longest > Math.max(least, LONG_GAP.days))) return [];
  const spell = spellerOf(moments);
  const message = `There is no price between ${spell(rows[k])} and ${spell(rows[k + 1])}, so one return spans ${Math.round(longest)} days. Fill the gap, or fit the parts apart.`;
  return [warning('CHECK_FILE', message, { date: spell(rows[k + 1]) })];
}
