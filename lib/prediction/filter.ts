// Starts a live filter: after a fit, from a saved state, or before any data.
import { messageOf, VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { subjectOf } from '../inference/from-fit.js';
import { remembered } from '../inference/likelihood/forgetting.js';
import type { Fit } from '../inference/result.js';
import { filled } from '../math/linear.js';
import { averagesOn, steadyAverages } from '../model/averages.js';
import { modelOf, type Model, type ModelName } from '../model/compose.js';
import { checkParameters, named, ownNames, packDraws } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { instructionSet } from '../native/machine.js';
import { checkMeasure, checkY0 } from '../series/check.js';
import { sliceSeries } from '../series/data.js';
import { afterReturn } from '../series/extremes.js';
import { spanOn } from '../series/halts.js';
import { nestRegressors } from '../series/regressors.js';
import { checkKeys, isRecord } from '../validate.js';
import { usualValues } from './extrapolation.js';
import { FilterHandle } from './filter-handle.js';
import { checkState, type FilterState } from './filter-state.js';
import type { Filter, FilterOptions } from './filter-types.js';
import { LIVE_RESOLUTION } from './live-settings.js';
import { shiftsOf, wrap } from './running-filter.js';

function nativeFilter(model: Model, parameters: Draw, y0: number): FilterHandle {
  // The regressors reach it as one shift a day.
  const draws = packDraws([parameters], ownNames(model));
  return new FilterHandle({
    family: model.family.name,
    draws,
    instructionSet: instructionSet(),
    resolution: LIVE_RESOLUTION,
    centre: 0,
    y0,
  });
}

function resume(state: FilterState): Filter {
  const model = modelOf(state.model, state.parameters);
  const parameters = checkParameters(model, state.parameters);
  const handle = nativeFilter(model, parameters, 0);
  try {
    const averages = checkState(model, state);
    for (const place of [state.beforeZeros ?? state, state])
      handle.native.restore({ ...place, predicted: Float64Array.from(place.predicted) });
    return wrap(model, parameters, handle, {
      ...state,
      averages,
      usual: structuredClone(state.usual),
      beforeZeros: structuredClone(state.beforeZeros),
    });
  } catch (cause) {
    const message = `The filter's state cannot be resumed (${messageOf(cause)}). Pass what save() returned, unchanged.`;
    throw new VolgridError('INVALID_FIT', message, { cause });
  }
}

function carryOn(fit: Fit): Filter {
  const { model, series: whole, centre } = subjectOf(fit);
  const parameters = { ...named(fit.estimate) };
  // Zeros at the end may be the start of a halt, so the filter takes them itself.
  const end = whole.returns.findLastIndex((y) => y !== 0) + 1 || whole.returns.length;
  const series = sliceSeries(whole, 0, end);
  const recent = remembered(series, [parameters]);
  const { returns, y0, regressors } = recent;
  const shifts = filled(returns.length, (day) =>
    shiftsOf(model, parameters, (name) => regressors[name][day]),
  );
  const handle = nativeFilter(model, parameters, y0);
  handle.native.absorb({
    returns,
    means: Float64Array.from(shifts, ([mean]) => mean),
    logVariances: Float64Array.from(
      shifts,
      ([, logVariance], day) => logVariance + Math.log(spanOn(recent, day)),
    ),
  });
  const live = wrap(model, parameters, handle, {
    repeats: 0,
    recent: returns.reduce(({ size }, y) => afterReturn(size, y), {
      size: fit.summary.sd || 1,
      ratio: 0,
    }),
    idle: spanOn(series, end) - 1,
    units: series.units,
    compounding: series.compounding,
    usualSize: Math.exp(centre / 2),
    averages: averagesOn(model, series, series.returns.length),
    usual: model.regressors.length > 0 ? usualValues(model, series, parameters) : undefined,
  });
  for (let day = end; day < whole.returns.length; day++) {
    const row = Object.fromEntries(
      model.regressors.map((name) => [name, whole.regressors[name][day]]),
    );
    live.update(0, { range: whole.ranges?.[day], regressors: nestRegressors(row) });
  }
  return live;
}

/**
 * A filter that carries on from the end of a fit, at its `estimate`; or starts before any data,
 * from a model and parameters; or resumes from a saved state.
 *
 * @example
 * const live = createFilter(result);
 * live.update(-1.2);
 * live.valueAtRisk(0.01);
 */
export function createFilter<Name extends ModelName = ModelName>(
  source: Fit<Name> | FilterOptions<Name> | FilterState,
): Filter<Name>;
export function createFilter(source: Fit | FilterOptions | FilterState): Filter {
  if (isRecord(source) && 'format' in source) return resume(source as unknown as FilterState);
  if (isRecord(source) && 'diagnostics' in source) return carryOn(checkFit(source));
  const given = checkKeys('the argument of createFilter', source, [
    'model',
    'parameters',
    'y0',
    'averages',
    'units',
    'compounding',
  ]);
  const model = modelOf(given.model, given.parameters);
  const parameters = checkParameters(model, given.parameters);
  const averages = steadyAverages(model, parameters, given.averages);
  return wrap(model, parameters, nativeFilter(model, parameters, checkY0(given.y0)), {
    repeats: 0,
    averages,
    ...checkMeasure(given),
  });
}
