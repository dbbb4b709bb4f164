// Where to begin looking for the mode, from the series alone.
import { diagonal, type Matrix, type Vector } from '../math/linear.js';
import { clamp, largest } from '../math/statistics.js';
import { toDraw, type Draw, type ParameterName } from '../model/models.js';
import { warned, type Screening } from '../model/screening.js';
import type { Space } from '../model/space.js';
import type { Posterior } from './posterior.js';
import { FINEST_LEVEL } from './resolution.js';

/** A point, and a matrix whose columns are about one posterior SD long: covariance = A A'. */
export interface Peak {
  point: Vector;
  axes: Matrix;
}

/** phi and sigma. Unlike ones slow the vector that they share, so only the likely are tried. */
const PERSISTENT = [
  [0.98, 0.1],
  [0.985, 0.14],
  [0.995, 0.12],
  [0.96, 0.16],
  [0.98, 0.2],
  [0.93, 0.25],
  [0.97, 0.28],
  [0.9, 0.4],
];

/** Tried unless the clustering is beyond doubt. */
const FLEETING = [
  [0.8, 0.08],
  [0.7, 0.7],
  [0.2, 0.6],
  [-0.5, 0.7],
];
const CERTAIN_CLUSTERING = 1e-30;

/** Tried only for a series with an extreme return, which nothing calmer may explain. */
const WILD = [
  [0.995, 0.3],
  [0.85, 1],
  [0.3, 2.2],
];

/** A start that a finer level changes by more than this would send the search astray. */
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

/** Posterior SDs of a stock index, times the square root of its length. */
const TYPICAL_SDS: Record<ParameterName, number> = {
  beta0: 1,
  beta1: 2,
  beta2: 1,
  mu: 10,
  phi: 10,
  sigma: 4,
  nu: 25,
  rho: 8,
};

/** Starts on either side of this sigma may lead to different modes. */
const LARGE_SIGMA = 0.3;
/** Starts are rough, so one this far below the best may still climb as high. */
const RIVAL_GAP = 30;

/**
 * The best start, and then any rival: weak clustering can be explained by heavy tails, or by a
 * volatility that moves fast. None if the posterior's level is too coarse to start at.
 */
export async function findStarts(posterior: Posterior): Promise<Peak[]> {
  const { space, subject, screening } = posterior;
  const { tails } = space.model.family;
  const level = meanLogVariance(subject.series.returns, screening);
  const rhos = space.model.leverage ? [-0.55, 0] : [0];
  const extreme = warned(screening, 'EXTREME_RETURN');
  const weak = screening.clusteringP > CERTAIN_CLUSTERING;
  const dynamics = [...PERSISTENT, ...(weak ? FLEETING : []), ...(extreme ? WILD : [])];
  const candidates = dynamics.flatMap(([phi, sigma]) =>
    (tails?.starts ?? [0]).flatMap((nu) =>
      rhos.map((rho) => {
        const mu = level - (tails?.levelShift(nu) ?? 0);
        return withinPriors(space, toDraw({ beta0: screening.location, mu, phi, sigma, nu, rho }));
      }),
    ),
  );
  const values = await posterior.logDensities(candidates);
  const best = largest(values);
  if (best === -Infinity) return [];
  const point = candidates[values.indexOf(best)];
  if (extreme && posterior.level < FINEST_LEVEL - 1) {
    const { draw, logPrior } = space.unpack(point);
    const [finer] = (await posterior.likelihoods([draw], posterior.level + 1)).values;
    if (!(Math.abs(finer + logPrior - best) < GROSS_ERROR)) return [];
  }
  const sds = space.priors.map(({ name, sd }) =>
    Math.min(sd, 1, TYPICAL_SDS[name] / Math.sqrt(screening.summary.observations)),
  );
  const isFast = (candidate: Vector): boolean => space.valueAt(candidate, 'sigma') > LARGE_SIGMA;
  const bestRival = largest(values.filter((_, i) => isFast(candidates[i]) !== isFast(point)));
  const rivals =
    weak && bestRival > best - RIVAL_GAP ? [candidates[values.indexOf(bestRival)]] : [];
  return [point, ...rivals].map((start) => ({ point: start, axes: diagonal(sds) }));
}
