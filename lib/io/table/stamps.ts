// A column of dates that have been taken apart, and the order of day and month that suits them all.
import { filled, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { DAY } from '../../series/calendar.js';
import { countOutOfOrder, DATE_ORDERS, type DateOrder, type Stamp } from '../cells/dates.js';
import { countWhere, picked, type Indices } from '../cells/indices.js';
import { ambiguous } from '../cells/refusals.js';

/**
 * For each row: its day since 1970 under each order, a bit for each order that its spelling allows
 * (none if it has no date), and its time. An object for each would take five times the memory.
 */
export type Stamps = Record<DateOrder | 'orders' | 'time' | 'offset', Int32Array>;

export const NO_SUCH_DAY = -(2 ** 30);
/** A two-digit year further ahead than this is of the last century. */
const LATEST_SHORT_YEAR = (new Date().getUTCFullYear() % 100) + 5;
const SHORTEST_MONTH = 28;
const BITS = { dmy: 1, mdy: 2, ymd: 4 };

function dayOf(year: number, month: number, day: number): number {
  const fullYear = year >= 100 ? year : year + (year <= LATEST_SHORT_YEAR ? 2000 : 1900);
  const instant = Date.UTC(fullYear, month - 1, day);
  const exists =
    month >= 1 &&
    month <= 12 &&
    day >= 1 &&
    (day <= SHORTEST_MONTH || instant < Date.UTC(fullYear, month, 1));
  return exists ? instant / DAY : NO_SUCH_DAY;
}

function dayUnder({ fields, orders }: Stamp, order: DateOrder): number {
  if (!orders.includes(order)) return NO_SUCH_DAY;
  if (order === 'ymd') return dayOf(fields[0], fields[1], fields[2]);
  return order === 'dmy'
    ? dayOf(fields[2], fields[1], fields[0])
    : dayOf(fields[2], fields[0], fields[1]);
}

export function stampsOf(length: number, stampAt: (row: number) => Stamp | undefined): Stamps {
  const [dmy, mdy, ymd, orders, time, offset] = filled(6, () => new Int32Array(length));
  let allowed: Stamp['orders'] = [];
  let bits = 0;
  for (let row = 0; row < length; row++) {
    const stamp = stampAt(row);
    if (!stamp) continue;
    if (stamp.orders.length === 1) {
      dmy[row] = mdy[row] = ymd[row] = dayUnder(stamp, stamp.orders[0]);
    } else {
      dmy[row] = dayUnder(stamp, 'dmy');
      mdy[row] = dayUnder(stamp, 'mdy');
      ymd[row] = dayUnder(stamp, 'ymd');
    }
    if (stamp.orders !== allowed) {
      allowed = stamp.orders;
      bits = sum(allowed.map((order) => BITS[order]));
    }
    orders[row] = bits;
    // Pages that are never written take no memory.
    if (stamp.time) time[row] = stamp.time;
    if (stamp.offset) offset[row] = stamp.offset;
  }
  return { dmy, mdy, ymd, orders, time, offset };
}

export function pickStamps(stamps: Stamps, rows: Indices): Stamps {
  return mapValues(stamps, (column) => picked(column, rows)) as Stamps;
}

/** Midnight UTC on each day as written, or NaN if there is no such day. */
export function daysOf(stamps: Stamps, order: DateOrder): Float64Array {
  const days = stamps[order];
  const midnights = new Float64Array(days.length);
  for (let row = 0; row < days.length; row++)
    midnights[row] = days[row] === NO_SUCH_DAY ? NaN : days[row] * DAY;
  return midnights;
}

/** The first row whose date can be read in more than one order, or -1. */
export function firstOpen({ orders }: Stamps): number {
  for (let row = 0; row < orders.length; row++) if (orders[row] & (orders[row] - 1)) return row;
  return -1;
}

/** The one order under which every date exists and, if that leaves several, they are in sequence. */
export function findOrder(stamps: Stamps, open: number, example: string): DateOrder {
  const readings = DATE_ORDERS.filter((order) => stamps.orders[open] & BITS[order]).map((order) => {
    const days = daysOf(stamps, order);
    return {
      order,
      days,
      impossible: countWhere(days.length, (row) => Number.isNaN(days[row])),
      disorder: countOutOfOrder(days).count,
    };
  });
  const fewest = Math.min(...readings.map(({ impossible }) => impossible));
  const possible = readings.filter(({ impossible }) => impossible === fewest);
  // With an impossible date under every order, whoever reads it reports it.
  if (possible.length === 1 || fewest > 0) return possible[0].order;
  const inSequence = possible.filter(({ disorder }) => disorder === 0);
  const alike = inSequence.every(({ days }) =>
    days.every((day, i) => day === inSequence[0].days[i]),
  );
  if (inSequence.length > 0 && alike) return inSequence[0].order;
  // Nobody puts the month first with points.
  if (/^\d\d?\.\s?\d\d?\.\s?\d{4}/.test(example)) return 'dmy';
  throw ambiguous(
    `Dates such as "${example}" can be read in more than one order.`,
    'dateOrder',
    possible.map(({ order }) => order),
  );
}
