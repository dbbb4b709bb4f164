// The likelihood of many draws at one resolution.
import { numbersOf } from '../../math/linear.js';
import { ascendingOrder, clamp, mean } from '../../math/statistics.js';
import type { Model } from '../../model/compose.js';
import { packDraws, packRegressors } from '../../model/parameters.js';
import { MU, transitionSd } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import { shiftOf } from '../../model/parts/regressors.js';
import type { Control } from '../../native/control.js';
import { instructionSet } from '../../native/machine.js';
import type { Grid, Problem, Resolution } from '../../native/requests.js';
import type { Series } from '../../series/data.js';
import { SPAN } from '../../series/halts.js';
import { runJob } from '../../workers/run-job.js';
import { OverBudget } from '../budget.js';
import { firstRemembered } from './forgetting.js';
import { FIRST_DOUBLE_TIER, TIERS } from './resolution.js';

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
  const { returns, y0, idle } = series;
  const regressors = packRegressors(model, series.regressors);
  const columns = packDraws(draws);
  if (idle) {
    // The days that a return spans are a regressor whose coefficient is one.
    regressors.variance[SPAN] = idle.map(Math.log1p);
    columns[SPAN] = new Float64Array(draws.length).fill(1);
  }
  return {
    instructionSet: instructionSet(),
    family: model.family.name,
    returns,
    y0,
    grid,
    centre,
    firstScored,
    resolution,
    regressors,
    draws: columns,
  };
}

/** The widest vector. Jobs hold a whole number of them, so how they are cut changes nothing. */
export const LANES = 16;
/** Draws times days for a thread in one job: about 30 ms, after which other calls get a turn. */
const WORK_PER_TURN = 2.5e6;

/** Up to this many draws are quicker one by one, with their states in the lanes. */
const FEW_DRAWS = 3;

/** Up to this many are too few vectors to share out evenly, so the days are halved as well. */
const SOME_DRAWS = 96;
/** The second half's start then leaves an error of exp(-this), for each precision. */
const FORGETTING = { 32: 14, 64: 28 };
const LONGEST_OVERLAP = 0.15;

function overlapFor(
  { series: { returns } }: Subject,
  draws: readonly Draw[],
  { bits }: Resolution,
): number | undefined {
  const middle = returns.length >> 1;
  const overlap = middle - firstRemembered(returns, middle, draws, FORGETTING[bits]);
  // The half starts a little later than was looked at, so there must be no gap there.
  const sound = !returns.subarray(middle, middle + overlap).some(Number.isNaN);
  return sound && overlap > 0 && overlap < LONGEST_OVERLAP * returns.length ? overlap : undefined;
}

export interface Likelihoods {
  values: Float64Array;
  /** The states that were visited for one of the draws. */
  visited: Grid;
  work: number;
}

/** It throws OverBudget once it has done more work than the allowance. */
export async function logLikelihoods(
  subject: Subject,
  draws: readonly Draw[],
  resolution: Resolution,
  control: Control,
  allowance = Infinity,
): Promise<Likelihoods> {
  // Draws with a like spacing keep their probability in the same states, so they share a vector.
  const order = ascendingOrder(draws.map(transitionSd));
  const sorted = order.map((index) => draws[index]);
  const oneByOne = (draws.length <= FEW_DRAWS && resolution.bits === 64) || undefined;
  // The finest tiers are for series so odd that they might not forget as others do.
  const halved =
    draws.length <= SOME_DRAWS && resolution.band <= TIERS[FIRST_DOUBLE_TIER].band && !subject.grid;
  const overlap = halved ? overlapFor(subject, draws, resolution) : undefined;
  const vectors = Math.ceil(WORK_PER_TURN / (LANES * subject.series.returns.length));
  const perJob = LANES * vectors * control.threads;
  const values = new Float64Array(draws.length);
  let visited: Grid | undefined;
  let done = 0;
  let work = 0;
  do {
    const part = order.slice(done, done + perJob);
    const problem = toProblem(subject, sorted.slice(done, done + perJob), resolution);
    const result = await runJob(
      'likelihood',
      { ...problem, oneByOne, overlap, allowance: allowance - work },
      control,
    );
    work += result.work;
    if (work > allowance) throw new OverBudget();
    part.forEach((index, position) => (values[index] = result.logLikelihood[position]));
    const { points, lower, upper } = result.visited;
    visited ??= { points, lower, upper };
    done += part.length;
    control.report('likelihood', done / draws.length);
  } while (done < draws.length);
  return { values, visited, work };
}

/** A day costs the moment filter about this share of what it costs the first grid. */
const WORK_BY_MOMENTS = 0.2;

/** The same, approximately, from the moment filter. Each draw gets its running total at the end of each of `blocks` equal stretches of days. */
export async function logLikelihoodsByMoments(
  subject: Subject,
  draws: readonly Draw[],
  control: Control,
  blocks = 1,
): Promise<Pick<Likelihoods, 'values' | 'work'>> {
  const days = subject.series.returns.length;
  const spans = numbersOf(
    2 * blocks,
    (at) => (at % 2) * Math.round((days * (at + 1)) / (2 * blocks)),
  );
  const workOfDraw = WORK_BY_MOMENTS * days;
  const perJob = LANES * Math.ceil(WORK_PER_TURN / (LANES * workOfDraw)) * control.threads;
  const values = new Float64Array(draws.length * blocks);
  for (let done = 0; done < draws.length; done += perJob) {
    const problem = toProblem(subject, draws.slice(done, done + perJob), TIERS[0]);
    values.set(
      (await runJob('likelihood', { ...problem, spans, byMoments: true }, control)).logLikelihood,
      done * blocks,
    );
    control.report('likelihood', Math.min(1, (done + perJob) / draws.length));
  }
  return { values, work: workOfDraw * draws.length };
}
