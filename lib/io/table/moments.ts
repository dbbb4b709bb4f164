// Dates as numbers, and their ISO spelling.
import { filled } from '../../math/linear.js';
import { DAY } from '../../series/calendar.js';

/** Dates before they are spelt. A file with one row a day has the midnight of each day as written. */
export interface Moments {
  instants: Float64Array;
  isIntraday: boolean;
}

/** One for each second. */
const MOST_TIMES = 86_400;
const TWO_DIGITS = filled(32, (number) => String(number).padStart(2, '0'));

/** toISOString is slow, so it spells each month and each time of day only once. */
export function spellerOf({ instants, isIntraday }: Moments): (index: number) => string {
  let month = { start: NaN, end: NaN, spelt: '' };
  let day = { midnight: NaN, spelt: '' };
  const times = new Map<number, string>();
  return (index) => {
    const instant = instants[index];
    const midnight = Math.floor(instant / DAY) * DAY;
    if (!(instant >= month.start && instant < month.end)) {
      const date = new Date(midnight);
      const start = date.setUTCDate(1);
      const spelt = date.toISOString().slice(0, -'01T00:00:00.000Z'.length);
      month = { start, end: date.setUTCMonth(date.getUTCMonth() + 1), spelt };
    }
    if (midnight !== day.midnight)
      day = { midnight, spelt: month.spelt + TWO_DIGITS[1 + (midnight - month.start) / DAY] };
    if (!isIntraday) return day.spelt;
    let time = times.get(instant - midnight);
    if (time === undefined) {
      time = new Date(instant - midnight)
        .toISOString()
        .slice('1970-01-01'.length)
        .replace('.000Z', 'Z');
      if (times.size < MOST_TIMES) times.set(instant - midnight, time);
    }
    return day.spelt + time;
  };
}
