// The likelihood of many draws at one tier of resolution, or until the tiers agree.
import { filled } from '../../math/linear.js';
import { ascendingOrder, clamp, mean } from '../../math/statistics.js';
import type { Model } from '../../model/compose.js';
import type { Series } from '../../model/data.js';
import { packDraws, packRegressors } from '../../model/parameters.js';
import { MU, transitionSd } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import { shiftOf } from '../../model/parts/regressors.js';
import type { Control } from '../../native/control.js';
import { runJob } from '../../native/jobs.js';
import { instructionSet } from '../../native/machine.js';
import type { Grid, Problem, Resolution } from '../../native/requests.js';
import { FINEST_TIER, FIRST_DOUBLE_TIER, TIERS } from './resolution.js';

/** A model and a series, on the user's grid or the automatic one. */
export interface Subject {
  model: Model;
  series: Series;
  grid: Grid | undefined;
  /** A typical log variance. */
  centre: number;
  /** The days before it only bring the filter up to date. */
  firstScored?: number;
}

/** A subject whose centre is the log variance at a draw, with each regressor at its mean. */
export function subjectAt(model: Model, series: Series, draw: Draw, grid?: Grid): Subject {
  const shift = shiftOf(model.parameters, 'variance', draw, (name) =>
    mean(series.regressors[name]),
  );
  const { lowest, highest } = MU.range;
  return { model, series, grid, centre: clamp(draw.mu + shift, lowest, highest) };
}

export function toProblem(
  subject: Subject,
  draws: readonly Draw[],
  resolution: Resolution,
): Problem {
  const { model, series, grid, centre, firstScored } = subject;
  const { returns, y0 } = series;
  return {
    family: model.family.name,
    returns,
    y0,
    grid,
    centre,
    firstScored,
    resolution,
    regressors: packRegressors(model, series.regressors),
    draws: packDraws(draws),
  };
}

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
  draws: readonly Draw[],
  tier: number,
  control: Control,
): Promise<Likelihoods> {
  // Draws with a like spacing keep their probability in the same states, so they share a vector.
  const order = ascendingOrder(draws.map(transitionSd));
  const vectors = Math.ceil(WORK_PER_TURN / (LANES * subject.series.returns.length));
  const perJob = LANES * vectors * control.threads;
  const values = new Float64Array(draws.length);
  let visited: Grid | undefined;
  let done = 0;
  do {
    const part = order.slice(done, done + perJob);
    const problem = toProblem(
      subject,
      part.map((index) => draws[index]),
      TIERS[tier],
    );
    const result = await runJob(
      'likelihood',
      { ...problem, instructionSet: instructionSet() },
      control,
    );
    part.forEach((index, position) => (values[index] = result.logLikelihood[position]));
    const { points, lower, upper } = result.visited;
    visited ??= { points, lower, upper };
    done += part.length;
    control.report('likelihood', done / draws.length);
  } while (done < draws.length);
  return { values, visited };
}

/** Two tiers that agree this closely leave the finer one right to many more digits. */
const LONE_TOLERANCE = 1e-4;

/** Climbs the tiers until two agree for each draw. `errors` are their last differences. */
export async function convergedLikelihoods(
  subject: Subject,
  draws: readonly Draw[],
  control: Control,
): Promise<{ values: number[]; errors: number[] }> {
  const values = draws.map(() => NaN);
  const errors = draws.map(() => Infinity);
  let open = filled(draws.length, (index) => index);
  for (let tier = FIRST_DOUBLE_TIER; tier <= FINEST_TIER && open.length > 0; tier++) {
    const finer = await logLikelihoods(
      subject,
      open.map((index) => draws[index]),
      tier,
      control,
    );
    open.forEach((index, k) => {
      const change = Math.abs(finer.values[k] - values[index]);
      errors[index] = Number.isFinite(change) ? change : Infinity;
      values[index] = finer.values[k];
    });
    open = open.filter((index) => errors[index] > LONE_TOLERANCE);
  }
  return { values, errors };
}
