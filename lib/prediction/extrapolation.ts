// Values of a regressor that the fit has not seen the like of.
import type { Warning } from '../errors.js';
import type { Numbers } from '../math/statistics.js';
import type { Model } from '../model/compose.js';
import type { Series } from '../series/data.js';
import { summariseSeries } from '../series/summary.js';
import type { Range } from '../validate.js';

/** A value may lie this many of the column's SDs beyond those that were fitted. */
const FAR_OUTSIDE = 3;

/** A value in other units than the fit's would give a wild forecast. */
export function extrapolationWarnings(
  model: Model,
  seen: Record<string, Range>,
  given: Record<string, Numbers>,
): Warning[] {
  return model.regressors.flatMap((name): Warning[] => {
    const { lowest, highest } = seen[name];
    const far = given[name].find((value) => value < lowest || value > highest);
    if (far === undefined) return [];
    const message = `The value ${far} of ${name} is far outside those that were fitted, so the forecast extrapolates. Check its units.`;
    return [{ code: 'UNUSUAL_REGRESSOR', message }];
  });
}

/** The values of each of the user's regressors that the fit can speak for. */
export function usualValues(model: Model, { regressors }: Series): Record<string, Range> {
  return Object.fromEntries(
    model.regressors.map((name) => {
      const { minimum, maximum, sd } = summariseSeries(regressors[name], 0);
      // A quantity that was always well above zero is in other units if it is now next to it.
      const lowest = Math.max(minimum - FAR_OUTSIDE * sd, minimum > 0 ? minimum / 10 : -Infinity);
      return [name, { lowest, highest: maximum + FAR_OUTSIDE * sd }];
    }),
  );
}
