// The shape of the posterior along one axis, as a map from a standard normal variable.
import { filled } from '../../math/linear.js';
import { largest, normaliseLogs, weightedQuantiles, type Numbers } from '../../math/statistics.js';
import type { Shape } from '../../model/parts/part.js';
import { addon } from '../../native/addon.js';
import type { Posterior } from '../posterior.js';
import type { Frame } from './frame.js';

/** Increasing and piecewise linear; it carries on straight beyond its ends. */
export class Marginal {
  constructor(
    private readonly normals: readonly number[] = [0, 1],
    private readonly values: readonly number[] = [0, 1],
  ) {}

  at(normal: number): { value: number; slope: number } {
    const { normals, values } = this;
    let low = 0;
    for (let high = normals.length - 1; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (normals[middle] <= normal) low = middle;
      else high = middle;
    }
    const slope = (values[low + 1] - values[low]) / (normals[low + 1] - normals[low]);
    return { value: values[low] + slope * (normal - normals[low]), slope };
  }
}

/** Standard normal unless the knots make a proper map. */
function throughKnots(normals: number[], values: number[]): Marginal {
  const rising = values.every((value, i) => i === 0 || value > values[i - 1]);
  return rising ? new Marginal(normals, values) : new Marginal();
}

function matchingQuantiles(values: Numbers, weights: Numbers, normals: number[]): Marginal {
  const probabilities = normals.map((normal) => addon().normalCdf(normal));
  return throughKnots(normals, weightedQuantiles(values, weights, probabilities));
}

/** The marginal of weighted draws has few knots, because a sample knows little of its tails. */
export function marginalOfSample(values: Numbers, weights: Numbers): Marginal {
  return matchingQuantiles(values, weights, [-2.2, -1.2, 0, 1.2, 2.2]);
}

/** Probes lie this many SDs from the mode. The slash nu has a right tail that can run on for twenty. */
const NEAR = [-5.5, -3.2, -1.6, 1.6, 3.2, 5.5];
const PROBES: Partial<Record<Shape, number[]>> = {
  longTailed: [-7, -4.5, -3, -1.5, 1, 2, 3, 4.5, 6.5, 9, 12, 16, 21],
  skewed: NEAR,
};
/** No posterior reaches further on the unconstrained scale, and a wild draw slows its whole vector. */
const FARTHEST_PROBE = 6;
/** A fall in log density that stands for "nothing here". */
const DEEPEST_FALL = 40;
const KNOTS = filled(37, (k) => (k - 18) / 6);

/** Blends the parabolas through the three nodes on either side, so a Gaussian comes out exactly. */
function interpolate(nodes: number[], values: number[], x: number): number {
  const parabola = (middle: number): number => {
    const i = Math.min(Math.max(middle, 1), nodes.length - 2);
    const before = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - 1]);
    const after = (values[i + 1] - values[i]) / (nodes[i + 1] - nodes[i]);
    const bend = (after - before) / (nodes[i + 1] - nodes[i - 1]);
    return values[i] + (x - nodes[i]) * (before + bend * (x - nodes[i - 1]));
  };
  const right = Math.max(
    1,
    nodes.findIndex((node) => node >= x),
  );
  const share = (x - nodes[right - 1]) / (nodes[right] - nodes[right - 1]);
  const value = (1 - share) * parabola(right - 1) + share * parabola(right);
  // A cliff next door must not raise a hill here.
  return Math.min(value, Math.max(values[right - 1], values[right]) + 0.5);
}

function marginalOfProfile(nodes: number[], logDensities: number[]): Marginal {
  const floor = largest(logDensities) - DEEPEST_FALL;
  const values = logDensities.map((value) => (value > floor ? value : floor));
  const count = 200;
  const span = nodes[nodes.length - 1] - nodes[0];
  const positions = filled(count, (k) => nodes[0] + (span * (k + 0.5)) / count);
  const { weights } = normaliseLogs(positions.map((x) => interpolate(nodes, values, x)));
  return matchingQuantiles(positions, weights, KNOTS);
}

/** Measures the density along each axis that can be skewed. The rest are Gaussian already. */
export async function probeMarginals(posterior: Posterior, frame: Frame): Promise<Marginal[]> {
  const { priors } = posterior.space;
  const probes = priors.map(({ parameter }, axis) => {
    const distances = PROBES[parameter.shape] ?? [];
    const farthest = FARTHEST_PROBE / frame.sdOf(axis);
    const shrink = Math.min(1, farthest / NEAR[NEAR.length - 1]);
    return distances.map((x) => x * shrink).filter((x) => Math.abs(x) <= 1.01 * farthest);
  });
  const along = (axis: number, x: number) =>
    frame.place(priors.map((_, i) => (i === axis ? x : 0)));
  const placed = [along(0, 0), ...probes.flatMap((xs, axis) => xs.map((x) => along(axis, x)))];
  const densities = await posterior.logDensities(placed.map(({ point }) => point));
  const [atMode, ...heights] = densities.map((density, i) => density + placed[i].logJacobian);
  return probes.map((xs) => {
    if (xs.length === 0) return new Marginal();
    const own = heights.splice(0, xs.length);
    const middle = xs.findIndex((x) => x > 0);
    return marginalOfProfile(xs.toSpliced(middle, 0, 0), own.toSpliced(middle, 0, atMode));
  });
}
