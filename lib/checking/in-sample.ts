// Whether a fit has seen the days that it is tested on.
import { correlation } from '../math/statistics.js';
import { instantOf } from '../series/calendar.js';
import type { Series } from '../series/data.js';
import { warning, type Warning } from '../warnings.js';

/** Two series that share this many returns exactly share the days. */
const EXACT_RUN = 5;
/** So do two that move together this closely for this long, however they are rounded or scaled. */
const ALIKE = { days: 30, correlation: 0.98 };

function isSameRun(a: Float64Array, b: Float64Array): boolean {
  if (a.length === EXACT_RUN) return a.every((y, k) => y === b[k]);
  // The signs too, or one crash in each would make them alike.
  return correlation(a, b) > ALIKE.correlation && a.filter((y, k) => y * b[k] < 0).length <= 1;
}

/** Whether the last days of `source` turn up in `values`, ending on the day `from` or later. */
function endsWithin(source: Float64Array, values: Float64Array, from: number): boolean {
  return [EXACT_RUN, ALIKE.days].some((length) => {
    const run = source.subarray(-length);
    if (run.length < length || run.every((y) => y === run[0])) return false;
    const largest = run.indexOf(Math.max(...run));
    const smallest = run.indexOf(Math.min(...run));
    for (let end = Math.max(from + 1, length); end <= values.length; end++) {
      const first = end - length;
      if (
        values[first + largest] > values[first + smallest] &&
        isSameRun(run, values.subarray(first, end))
      )
        return true;
    }
    return false;
  });
}

function sharesDays(fitted: Series, series: Series, start: number): boolean {
  if (fitted.dates && series.dates) {
    // As instants, so that 2024-05-02 meets 2024-05-02T00:00:00Z.
    const keyOf = (date: string): number | string => instantOf(date) || date;
    const seen = new Set(fitted.dates.map(keyOf));
    if (series.dates.slice(start).some((date) => seen.has(keyOf(date)))) return true;
  }
  const [own, theirs] = [series, fitted].map(({ returns }) => returns.map((y) => y || 0));
  return endsWithin(theirs, own, start) || endsWithin(own, theirs, 0);
}

export function inSampleWarning(fitted: Series, series: Series, start: number): Warning[] {
  const message =
    'The given fit has seen days of the holdout, which flatters the result. Fit the earlier days alone, or leave out parameters.';
  return sharesDays(fitted, series, start) ? [warning('IN_SAMPLE', message)] : [];
}
