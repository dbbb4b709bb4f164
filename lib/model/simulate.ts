import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { toArray } from '../math/linear.js';
import { deriveSeed } from '../math/random.js';
import { sobolCoordinate } from '../math/sobol.js';
import { addon } from '../native/addon.js';
import { requireHeapForDays } from '../native/heap.js';
import { runNow } from '../native/jobs.js';
import { checkY0 } from '../series/check.js';
import { checkRegressors, requireRegressors, type Regressors } from '../series/regressors.js';
import { checkCount, checkKeys, checkSeed } from '../validate.js';
import { memoryOf, regressorOf, steadyAverages, usesRanges } from './averages.js';
import { modelOf, type ModelName } from './compose.js';
import { checkParameters, packDraws, packRegressors, type Parameters } from './parameters.js';

export interface SimulateOptions {
  model?: ModelName;
  parameters: Parameters;
  length: number;
  /** A fresh one for each call by default; the result says which. */
  seed?: number;
  y0?: number;
  /** A value for each day, for the parameters such as 'variance.vix'. */
  regressors?: Regressors;
  /** The first values of the averages of -slow and -range. By default, their long-run levels under these parameters. */
  averages?: Record<string, number>;
}

export interface Simulation {
  kind: 'simulation';
  returns: number[];
  logVariance: number[];
  seed: number;
  /** Only a -range model has them. */
  ranges?: number[];
}

/**
 * A Brownian day's range is close to 1.2 sqrt(1 + e^2) of its volatility, within a factor whose log
 * has an SD of 0.2. These are that factor's quantiles, in no order.
 */
function brownianRatios(): Float64Array {
  const count = 4096;
  const uniforms = sobolCoordinate(0, count, 0);
  return uniforms.map((uniform) => 1.18 * Math.exp(0.2 * addon().normalQuantile(uniform)));
}

/**
 * Draws a series from a model.
 *
 * @example
 * const parameters = { mu: 0, phi: 0.98, sigma: 0.15, nu: 8 };
 * const { returns } = simulate({ model: 'sv-t', parameters, length: 2500, seed: 1 });
 */
export function simulate(options: SimulateOptions): Simulation {
  const given = checkKeys('the options of simulate', options, [
    'model',
    'parameters',
    'length',
    'seed',
    'y0',
    'regressors',
    'averages',
  ]);
  const model = modelOf(given.model, given.parameters);
  const seed = checkSeed(
    given.seed === undefined ? Math.floor(Math.random() * 2 ** 48) : given.seed,
  );
  const draw = checkParameters(model, given.parameters);
  const length = checkCount('length', given.length, 1, LIMITS.returns);
  requireHeapForDays(length, 48);
  const columns = checkRegressors(given.regressors, length, 'day', (day) => `index ${day}`);
  requireRegressors(model.regressors, columns, 'for each day');
  const starts = steadyAverages(model, draw, given.averages);
  for (const { name } of model.averages)
    columns[name] = new Float64Array(length).fill(regressorOf(starts[name]));
  const { returns, logVariance, ranges } = runNow('simulate', {
    family: model.family.name,
    draws: packDraws([draw]),
    regressors: packRegressors(model, columns),
    memory: memoryOf(model, starts, usesRanges(model) ? brownianRatios() : new Float64Array()),
    length,
    y0: checkY0(given.y0),
    seed: deriveSeed(seed, 0),
  });
  if (!returns.every(Number.isFinite)) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      'The simulated returns overflow. Lower mu or sigma, or move phi away from 1.',
    );
  }
  return {
    kind: 'simulation',
    returns: toArray(returns),
    logVariance: toArray(logVariance),
    seed,
    ...(usesRanges(model) && { ranges: toArray(ranges) }),
  };
}
