// The live filter: one return at a time, at fixed parameters, in constant memory.
import { messageOf, VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { subjectOf } from '../inference/from-fit.js';
import { remembered } from '../inference/likelihood/forgetting.js';
import type { Fit } from '../inference/result.js';
import { filled, mapValues } from '../math/linear.js';
import {
  averagesOn,
  believedRange,
  nextAverages,
  regressorOf,
  steadyAverages,
  usualRange,
  type Averages,
} from '../model/averages.js';
import {
  formatVersionOf,
  hasMoment,
  modelOf,
  type Model,
  type ModelName,
} from '../model/compose.js';
import { checkParameters, named, ownNames, packDraws } from '../model/parameters.js';
import { MU } from '../model/parts/dynamics.js';
import type { Draw } from '../model/parts/part.js';
import { shiftOf } from '../model/parts/regressors.js';
import { instructionSet } from '../native/machine.js';
import { checkLevel, riskOf, riskPlan } from '../risk/levels.js';
import { checkExposure, quoteRisk, type Measure } from '../risk/money.js';
import { checkSide, lossOf, probabilityOf } from '../risk/sides.js';
import { checkMeasure, checkRange, checkY0, isReturn, returnError } from '../series/check.js';
import { sliceSeries } from '../series/data.js';
import { haltWarning, SHORTEST_HALT, spanOn } from '../series/halts.js';
import {
  checkRegressorRow,
  EQUATIONS,
  nestRegressors,
  requireRegressors,
} from '../series/regressors.js';
import { dayRangeWarnings } from '../series/screen-ranges.js';
import { LONG_RUN, tiesWarning } from '../series/screening.js';
import { nextOddRun, ODD_RUN, unitsWarning } from '../series/units.js';
import { checkKeys, inRange, isRecord } from '../validate.js';
import { extrapolationWarnings, usualValues } from './extrapolation.js';
import { FilterHandle } from './filter-handle.js';
import { checkState, type FilterPlace, type FilterState } from './filter-state.js';
import type { Filter, FilterOptions } from './filter-types.js';
import { EXTREME_RESIDUAL, extremeWarning, LIVE_RESOLUTION } from './live-settings.js';
import { noMomentWarning } from './moments.js';

function shiftsOf({ parameters }: Model, draw: Draw, valueOf: (name: string) => number): number[] {
  return EQUATIONS.map((equation) => shiftOf(parameters, equation, draw, valueOf));
}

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

/** A number is let pass, since `returns.map(live.update)` hands on an index. */
function optionsOf<Key extends string>(
  call: string,
  options: unknown,
  known: Key[],
): Partial<Record<Key, unknown>> {
  if (options === undefined || typeof options === 'number') return {};
  return checkKeys(`the options of ${call}`, options, known);
}

/** What a filter remembers besides the probabilities of its states. */
interface Carried
  extends
    Pick<FilterState, 'repeats' | 'usual' | 'usualSize' | 'oddRun' | 'idle' | 'beforeZeros'>,
    Partial<Measure> {
  averages: Averages;
}

function wrap(model: Model, parameters: Draw, handle: FilterHandle, carried: Carried): Filter {
  let { repeats, averages, usualSize, oddRun = 0, idle = 0, beforeZeros } = carried;
  const { usual, units = null, compounding = 'log' } = carried;
  let shift = 0;
  let spanned = false;
  let last = handle.native.save().lag;

  /** Tells the native filter what the regressors add on the coming day. */
  function expect(regressors: unknown): Record<string, number> {
    if (regressors === undefined && model.regressors.length + model.averages.length === 0) {
      if (idle > 0 || spanned) handle.native.expect(0, Math.log1p(idle));
      spanned = idle > 0;
      return {};
    }
    const row = checkRegressorRow(regressors);
    requireRegressors(model.regressors, row, 'on that day');
    const [mean, logVariance] = shiftsOf(
      model,
      parameters,
      (name) => row[name] ?? regressorOf(averages[name]),
    );
    if (!isReturn(mean) || !inRange(logVariance, MU.range)) {
      throw new VolgridError(
        'INVALID_SERIES',
        'The regressors move the forecast beyond what can be computed. Check their units.',
      );
    }
    handle.native.expect(mean, logVariance + Math.log1p(idle));
    shift = logVariance;
    return row;
  }

  function place(): FilterPlace {
    const { lag, firstState, predicted } = handle.native.save();
    return {
      lag,
      firstState,
      predicted: Array.from(predicted),
      ...(model.averages.length > 0 && { averages: { ...averages } }),
    };
  }

  /** The earlier zeros were taken for returns, so it goes back and steps over them. */
  function beginHalt(from: FilterPlace): void {
    handle.native.restore({ ...from, predicted: Float64Array.from(from.predicted) });
    averages = { ...from.averages };
    for (; idle < repeats - 1; idle++) handle.native.update(NaN);
  }

  return {
    model: model.name,
    parameters: Object.freeze({ ...parameters }),
    update(y, options) {
      if (!isReturn(y)) throw returnError('the return', y);
      const given = optionsOf('update', options, ['range', 'regressors']);
      const range = checkRange(given.range ?? NaN, 'the range');
      const row = expect(given.regressors);
      repeats = y === last ? repeats + 1 : 1;
      last = y;
      if (y === 0 && idle === 0 && !beforeZeros) [beforeZeros, repeats] = [place(), 1];
      if (y === 0 && beforeZeros && repeats === SHORTEST_HALT) beginHalt(beforeZeros);
      if (y !== 0 || idle > 0) beforeZeros = undefined;
      const halted = y === 0 && idle > 0;
      const span = idle + 1;
      const { logDensity, pseudoResidual, logVariance, volatility, extreme } = handle.native.update(
        halted ? NaN : y,
      );
      idle = halted ? span : 0;
      if (halted) {
        const warnings = [haltWarning(`on the last ${idle} days`, idle)];
        return { logDensity, pseudoResidual, logVariance, volatility, warnings };
      }
      const warnings =
        repeats >= LONG_RUN ? [tiesWarning(`The last ${repeats} returns are exactly ${y}`)] : [];
      if (extreme || Math.abs(pseudoResidual) > EXTREME_RESIDUAL)
        warnings.push(extremeWarning(`The return ${y} is`));
      usualSize ??= Math.exp((parameters.mu + shift) / 2);
      oddRun = nextOddRun(oddRun, y, usualSize);
      if (Math.abs(oddRun) >= ODD_RUN)
        warnings.push(unitsWarning(`The last ${Math.abs(oddRun)} returns`, oddRun < 0));
      if (usual)
        warnings.push(
          ...extrapolationWarnings(
            model,
            usual,
            mapValues(row, (value) => [value]),
          ),
        );
      if (model.averages.length > 0) {
        const [daily, typical] = [y / Math.sqrt(span), usualRange(model, averages)];
        warnings.push(...dayRangeWarnings(typical, daily, believedRange(typical, daily, range)));
        averages = nextAverages(model, averages, y, range, span);
      }
      return { logDensity, pseudoResidual, logVariance, volatility, warnings };
    },
    valueAtRisk(level, options) {
      const given = optionsOf('valueAtRisk', options, ['regressors', 'side']);
      const side = checkSide(given.side);
      expect(given.regressors);
      return lossOf(handle.native.quantile(probabilityOf(checkLevel(level), side)), side);
    },
    risk(level, options) {
      const given = optionsOf('risk', options, ['regressors', 'side', 'position']);
      const exposure = checkExposure(given, { units, compounding });
      expect(given.regressors);
      const { next } = handle.native.risk({ risk: riskPlan([checkLevel(level)], exposure) });
      return quoteRisk(riskOf(level, exposure.side, next, 0), exposure, next.tailGrowths[0]);
    },
    expectedShortfall(level, options) {
      const given = optionsOf('expectedShortfall', options, ['regressors', 'side']);
      const side = checkSide(given.side);
      expect(given.regressors);
      if (hasMoment(model, parameters, 1))
        return lossOf(handle.native.tailMean(checkLevel(level), side === 'short'), side);
      throw new VolgridError(
        'MOMENT_UNDEFINED',
        noMomentWarning('mean', 'Expected Shortfall').message,
      );
    },
    nextVolatility(options) {
      expect(optionsOf('nextVolatility', options, ['regressors']).regressors);
      return handle.native.volatility();
    },
    save() {
      return {
        format: 'volgrid-filter',
        version: formatVersionOf(model),
        model: model.name,
        parameters: { ...parameters },
        ...place(),
        repeats,
        ...(idle > 0 && { idle }),
        ...(beforeZeros && { beforeZeros: structuredClone(beforeZeros) }),
        ...(usual && { usual: structuredClone(usual) }),
        units,
        compounding,
        ...(usualSize !== undefined && { usualSize }),
        oddRun,
      };
    },
  };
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
