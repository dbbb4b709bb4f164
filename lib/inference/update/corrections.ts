// Days that a fit already has, sent again: the same, corrected by the vendor, or of another series.
import type { Warning } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { instantOf } from '../../series/calendar.js';
import { badSeries, listDays, nameOfDay, type Series } from '../../series/data.js';
import type { Spreads } from '../../series/regressors.js';
import { LEFT_OUT } from '../../series/screen-ranges.js';

/** Adjusted prices are restated at every dividend, which moves a value by less than this many SDs. */
const RESTATED = 0.1;
/** One corrected close changes two returns. */
const ALWAYS_BELIEVED = 2;

const differs = (a: number, b: number, tolerance: number): boolean =>
  Number.isNaN(a) !== Number.isNaN(b) || Math.abs(a - b) > tolerance;

/** The days of `sent` that `held` has otherwise, or lacks. Both start on the same day. Ranges that were left out of `held` are taken out of `sent`. */
export function correctedDays(held: Series, sent: Series, sd: number, spreads: Spreads): number[] {
  const keyOf = ({ dates }: Series, day: number): number | string =>
    dates ? instantOf(dates[day]) || dates[day] : day;
  const places = new Map(filled(held.returns.length, (day) => [keyOf(held, day), day]));
  const last = keyOf(held, held.returns.length - 1);
  const days = filled(sent.returns.length, (day) => day).filter((day) => {
    const key = keyOf(sent, day);
    return places.has(key) || (typeof key === 'number' && key < Number(last));
  });
  for (const day of days)
    if (sent.ranges && held.ranges?.[places.get(keyOf(sent, day)) ?? -1] === LEFT_OUT)
      sent.ranges[day] = LEFT_OUT;
  const changedIn = (ours: Float64Array, theirs: Float64Array, size: number): number[] =>
    days.filter((day) =>
      differs(ours[places.get(keyOf(sent, day)) ?? -1] ?? NaN, theirs[day], RESTATED * size),
    );
  const columns: [string, number[]][] = [
    ['returns', changedIn(held.returns, sent.returns, sd)],
    ...Object.keys(sent.regressors).map((name): [string, number[]] => [
      `values of ${name}`,
      changedIn(held.regressors[name], sent.regressors[name], spreads[name].sd / 100),
    ]),
  ];
  for (const [name, changed] of columns) {
    if (changed.length <= Math.max(ALWAYS_BELIEVED, days.length / 2)) continue;
    throw badSeries(
      `The new ${name} differ from the fit's on ${changed.length} of the ${days.length} days that they share, last on ${nameOfDay(sent, changed[changed.length - 1])}. Check that it is the same series, read in the same way.`,
    );
  }
  const ranges = held.ranges && sent.ranges ? changedIn(held.ranges, sent.ranges, sd) : [];
  return [...new Set([...ranges, ...columns.flatMap(([, changed]) => changed)])].sort(
    (a, b) => a - b,
  );
}

export function correctionWarnings(sent: Series, days: number[]): Warning[] {
  const message = `The new data correct what the fit had for ${listDays(sent, days)}. The new values have been taken, and the series fitted again.`;
  return days.length > 0 ? [{ code: 'DAYS_CORRECTED', message }] : [];
}
