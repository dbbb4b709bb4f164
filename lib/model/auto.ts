// model: 'auto'. docs/forecasting.md has the scores by which these two were chosen.
import { joined } from '../math/linear.js';
import { sliceSeries, type Series } from '../series/data.js';
import { regressorsAmong } from '../series/regressors.js';
import { soundRanges } from '../series/screen-ranges.js';
import type { Warning } from '../warnings.js';
import { checkModel, type Model, type ModelOf } from './compose.js';

export const AUTO = {
  withRanges: 'svc-t-skew-lev-range',
  closesAlone: 'svc-t-skew-lev-slow',
} as const satisfies Record<string, ModelOf<'auto'>>;

export interface Chosen {
  model: Model;
  /** The series, less any ranges that 'auto' has left out. */
  series: Series;
  isAuto: boolean;
  warnings: Warning[];
}

/** The model for a series, with its regressors. 'auto' looks only at the days before `seen`. */
export function chooseModel(choice: unknown, series: Series, seen = series.returns.length): Chosen {
  const regressors = regressorsAmong(series.regressors);
  if (choice !== 'auto')
    return { model: checkModel(choice, regressors), series, isAuto: false, warnings: [] };
  const { ranges, warnings } = soundRanges(sliceSeries(series, 0, seen));
  return {
    model: checkModel(ranges ? AUTO.withRanges : AUTO.closesAlone, regressors),
    series: {
      ...series,
      ranges: ranges && series.ranges && joined(ranges, series.ranges.subarray(seen)),
    },
    isAuto: true,
    warnings,
  };
}
