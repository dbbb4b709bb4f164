// Days without trading. A price that stands still says nothing of the volatility, so those days are
// missing, and the first return after them has the variance of them all.
import { warning, type Warning } from '../warnings.js';
import { nameOfDay, type Series } from './data.js';
import { aboutUnseenDays } from './odd-days.js';

/** One or two unchanged closes come by chance, or are holidays that a vendor has filled in. */
export const SHORTEST_HALT = 3;

/** The name under which the native code takes the log of the days that each return spans. */
export const SPAN = 'span';

/** The series as it was given, with a return of zero on each day of a halt. */
export function withZeros(series: Series): Series {
  const { idle } = series;
  if (!idle) return series;
  const returns = series.returns.map((y, day) => (idle[day + 1] > 0 ? 0 : y));
  return { ...series, returns, idle: null };
}

export function withHalts(series: Series): Series {
  const { returns } = series;
  let idle: Float64Array | undefined;
  let halted = 0;
  for (let end = 0, run = 0; end <= returns.length; end++) {
    if (returns[end] === 0) {
      run++;
      continue;
    }
    if (run >= SHORTEST_HALT) {
      idle ??= new Float64Array(returns.length + 1);
      for (let days = 1; days <= run; days++) idle[end - run + days] = days;
      halted += run;
    }
    run = 0;
  }
  if (!idle) return series;
  const counts = idle;
  // A series that mostly stands still is left as it is, for the screening to refuse.
  if (halted > returns.length / 2) return series;
  return { ...series, idle, returns: returns.map((y, day) => (counts[day + 1] > 0 ? NaN : y)) };
}

/** How many days the return of a day spans. It may be the day after the last. */
export const spanOn = ({ idle }: Series, day: number): number => 1 + (idle?.[day] ?? 0);

export const haltedDays = ({ idle }: Series): number =>
  idle?.subarray(1).filter(Boolean).length ?? 0;

export function haltWarning(
  days: string,
  idleNow: number,
  facts?: Pick<Warning, 'severity' | 'date'>,
): Warning {
  const now =
    idleNow > 0
      ? ` Trading has not resumed, so the next forecast is of the move on reopening, over ${idleNow + 1} days.`
      : '';
  return warning(
    'NO_TRADING',
    `There was no new price ${days}. Those days are taken as missing, and the first return after them as spanning the gap.${now} If the market was closed, remove those rows. If the prices are stale or missing, correct them.`,
    facts,
  );
}

export function haltWarnings(series: Series): Warning[] {
  const { idle, returns } = series;
  const total = haltedDays(series);
  if (!idle || total === 0) return [];
  const end = idle.findLastIndex(Boolean);
  const first = Math.max(0, end - idle[end]);
  const last = `from ${nameOfDay(series, first)} to ${nameOfDay(series, end - 1)}`;
  const days = total > end - first ? `on ${total} days, lastly ${last}` : last;
  return [haltWarning(days, idle[returns.length], aboutUnseenDays(series, total, end - 1))];
}
