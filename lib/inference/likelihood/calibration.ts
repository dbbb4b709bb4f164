// Checks a sample whose likelihoods came from the moment filter against the grid. The filter's error
// is smooth in the parameters, so where it matters, a plane through some of the draws takes it out.
import {
  addScaled,
  apply,
  cholesky,
  dot,
  matrixOf,
  solveCholesky,
  type Vector,
} from '../../math/linear.js';
import { normaliseLogs } from '../../math/statistics.js';
import type { Draw } from '../../model/parts/part.js';
import { DRAW_COST, eachInTurn, quiet } from '../../native/control.js';
import { effectiveSize } from '../importance/pareto.js';
import type { Sample } from '../importance/rounds.js';
import { Posterior } from '../posterior.js';
import { LANES, logLikelihoods } from './batch.js';
import { GRID_TOLERANCE, LONE_RESOLUTION } from './resolution.js';
import { judgeChanges, spreadOver, verify, type Verification } from './verification.js';

/** An error of this SD moves no mean by more than this many posterior SDs, and is left alone. */
const NEGLIGIBLE = 0.02;
/** Seven draws put an error of that size below this once in 25 times. */
const CLEARLY_NEGLIGIBLE = NEGLIGIBLE / 2;
/** Or this share of a small sample's own error. */
const WITHIN_SAMPLING = 0.38;
/** Beyond this, a plane would be a guess. */
const HOPELESS = 0.5;
/** Draws on the grid for each coefficient of the plane. */
const DRAWS_EACH = 2.5;

/** The least-squares plane through values at points, and the SD of what it leaves. */
function planeThrough(
  points: Vector[],
  values: number[],
): { at: (point: Vector) => number; error: number } {
  const rowOf = (point: Vector): Vector => [1, ...addScaled(point, -1, points[0])];
  const rows = points.map(rowOf);
  const columns = rows[0].map((_, k) => rows.map((row) => row[k]));
  const products = matrixOf(columns.length, (i, j) => dot(columns[i], columns[j]));
  const slopes = solveCholesky(cholesky(products), apply(columns, values));
  const at = (point: Vector): number => dot(slopes, rowOf(point));
  const left = points.map((point, k) => values[k] - at(point));
  return { at, error: Math.sqrt(dot(left, left) / (points.length - slopes.length)) };
}

async function tilted(
  grid: Posterior,
  sample: Sample,
): Promise<{ sample: Sample; error: number } | undefined> {
  const { space } = grid;
  const { draws, logLikelihoods } = sample;
  const count = LANES * Math.ceil((DRAWS_EACH * (space.size + 1)) / LANES);
  const chosen = [...new Set(spreadOver(sample, count))];
  if (chosen.length < 2 * (space.size + 1)) return undefined;
  const { values } = await grid.likelihoods(chosen.map((index) => draws[index]));
  const plane = planeThrough(
    chosen.map((index) => space.pack(draws[index])),
    chosen.map((index, k) => values[k] - logLikelihoods[index]),
  );
  if (!(plane.error <= GRID_TOLERANCE + grid.noise)) return undefined;
  const changes = await eachInTurn(
    draws,
    DRAW_COST,
    (draw) => plane.at(space.pack(draw)),
    grid.control,
  );
  const { weights, logSum } = normaliseLogs(
    changes.map((change, i) => Math.log(sample.weights[i]) + change),
  );
  return {
    error: plane.error,
    sample: {
      ...sample,
      weights,
      ess: effectiveSize(weights),
      logLikelihoods: addScaled(logLikelihoods, 1, changes),
      logMarginalLikelihood: sample.logMarginalLikelihood + logSum,
    },
  };
}

/** The sample as the grid would have it. `verification.passed` says whether that succeeded. */
export async function calibrate(
  posterior: Posterior,
  given: Sample,
): Promise<{ sample: Sample; verification: Verification }> {
  const grid = posterior.finer();
  const exactly = async (draw: Draw): Promise<number> =>
    (await logLikelihoods(grid.subject, [draw], LONE_RESOLUTION, quiet(grid.control))).values[0];
  const centre = grid.space.centreOf(given.draws, given.weights);
  const check = async (): Promise<Verification> => {
    const glance = await verify(posterior, given, centre, LANES / 2);
    return glance.error < CLEARLY_NEGLIGIBLE ? glance : verify(posterior, given, centre);
  };
  const [first, atCentre] = await Promise.all([check(), exactly(centre)]);
  // The first grid is itself checked, at the centre.
  const gridBias = atCentre - first.atEstimate;
  const isSound = judgeChanges([gridBias], grid.subject.series.returns.length, 0).passed;
  const verification = {
    ...first,
    atEstimate: atCentre,
    bias: first.bias + gridBias,
    passed: isSound,
  };
  const negligible = Math.max(
    NEGLIGIBLE,
    Math.min(GRID_TOLERANCE, WITHIN_SAMPLING / Math.sqrt(given.ess)),
  );
  if (first.error <= negligible + grid.noise) return { sample: given, verification };
  const mended = isSound && first.error < HOPELESS ? await tilted(grid, given) : undefined;
  if (!mended) return { sample: given, verification: { ...verification, passed: false } };
  const { sample, error } = mended;
  const estimate = grid.space.centreOf(sample.draws, sample.weights);
  return {
    sample,
    verification: {
      ...verification,
      estimate,
      atEstimate: await exactly(estimate),
      bias: gridBias,
      error,
    },
  };
}
