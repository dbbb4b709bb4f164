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

/** phi and sigma, from a calm index to a series with almost no memory. */
const DYNAMICS = [
  [0.98, 0.1],
  [0.98, 0.15],
  [0.98, 0.2],
  [0.995, 0.12],
  [0.95, 0.28],
  [0.97, 0.5],
  [0.8, 0.08],
  [0.7, 0.7],
];

/** Tried only for a series with an extreme return, which nothing calmer may explain. */
const WILD_DYNAMICS = [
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

/** Nothing if the posterior's level is too coarse to start at. */
export async function findStart(posterior: Posterior): Promise<Peak | undefined> {
  const { space, subject, screening } = posterior;
  const { tails } = space.model.family;
  const level = meanLogVariance(subject.series.returns, screening);
  const rhos = space.model.leverage ? [-0.55, 0] : [0];
  const extreme = warned(screening, 'EXTREME_RETURN');
  const candidates = [...DYNAMICS, ...(extreme ? WILD_DYNAMICS : [])].flatMap(([phi, sigma]) =>
    (tails?.starts ?? [0]).flatMap((nu) =>
      rhos.map((rho) => {
        const mu = level - (tails?.levelShift(nu) ?? 0);
        return withinPriors(space, toDraw({ beta0: screening.location, mu, phi, sigma, nu, rho }));
      }),
    ),
  );
  const values = await posterior.logDensities(candidates);
  const best = largest(values);
  if (best === -Infinity) return undefined;
  const point = candidates[values.indexOf(best)];
  if (extreme && posterior.level < FINEST_LEVEL - 1) {
    const { draw, logPrior } = space.unpack(point);
    const [finer] = (await posterior.likelihoods([draw], posterior.level + 1)).values;
    if (!(Math.abs(finer + logPrior - best) < GROSS_ERROR)) return undefined;
  }
  const sds = space.priors.map(({ name, sd }) =>
    Math.min(sd, 1, TYPICAL_SDS[name] / Math.sqrt(screening.summary.observations)),
  );
  return { point, axes: diagonal(sds) };
}
