// The live filter: one return at a time, at fixed parameters, in constant memory.
import { messageOf, VolgridError, type Warning } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import type { Fit } from '../inference/result.js';
import { checkModel, hasMoment, type Model, type ModelName } from '../model/compose.js';
import { checkY0, isReturn, returnError } from '../model/data.js';
import { checkParameters, packDraws, type Parameters } from '../model/parameters.js';
import { LONG_RUN, tiesWarning } from '../model/screening.js';
import { addon, type NativeFilter } from '../native/addon.js';
import type { Resolution } from '../native/requests.js';
import { finite, listOf, oneOf, record } from '../schema.js';
import { checkKeys, isRecord } from '../validate.js';
import { remembered, subjectOf } from './from-fit.js';
import { checkLevel, noMomentWarning } from './risk.js';

/**
 * Tomorrow's return cannot be verified beforehand, so this keeps far more of the tail than a fit
 * needs. Saved states are numbered on its lattice: changing it takes a new state version.
 */
export const LIVE_RESOLUTION: Resolution = {
  spacing: 0.75,
  band: 15,
  reach: 60,
  lowerCut: 1e-20,
  upperCut: 1e-50,
  bits: 64,
};

interface FilterUpdate {
  /** Of this return, under the forecast made before it. NaN for a missing return. */
  logDensity: number;
  /** Standard normal if the model is right; negative for a fall. NaN for a missing return. */
  pseudoResidual: number;
  /** The mean of h, now that this return is known. */
  logVariance: number;
  /** The mean of exp(h / 2), in the units of the returns. */
  volatility: number;
  warnings: Warning[];
}

/** Plain data from which createFilter resumes. */
export interface FilterState {
  format: 'volgrid-filter';
  version: 1;
  model: ModelName;
  parameters: Parameters;
  lag: number;
  /** How many returns in a row have equalled `lag`. */
  repeats: number;
  firstState: number;
  predicted: number[];
}

export interface Filter {
  readonly model: ModelName;
  readonly parameters: Readonly<Parameters>;
  /** Takes the next return, or NaN for a missing one. A refused value changes nothing. */
  update(y: number): FilterUpdate;
  /** The loss that the next return exceeds with probability `level`. A loss is positive. */
  valueAtRisk(level: number): number;
  /** The mean loss beyond that. It throws MOMENT_UNDEFINED where the errors have no mean. */
  expectedShortfall(level: number): number;
  /** The expected exp(h / 2) on the next day. */
  nextVolatility(): number;
  save(): FilterState;
}

interface FilterOptions {
  model?: ModelName;
  parameters: Parameters;
  y0?: number;
}

/** A right model gives a pseudo-residual beyond this once in a billion days. */
export const EXTREME_RESIDUAL = 6.1;

export function extremeWarning(subject: string): Warning {
  return {
    code: 'EXTREME_RETURN',
    message: `${subject} far beyond what the model allows, so the forecasts of the next days are doubtful. Check the data; if it is right, refit, with t or slash errors.`,
  };
}

function nativeFilter(model: Model, parameters: Parameters, y0: number): NativeFilter {
  const draws = packDraws([parameters]);
  return new (addon().Filter)({
    family: model.family.name,
    draws,
    resolution: LIVE_RESOLUTION,
    centre: 0,
    y0,
  });
}

function wrap(model: Model, parameters: Parameters, native: NativeFilter, repeats = 0): Filter {
  let last = native.save().lag;
  return {
    model: model.name,
    parameters: Object.freeze({ ...parameters }),
    update(y) {
      if (!isReturn(y)) throw returnError('the return', y);
      const { logDensity, pseudoResidual, logVariance, volatility, extreme } = native.update(y);
      repeats = y === last ? repeats + 1 : 1;
      last = y || 0;
      const warnings =
        repeats >= LONG_RUN ? [tiesWarning(`The last ${repeats} returns are exactly ${y}`)] : [];
      if (extreme || Math.abs(pseudoResidual) > EXTREME_RESIDUAL)
        warnings.push(extremeWarning(`The return ${y} is`));
      return { logDensity, pseudoResidual, logVariance, volatility, warnings };
    },
    valueAtRisk: (level) => -native.quantile(checkLevel(level)),
    expectedShortfall(level) {
      if (hasMoment(model, parameters, 1)) return -native.tailMean(checkLevel(level));
      throw new VolgridError(
        'MOMENT_UNDEFINED',
        noMomentWarning('mean', 'Expected Shortfall').message,
      );
    },
    nextVolatility: () => native.volatility(),
    save() {
      const { lag, firstState, predicted } = native.save();
      const state = {
        parameters: { ...parameters },
        lag,
        repeats,
        firstState,
        predicted: Array.from(predicted),
      };
      return { format: 'volgrid-filter', version: 1, model: model.name, ...state };
    },
  };
}

const STATE = record({
  format: oneOf(['volgrid-filter']),
  version: oneOf([1]),
  lag: finite,
  repeats: finite,
  firstState: finite,
  predicted: listOf(finite),
});

function resume(state: FilterState): Filter {
  const model = checkModel(state.model);
  const parameters = checkParameters(model, state.parameters);
  const native = nativeFilter(model, parameters, 0);
  try {
    STATE(state, 'state');
    native.restore({ ...state, predicted: Float64Array.from(state.predicted) });
  } catch (cause) {
    const message = `The filter's state cannot be resumed (${messageOf(cause)}). Pass what save() returned, unchanged.`;
    throw new VolgridError('INVALID_FIT', message, { cause });
  }
  return wrap(model, parameters, native, state.repeats);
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
export function createFilter(source: Fit | FilterOptions | FilterState): Filter {
  if (isRecord(source) && 'format' in source) return resume(source as unknown as FilterState);
  if (isRecord(source) && 'diagnostics' in source) {
    const fit = checkFit(source);
    const { model, series } = subjectOf(fit);
    const parameters = { ...fit.estimate };
    const { returns, y0 } = remembered(series, [parameters]);
    const native = nativeFilter(model, parameters, y0);
    native.absorb({ returns });
    return wrap(model, parameters, native);
  }
  const given = checkKeys('the argument of createFilter', source, ['model', 'parameters', 'y0']);
  const model = checkModel(given.model);
  const parameters = checkParameters(model, given.parameters);
  return wrap(model, parameters, nativeFilter(model, parameters, checkY0(given.y0)));
}
