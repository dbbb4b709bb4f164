// The scale and summary statistics of a series.
import { filled } from '../math/linear.js';
import { GOLDEN_SECTION, moments, sortedQuantile } from '../math/statistics.js';

export interface SeriesSummary {
  /** Not counting the missing ones. */
  observations: number;
  missing: number;
  mean: number;
  sd: number;
  minimum: number;
  maximum: number;
  skewness: number;
  /** 3 for a normal distribution. */
  kurtosis: number;
}

export function observedOf(returns: Float64Array): Float64Array {
  const observed = new Float64Array(returns.length);
  let count = 0;
  for (let day = 0; day < returns.length; day++) {
    if (!Number.isNaN(returns[day])) observed[count++] = returns[day];
  }
  return observed.subarray(0, count);
}

/** Enough for a scale good to 2%, and quick to sort. */
const SAMPLE_SIZE = 8192;

/** The series in ascending order, thinned if it is long. */
export function sortedSample(observed: Float64Array): Float64Array {
  if (observed.length <= SAMPLE_SIZE) return observed.slice().sort();
  const positions = filled(SAMPLE_SIZE, (k) => ((k * GOLDEN_SECTION) % 1) * observed.length);
  return Float64Array.from(positions, (position) => observed[Math.floor(position)]).sort();
}

/** The nearer half and a little more, in order, of the distances from `location` that are not zero. */
function nearestDistances(sorted: Float64Array, location: number): Float64Array {
  let above = sorted.findLastIndex((value) => value <= location) + 1;
  let below = sorted.findIndex((value) => value >= location) - 1;
  const distances = new Float64Array(below + 1 + sorted.length - above);
  const wanted = Math.min(distances.length, distances.length / 2 + 2);
  // Outwards on both sides at once, which is quicker than sorting again.
  for (let k = 0; k < wanted; k++) {
    const down = below < 0 ? Infinity : location - sorted[below];
    const takeAbove = above < sorted.length && sorted[above] - location < down;
    distances[k] = takeAbove ? sorted[above++] - location : location - sorted[below--];
  }
  return distances;
}

/** The median, and the median distance from it, scaled to be the SD of a normal series. */
export function locationAndScale(sorted: Float64Array): { location: number; scale: number } {
  const location = sortedQuantile(sorted, 0.5);
  const distances = nearestDistances(sorted, location);
  return { location, scale: distances.length > 0 ? 1.4826 * sortedQuantile(distances, 0.5) : 0 };
}

export function summariseSeries(observed: Float64Array, length: number): SeriesSummary {
  const { mean, variance, skewness, kurtosis } = moments(observed);
  let minimum = Infinity;
  let maximum = -Infinity;
  for (let i = 0; i < observed.length; i++) {
    minimum = Math.min(minimum, observed[i]);
    maximum = Math.max(maximum, observed[i]);
  }
  const observations = observed.length;
  const missing = length - observations;
  return {
    observations,
    missing,
    mean,
    sd: Math.sqrt(variance),
    minimum,
    maximum,
    skewness,
    kurtosis,
  };
}
