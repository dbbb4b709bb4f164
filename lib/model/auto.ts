// model: 'auto'. docs/forecasting.md has the scores by which these two were chosen.
import type { Series } from '../series/data.js';
import { regressorsAmong } from '../series/regressors.js';
import { hasEnoughRanges } from '../series/screen-ranges.js';
import { checkModel, type Model, type ModelOf } from './compose.js';

export const AUTO = {
  withRanges: 'svc-t-skew-lev-range',
  closesAlone: 'svc-t-skew-lev-slow',
} as const satisfies Record<string, ModelOf<'auto'>>;

/** The model for a series, with its regressors. */
export function chooseModel(choice: unknown, series: Series): Model {
  const regressors = regressorsAmong(series.regressors);
  if (choice !== 'auto') return checkModel(choice, regressors);
  return checkModel(hasEnoughRanges(series) ? AUTO.withRanges : AUTO.closesAlone, regressors);
}
