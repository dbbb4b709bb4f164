// Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao and Gabry).
import { dot, filled } from '../../math/linear.js';
import { ascendingOrder, mean, normaliseLogs, sum } from '../../math/statistics.js';

/** Above this shape, the weights' tail is too heavy for their averages to be trusted. */
export const HIGHEST_SAFE_K = 0.7;
/** Reported when too few draws have weight for a tail to be fitted. Any value above 1 means that. */
const HOPELESS_K = 10;

/** Zhang and Stephens's estimate of a generalised Pareto distribution, from ascending excesses. */
export function fitPareto(excesses: number[]): { shape: number; scale: number } {
  const n = excesses.length;
  const count = 30 + Math.floor(Math.sqrt(n));
  const quartile = excesses[Math.floor(n / 4 + 0.5) - 1];
  const thetas = filled(
    count,
    (j) => 1 / excesses[n - 1] + (1 - Math.sqrt(count / (j + 0.5))) / (3 * quartile),
  );
  const shapeAt = (theta: number): number => mean(excesses.map((x) => Math.log1p(-theta * x)));
  const profile = thetas.map((theta) => {
    const shape = shapeAt(theta);
    return n * (Math.log(-theta / shape) - shape - 1);
  });
  const theta = dot(thetas, normaliseLogs(profile).weights);
  const shape = shapeAt(theta);
  // Ten draws' worth of prior at 0.5 steadies a short tail.
  return { shape: (n * shape + 5) / (n + 10), scale: -shape / theta };
}

export function effectiveSize(weights: readonly number[]): number {
  return 1 / dot(weights, weights);
}

/** Replaces the largest weights by the quantiles of their fitted tail. The weights sum to one. */
export function smoothWeights(raw: readonly number[]): { weights: number[]; paretoK: number } {
  const weights = [...raw];
  const length = Math.ceil(Math.min(raw.length / 5, 3 * Math.sqrt(raw.length)));
  const [last, ...tail] = ascendingOrder(raw).slice(-length - 1);
  const threshold = raw[last];
  const top = raw[tail[length - 1]];
  const { shape, scale } = fitPareto(tail.map((index) => raw[index] - threshold));
  if (!Number.isFinite(shape + scale)) {
    // No tail to fit: the weights are all equal, or nearly all zero.
    return { weights, paretoK: top < 2 * threshold ? 0 : HOPELESS_K };
  }
  tail.forEach((index, rank) => {
    const excess = (scale * Math.expm1(-shape * Math.log1p(-(rank + 0.5) / length))) / shape;
    weights[index] = Math.min(top, threshold + excess);
  });
  const total = sum(weights);
  return { weights: weights.map((weight) => weight / total), paretoK: shape };
}
