import { filled } from '../math/linear.js';
import { Random } from '../math/random.js';
import { sortedQuantile } from '../math/statistics.js';
import { gamma } from '../math/variates.js';
import { addon } from '../native/addon.js';
import { pause, type Control } from '../native/control.js';

/** A residual against its place in a normal sample, with a pointwise 95% simulated envelope. */
export interface QqPoint {
  expected: number;
  observed: number;
  lower: number;
  upper: number;
}

const SIMULATED_SAMPLES = 1000;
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

export async function qqPoints(
  residuals: readonly number[],
  seed: number,
  control: Pick<Control, 'signal'> = { signal: undefined },
): Promise<QqPoint[]> {
  const special = addon();
  const random = new Random(seed);
  const sorted = Float64Array.from(residuals).sort();
  const count = sorted.length;
  // Uniform order statistics, rank by rank: each takes a beta share of what is left above the last.
  const samples = new Float64Array(SIMULATED_SAMPLES);
  const points: QqPoint[] = [];
  let previous = 0;
  for (const rank of ranksOf(count)) {
    for (let sample = 0; sample < samples.length; sample++) {
      const below = gamma(random, rank - previous);
      samples[sample] +=
        ((1 - samples[sample]) * below) / (below + gamma(random, count + 1 - rank));
    }
    previous = rank;
    samples.sort();
    points.push({
      expected: special.normalQuantile((rank - 0.375) / (count + 0.25)) + 0,
      observed: sorted[rank - 1],
      lower: special.normalQuantile(sortedQuantile(samples, 0.025)),
      upper: special.normalQuantile(sortedQuantile(samples, 0.975)),
    });
    if (points.length % 25 === 0) await pause(Infinity, control);
  }
  return points;
}
