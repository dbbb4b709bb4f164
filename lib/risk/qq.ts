import { filled } from '../math/linear.js';
import { binomialCdf } from '../math/statistics.js';
import { addon } from '../native/addon.js';

/** A residual against its place in a normal sample, with a pointwise 95% envelope. */
export interface QqPoint {
  expected: number;
  observed: number;
  lower: number;
  upper: number;
}

const MOST_POINTS = 2000;

/** Every rank, or for a long series the ranks at evenly spaced normal scores, which keeps the tails. */
function ranksOf(count: number): number[] {
  if (count <= MOST_POINTS) return filled(count, (index) => index + 1);
  const special = addon();
  const edge = special.normalQuantile(0.5 / count);
  const ranks = filled(MOST_POINTS, (k) =>
    Math.round(0.5 + count * special.normalCdf(edge * (1 - (2 * k) / (MOST_POINTS - 1)))),
  );
  return [...new Set(ranks)];
}

/** From this rank on, Paulson's approximation is right to 0.001 in the normal score. */
const FEWEST_FOR_APPROXIMATION = 40;
const BAND_SCORE = 1.959964;

/** The normal score below which the kth of `count` falls with probability Phi(score), for k in the lower half. */
function orderQuantile(rank: number, count: number, score: number): number {
  const special = addon();
  const above = count + 1 - rank;
  if (rank >= FEWEST_FOR_APPROXIMATION) {
    // A beta variable is a ratio of gamma ones, whose cube roots are nearly normal.
    const [a, b] = [1 / (9 * rank), 1 / (9 * above)];
    const spread = Math.sqrt((1 - a) ** 2 * b + (1 - b) ** 2 * a - score ** 2 * a * b);
    const root = ((1 - a) * (1 - b) + score * spread) / ((1 - b) ** 2 - score ** 2 * b);
    return special.normalQuantile(1 / (1 + above / (rank * root ** 3)));
  }
  const wanted = special.normalCdf(-score);
  let [low, high] = [-8, 8];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    if (binomialCdf(rank - 1, count, special.normalCdf(middle)) > wanted) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

export function qqPoints(residuals: readonly number[]): QqPoint[] {
  const sorted = Float64Array.from(residuals).sort();
  const count = sorted.length;
  // The upper half mirrors the lower.
  const known = new Map<number, number>();
  const lowerEdge = (rank: number, score: number): number => {
    const key = Math.sign(score) * rank;
    const value = known.get(key) ?? orderQuantile(rank, count, score);
    known.set(key, value);
    return value;
  };
  const edge = (rank: number, score: number): number =>
    2 * rank <= count + 1 ? lowerEdge(rank, score) : -lowerEdge(count + 1 - rank, -score);
  return ranksOf(count).map((rank) => ({
    expected: addon().normalQuantile((rank - 0.375) / (count + 0.25)) + 0,
    observed: sorted[rank - 1],
    lower: edge(rank, -BAND_SCORE),
    upper: edge(rank, BAND_SCORE),
  }));
}
