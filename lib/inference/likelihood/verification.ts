// Checks the likelihoods of a sample against a finer, wider grid.
import { ascendingOrder, mean, systematicSample } from '../../math/statistics.js';
import { transitionSd } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import type { Grid } from '../../native/requests.js';
import { nameOfDay } from '../../series/data.js';
import { warning, type Warning } from '../../warnings.js';
import type { WeightedDraws } from '../importance/rounds.js';
import type { Posterior } from '../posterior.js';
import { LANES } from './batch.js';
import { convergedLikelihoods } from './converged.js';
import { GRID_TOLERANCE, gridWarning } from './resolution.js';

export interface Verification {
  /** The centre of the sample, and its log likelihood on the finer grid. */
  estimate: Draw;
  atEstimate: number;
  /** What the finer grid adds to a log likelihood on average. It is added back to the criteria. */
  bias: number;
  /** The SD of the draws about that average. This is what distorts the weights. */
  error: number;
  passed: boolean;
  visited: Grid;
}

/** A small loss on every day adds up with the length, and is harmless so long as it is even. */
const BIAS_PER_DAY = 2e-5;

/** Judges what the finer grid adds to each of some log likelihoods of this many days. */
export function judgeChanges(
  changes: number[],
  days: number,
  noise: number,
): Pick<Verification, 'bias' | 'error' | 'passed'> {
  const bias = mean(changes);
  const error = Math.sqrt(mean(changes.map((change) => (change - bias) ** 2)));
  const isEven = error <= GRID_TOLERANCE + noise;
  return { bias, error, passed: isEven && Math.abs(bias) <= GRID_TOLERANCE + BIAS_PER_DAY * days };
}

/** The places of some draws that stand for the sample. */
export function spreadOver({ draws, weights }: WeightedDraws, count: number): number[] {
  return systematicSample(
    weights,
    ascendingOrder(draws.map(transitionSd)),
    Math.min(draws.length, count),
  );
}

export async function verify(
  posterior: Posterior,
  sample: WeightedDraws,
  estimate = posterior.space.centreOf(sample.draws, sample.weights),
  count = LANES,
): Promise<Verification> {
  const { draws, logLikelihoods } = sample;
  const chosen = spreadOver(sample, count - 1);
  const checked = [estimate, ...chosen.map((index) => draws[index])];
  const { values, visited } = await posterior.finer().likelihoods(checked);
  const changes = chosen.map((index, k) => values[k + 1] - logLikelihoods[index]);
  const days = posterior.subject.series.returns.length;
  return {
    estimate,
    atEstimate: values[0],
    visited,
    ...judgeChanges(changes, days, posterior.noise),
  };
}

/** The error that a fit reports for its grid, with a warning if it is too large. */
export async function judgeGrid(
  posterior: Posterior,
  { estimate, atEstimate, bias, error, passed }: Verification,
): Promise<{ gridError: number; warnings: Warning[] }> {
  const { subject, control } = posterior;
  let gridError = passed ? error : Math.max(error, Math.abs(bias));
  if (subject.grid) {
    const exact = await convergedLikelihoods({ ...subject, grid: undefined }, [estimate], control);
    const gap = Math.abs(exact.values[0] - atEstimate);
    gridError = Math.min(Number.MAX_VALUE, Math.max(gridError, gap));
    if (gap > GRID_TOLERANCE)
      return {
        gridError,
        warnings: [
          gridWarning(
            subject.grid,
            estimate,
            subject.centre + estimate.mu - posterior.space.centred(estimate).mu,
            gap,
          ),
        ],
      };
  }
  if (passed) return { gridError, warnings: [] };
  const message = `The log likelihood still changes by ${gridError.toPrecision(2)} on the finest grid that the fit can afford, because some returns are far beyond what this model allows (the sharpest move is at ${nameOfDay(subject.series, posterior.screening.sharpest.day)}). Check that day, or fit each regime apart.`;
  return { gridError, warnings: [warning('GRID_NOT_CONVERGED', message)] };
}
