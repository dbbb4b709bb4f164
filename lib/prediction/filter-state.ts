// A live filter as plain data.
import { LIMITS } from '../limits.js';
import { checkAverages, type Averages } from '../model/averages.js';
import { formatVersionOf, type Model, type ModelName } from '../model/compose.js';
import type { Parameters } from '../model/parameters.js';
import { between, each, finite, listOf, oneOf, orAbsent, orNull, record, text } from '../schema.js';
import { COMPOUNDINGS, type Compounding } from '../series/data.js';

/** Plain data from which createFilter resumes. */
export interface FilterState {
  format: 'volgrid-filter';
  version: 1 | 2;
  model: ModelName;
  parameters: Parameters;
  lag: number;
  /** How many returns in a row have equalled `lag`. */
  repeats: number;
  firstState: number;
  predicted: number[];
  /** The averages of -slow and -range, for the coming day. */
  averages?: Record<string, number>;
  /** The values of each regressor that raise no warning. */
  usual?: Record<string, { lowest: number; highest: number }>;
  /** A state saved by version 0.1.0 has none of these. `oddRun` counts returns far from `usualSize`. */
  units?: string | null;
  compounding?: Compounding;
  usualSize?: number;
  oddRun?: number;
  /** The mean size of recent returns, and the last one's multiple of it. By them a spike is known. */
  recent?: { size: number; ratio: number };
  /** The days of a halt that is under way. */
  idle?: number;
  /** Where it stood before the latest zero returns, in case they turn out to be a halt. */
  beforeZeros?: FilterPlace;
}

export type FilterPlace = Pick<FilterState, 'lag' | 'firstState' | 'predicted' | 'averages'>;

const STATE = record({
  format: oneOf(['volgrid-filter']),
  lag: finite,
  repeats: finite,
  firstState: finite,
  predicted: listOf(finite),
  units: orAbsent(orNull(text)),
  compounding: orAbsent(oneOf(COMPOUNDINGS)),
  usualSize: orAbsent(finite),
  oddRun: orAbsent(finite),
  recent: orAbsent(record({ size: finite, ratio: finite })),
  idle: orAbsent(between(0, LIMITS.returns)),
  beforeZeros: orAbsent(record({ lag: finite, firstState: finite, predicted: listOf(finite) })),
});

/** Returns its averages. */
export function checkState(model: Model, state: FilterState): Averages {
  STATE(state, 'state');
  oneOf([formatVersionOf(model)])(state.version, 'state.version');
  if (state.usual !== undefined) {
    record(each(model.regressors, record({ lowest: finite, highest: finite })))(
      state.usual,
      'state.usual',
    );
  }
  if (state.beforeZeros) checkAverages(model, state.beforeZeros.averages, () => NaN);
  return checkAverages(model, state.averages, () => NaN);
}
