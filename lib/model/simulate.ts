import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { deriveSeed } from '../math/random.js';
import { runNow } from '../native/jobs.js';
import { checkCount, checkKeys, checkSeed } from '../validate.js';
import { checkModel, type ModelName } from './compose.js';
import { checkY0 } from './data.js';
import { checkParameters, packDraws, type Parameters } from './parameters.js';

export interface SimulateOptions {
  model?: ModelName;
  parameters: Parameters;
  length: number;
  /** A fresh one for each call by default; the result says which. */
  seed?: number;
  y0?: number;
}

export interface Simulation {
  returns: number[];
  logVariance: number[];
  seed: number;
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
  ]);
  const model = checkModel(given.model);
  const seed = checkSeed(
    given.seed === undefined ? Math.floor(Math.random() * 2 ** 48) : given.seed,
  );
  const { returns, logVariance } = runNow('simulate', {
    family: model.family.name,
    draws: packDraws([checkParameters(model, given.parameters)]),
    length: checkCount('length', given.length, 1, LIMITS.returns),
    y0: checkY0(given.y0),
    seed: deriveSeed(seed, 0),
  });
  if (!returns.every(Number.isFinite)) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      'The simulated returns overflow. Lower mu or sigma, or move phi away from 1.',
    );
  }
  return { returns: Array.from(returns), logVariance: Array.from(logVariance), seed };
}
