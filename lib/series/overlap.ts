// Where new returns belong in a series that may already have some of them.
import { instantOf } from './calendar.js';
import type { Series } from './data.js';

/** A coarse tick repeats a short value by chance, but not this many digits. */
const TELLING_DIGITS = 7;
/** This many returns in a row that agree to this many SDs are the same days, however they are rounded. */
const ALIKE = { days: 15, within: 0.1 };

/** The first place in `whole` from which it goes on as `part` starts. */
function placeOfStart(part: Float64Array, whole: Float64Array, tolerance: number): number {
  const head = part.subarray(0, ALIKE.days);
  return whole.findIndex((_, place) => {
    if (Math.abs(whole[place] - head[0]) > tolerance) return false;
    const run = whole.subarray(place, place + head.length);
    if (run.some((y, k) => Math.abs(y - head[k]) > tolerance)) return false;
    if (run.length === ALIKE.days)
      return run.filter((y) => Math.abs(y) > tolerance).length > ALIKE.days / 2;
    const isTail = place + run.length === whole.length;
    return (
      isTail &&
      run.every((y, k) => Object.is(y, head[k])) &&
      run.filter(Boolean).join('').replace(/\D/g, '').length >= TELLING_DIGITS
    );
  });
}

/** The first new day that is not older than the series, and its place in the series. */
export function overlapOf(old: Series, added: Series, sd: number): { skip: number; place: number } {
  const { length } = old.returns;
  if (!old.dates || !added.dates) {
    const place = placeOfStart(added.returns, old.returns, ALIKE.within * sd);
    if (place >= 0) return { skip: 0, place };
    const skip =
      added.returns.length > ALIKE.days
        ? placeOfStart(old.returns, added.returns, ALIKE.within * sd)
        : -1;
    return skip >= 0 ? { skip, place: 0 } : { skip: 0, place: length };
  }
  const start = instantOf(old.dates[0]);
  if (Number.isNaN(start)) {
    // Labels that are not dates have no order, so the first that is known decides.
    const places = new Map(old.dates.map((label, day) => [label, day]));
    const skip = added.dates.findIndex((label) => places.has(label));
    return { skip: Math.max(0, skip), place: places.get(added.dates[skip]) ?? length };
  }
  const skip = added.dates.findIndex((date) => !(instantOf(date) < start));
  if (skip < 0) return { skip: added.dates.length, place: 0 };
  const first = instantOf(added.dates[skip]);
  return { skip, place: old.dates.findLastIndex((date) => !(instantOf(date) >= first)) + 1 };
}
