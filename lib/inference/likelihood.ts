import { VolgridError } from '../errors.js';
import { ascendingOrder } from '../math/statistics.js';
import {
  checkModel,
  checkParameters,
  packDraws,
  transitionSd,
  type Model,
  type ModelName,
  type Parameters,
} from '../model/models.js';
import { checkSeries, type Returns, type Series } from '../model/series.js';
import type { Grid, Problem, Resolution } from '../native/addon.js';
import { checkControl, runJob, type Control, type RunOptions } from '../native/control.js';
import { simdLevel } from '../native/machine.js';
import { checkKeys, optional } from '../validate.js';
import {
  checkGrid,
  FINEST_LEVEL,
  FIRST_DOUBLE_LEVEL,
  GRID_TOLERANCE,
  gridWarning,
  LEVELS,
} from './resolution.js';

/** A model and a series, on the user's grid or the automatic one. */
export interface Subject {
  model: Model;
  series: Series;
  grid: Grid | undefined;
  /** A typical log variance. */
  centre: number;
}

export function toProblem(
  subject: Subject,
  draws: readonly Parameters[],
  resolution: Resolution,
): Problem {
  const { model, series, grid, centre } = subject;
  const { returns, y0 } = series;
  return {
    family: model.family.name,
    returns,
    y0,
    grid,
    centre,
    resolution,
    draws: packDraws(draws),
  };
}

/** Numbers for each day from the smoother: the mean of h, then the mean and band of exp(h / 2). */
export const SUMMARY_SIZE = 5;

/** The widest vector. Jobs hold a whole number of them, so how they are cut changes nothing. */
export const LANES = 16;
/** Draws times days for a thread in one job: about 30 ms, after which other calls get a turn. */
const WORK_PER_TURN = 2.5e6;

export interface Likelihoods {
  values: Float64Array;
  /** The states that were visited for one of the draws. */
  visited: Grid;
}

export async function logLikelihoods(
  subject: Subject,
  draws: readonly Parameters[],
  level: number,
  control: Control,
): Promise<Likelihoods> {
  // Draws with a like spacing keep their probability in the same states, so they share a vector.
  const order = ascendingOrder(draws.map(transitionSd));
  const vectors = Math.ceil(WORK_PER_TURN / (LANES * subject.series.returns.length));
  const perJob = LANES * vectors * control.threads;
  const values = new Float64Array(draws.length);
  let visited: Float64Array | undefined;
  let done = 0;
  do {
    const part = order.slice(done, done + perJob);
    const problem = toProblem(
      subject,
      part.map((index) => draws[index]),
      LEVELS[level],
    );
    const result = await runJob('likelihood', { ...problem, simd: simdLevel() }, control);
    part.forEach((index, position) => (values[index] = result.logLikelihood[position]));
    visited ??= result.firstGrid;
    done += part.length;
    control.report('likelihood', done / draws.length);
  } while (done < draws.length);
  return { values, visited: { points: visited[0], lower: visited[1], upper: visited[2] } };
}

/** Two levels that agree this closely leave the finer one right to many more digits. */
const LONE_TOLERANCE = 1e-4;

/** Climbs the levels until two agree. `error` is their last difference. */
export async function convergedLikelihood(
  subject: Subject,
  parameters: Parameters,
  control: Control,
): Promise<{ value: number; error: number }> {
  let value = NaN;
  let error = Infinity;
  for (let level = FIRST_DOUBLE_LEVEL; level <= FINEST_LEVEL && error > LONE_TOLERANCE; level++) {
    const [finer] = (await logLikelihoods(subject, [parameters], level, control)).values;
    error = Number.isFinite(finer - value) ? Math.abs(finer - value) : Infinity;
    value = finer;
  }
  return { value, error };
}

export interface LikelihoodOptions extends Omit<RunOptions, 'onProgress'> {
  model?: ModelName;
  parameters: Parameters;
  /** Automatic and verified by default. An inadequate one raises a process warning. */
  grid?: Grid;
  y0?: number;
}

/**
 * The log likelihood at given parameters.
 *
 * @example
 * const parameters = { mu: -0.3, phi: 0.98, sigma: 0.2 };
 * await logLikelihood(returns, { model: 'sv-n', parameters });
 */
export async function logLikelihood(returns: Returns, options: LikelihoodOptions): Promise<number> {
  const known = ['model', 'parameters', 'grid', 'y0', 'threads', 'signal'] as const;
  const given = checkKeys('the options of logLikelihood', options, known);
  const model = checkModel(given.model);
  const parameters = checkParameters(model, given.parameters);
  const grid = optional(given.grid, checkGrid);
  const control = checkControl(given);
  const subject = { model, series: checkSeries(returns, given), grid, centre: parameters.mu };

  const { value, error } = await convergedLikelihood(subject, parameters, control);
  if (error > GRID_TOLERANCE) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      `The returns are too improbable at these parameters${grid ? ' on this grid' : ''} for their likelihood to be computed. Check that mu is in the units of the returns, or use a larger sigma or heavier tails.`,
    );
  }
  if (grid) {
    const exact = await convergedLikelihood({ ...subject, grid: undefined }, parameters, control);
    const gridError = Math.abs(exact.value - value);
    if (gridError > GRID_TOLERANCE) {
      const { code, message } = gridWarning(grid, parameters, parameters.mu, gridError);
      process.emitWarning(message, { type: 'VolgridWarning', code });
    }
  }
  return value;
}
