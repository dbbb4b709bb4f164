// Where to begin looking for the mode, from the series alone.
import { diagonal, type Matrix, type Vector } from '../../math/linear.js';
import { clamp, largest } from '../../math/statistics.js';
import { startsOf } from '../../model/compose.js';
import type { Draw } from '../../model/parts/part.js';
import type { Space } from '../../model/space.js';
import type { Screening } from '../../series/screening.js';
import { FINEST_TIER } from '../likelihood/resolution.js';
import type { Posterior } from '../posterior.js';

/** A point, and a matrix whose columns are about one posterior SD long: covariance = A A'. */
export interface Peak {
  point: Vector;
  axes: Matrix;
}

/** A p-value for no clustering that leaves no doubt of it. */
const CERTAIN_CLUSTERING = 1e-30;

/** A start that a finer tier changes by more than this would send the search astray. */
const GROSS_ERROR = 20;

/** E[log |N(0, 1)|] */
const MEAN_LOG_NORMAL = -0.6352;

/** The mean log variance. The floor keeps returns near the median from dragging it down. */
function meanLogVariance(returns: Float64Array, { location, scale }: Screening): number {
  const stride = Math.ceil(returns.length / 2000);
  let total = 0;
  let count = 0;
  for (let day = 0; day < returns.length; day += stride) {
    if (Number.isNaN(returns[day])) continue;
    total += Math.log(Math.abs(returns[day] - location) / scale + 1e-3);
    count++;
  }
  return 2 * (Math.log(scale) + (count > 0 ? total / count - MEAN_LOG_NORMAL : 0));
}

/** A guess gives way to a prior that rules it out. */
function withinPriors(space: Space, guess: Draw): Vector {
  const free = space.priors.map(({ name, transform, centre, sd }) => {
    const u = transform.free(guess[name]);
    return Number.isFinite(u) ? clamp(u, centre - 8 * sd, centre + 8 * sd) : centre;
  });
  return space.straighten(free);
}

/** Starts on either side of this sigma may lead to different modes. */
const LARGE_SIGMA = 0.3;
/** Starts are rough, so one this far below the best may still climb as high. */
const RIVAL_GAP = 30;

/**
 * The best start, and then any rival: weak clustering can be explained by heavy tails, or by a
 * volatility that moves fast. None if the posterior's tier is too coarse to start at.
 */
export async function findStarts(posterior: Posterior): Promise<Peak[]> {
  const { space, subject, screening } = posterior;
  const extreme = screening.hasExtreme;
  const weak = screening.clusteringP > CERTAIN_CLUSTERING;
  const candidates = startsOf(space.model, {
    location: screening.location,
    meanLogVariance: meanLogVariance(subject.series.returns, screening),
    weakClustering: weak,
    extremeReturn: extreme,
  }).map((guess) => withinPriors(space, guess));
  const values = await posterior.logDensities(candidates);
  const best = largest(values);
  if (best === -Infinity) return [];
  const point = candidates[values.indexOf(best)];
  if (extreme && posterior.tier < FINEST_TIER - 1) {
    const { draw, logPrior } = space.unpack(point);
    const [finer] = (await posterior.finer().likelihoods([draw])).values;
    if (!(Math.abs(finer + logPrior - best) < GROSS_ERROR)) return [];
  }
  const sds = space.priors.map(({ parameter, sd }) =>
    Math.min(sd, 1, parameter.typicalSd / Math.sqrt(screening.summary.observations)),
  );
  const isFast = (candidate: Vector): boolean => space.valueAt(candidate, 'sigma') > LARGE_SIGMA;
  const bestRival = largest(values.filter((_, i) => isFast(candidates[i]) !== isFast(point)));
  const rivals =
    weak && bestRival > best - RIVAL_GAP ? [candidates[values.indexOf(bestRival)]] : [];
  return [point, ...rivals].map((start) => ({ point: start, axes: diagonal(sds) }));
}
