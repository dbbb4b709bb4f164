// Values of a regressor that the fit has not seen the like of.
import { moments, sortedQuantile, type Numbers } from '../math/statistics.js';
import type { Model } from '../model/compose.js';
import type { Draw } from '../model/parts/part.js';
import type { Series } from '../series/data.js';
import { columnOf, equationOf } from '../series/regressors.js';
import { observedOf, summariseSeries } from '../series/summary.js';
import type { Range } from '../validate.js';
import { warning, type Warning } from '../warnings.js';

/** A value may lie this many of the column's SDs beyond those that were fitted. */
const FAR_OUTSIDE = 3;

/** An effect is known only as far as this many fitted days reach. A single crash does not show it. */
const SUPPORTING_DAYS = 10;
/** A value that recurs this often is an event's marker, whose effect has been seen. */
const RECURRING = 3;
/** Beyond there, a regressor may multiply the volatility by this, or move the mean by this many SDs. */
const LARGEST_UNSUPPORTED = 2.5;
/** The slope of a regressor is learnt from its ordinary values, which are all but this share. */
const UNUSUAL_SHARE = 0.025;
/** Above those, it may give this many times the volatility that its logarithm would at the same slope. */
const LARGEST_OVERSHOOT = 1.1;

/** A size's ordinary values reach this many times as far above their median as below it. A logarithm's do not. */
const SIZE_SKEW = 2;

/** Volatility grows exponentially with a regressor, where a size such as the VIX is in proportion to it. */
function overshootsFrom(ordinary: number, slope: number): number {
  // slope (x - ordinary - ordinary log(x / ordinary)) = 2 log LARGEST_OVERSHOOT, to second order.
  const excess = (2 * Math.log(LARGEST_OVERSHOOT)) / (slope * ordinary);
  return ordinary * (1 + Math.sqrt(2 * excess) + (2 * excess) / 3);
}

export function extrapolationWarnings(
  model: Model,
  seen: Record<string, Range>,
  given: Record<string, Numbers>,
): Warning[] {
  return model.regressors.flatMap((name): Warning[] => {
    const { lowest, highest } = seen[name];
    const far = given[name].find((value) => value < lowest || value > highest);
    if (far === undefined) return [];
    const message = `The value ${far} of ${name} takes the forecast far beyond anything that the fit has seen often, so it is an extrapolation. Check its units. For a volatility such as the VIX, use its logarithm (--variance ${columnOf(name)}:lagged:log).`;
    return [warning('UNUSUAL_REGRESSOR', message)];
  });
}

/** The values of each of the user's regressors that the fit can speak for. */
export function usualValues(
  model: Model,
  { regressors, returns }: Series,
  parameters: Draw,
): Record<string, Range> {
  return Object.fromEntries(
    model.regressors.map((name) => {
      const { minimum, maximum, sd } = summariseSeries(regressors[name], 0);
      const effect =
        equationOf(name) === 'variance'
          ? 2 * Math.log(LARGEST_UNSUPPORTED)
          : LARGEST_UNSUPPORTED * Math.sqrt(moments(observedOf(returns)).variance);
      const reach = effect / Math.abs(parameters[name]);
      const rising = regressors[name].toSorted();
      const [low, high] = [rising, rising.toReversed()].map((sorted) =>
        sorted[0] === sorted[RECURRING - 1]
          ? sorted[0]
          : sorted[Math.min(SUPPORTING_DAYS, sorted.length) - 1],
      );
      // A quantity that was always well above zero is in other units if it is now next to it.
      const least = minimum > 0 ? minimum / 10 : -Infinity;
      const ordinary = high === maximum ? high : sortedQuantile(rising, 1 - UNUSUAL_SHARE);
      const median = sortedQuantile(rising, 0.5);
      const isSize =
        equationOf(name) === 'variance' &&
        minimum > 0 &&
        parameters[name] > 0 &&
        ordinary - median > SIZE_SKEW * (median - sortedQuantile(rising, UNUSUAL_SHARE));
      const overshoots = isSize ? overshootsFrom(ordinary, parameters[name]) : Infinity;
      return [
        name,
        {
          lowest: Math.max(minimum - FAR_OUTSIDE * sd, least, low - reach),
          highest: Math.min(maximum + FAR_OUTSIDE * sd, high + reach, overshoots),
        },
      ];
    }),
  );
}
