import { addon } from '../native/addon.js';
import { dot, filled } from './linear.js';

export type Numbers = readonly number[] | Float64Array;

/** Its multiples fall evenly between whole numbers, in time with no pattern. */
export const GOLDEN_SECTION = 0.6180339887498949;

export function sum(values: Numbers): number {
  let total = 0;
  // As in dot(), long columns have a loop of their own.
  if (values instanceof Float64Array) for (let i = 0; i < values.length; i++) total += values[i];
  else for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

export function largest(values: Numbers): number {
  let best = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > best) best = values[i];
  return best;
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

/** The variance divides by n - 1; skewness and kurtosis are the plain moment ratios. */
export function moments(
  values: Numbers,
): Record<'mean' | 'variance' | 'skewness' | 'kurtosis', number> {
  const n = values.length;
  const centre = mean(values);
  let second = 0;
  let third = 0;
  let fourth = 0;
  for (let i = 0; i < n; i++) {
    const offset = values[i] - centre;
    const squared = offset * offset;
    second += squared;
    third += squared * offset;
    fourth += squared * squared;
  }
  return {
    mean: centre,
    variance: second / (n - 1),
    skewness: third / n / (second / n) ** 1.5,
    kurtosis: (n * fourth) / (second * second),
  };
}

export function centred(values: Numbers): Float64Array {
  const offsets = new Float64Array(values);
  const centre = mean(offsets);
  for (let i = 0; i < offsets.length; i++) offsets[i] -= centre;
  return offsets;
}

export function correlation(a: Numbers, b: Numbers): number {
  const [x, y] = [centred(a), centred(b)];
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** At lags 0 to `lags`, each divided by n. */
export function autocovariances(values: Numbers, lags: number): number[] {
  const offsets = centred(values);
  return filled(lags + 1, (lag) => dot(offsets.subarray(lag), offsets) / offsets.length);
}

export function chiSquaredTail(statistic: number, degrees: number): number {
  return statistic > 0 ? addon().gammaTail(statistic / 2, degrees / 2) : 1;
}

/**
 * P(at most `hits` in `trials`), summed outwards from `hits` through the smaller tail. GSL's beta
 * CDF gives NaN for millions of trials.
 */
export function binomialCdf(hits: number, trials: number, rate: number): number {
  if (hits >= trials || rate <= 0) return 1;
  if (hits < 0 || rate >= 1) return 0;
  const special = addon();
  const lowerTail = hits < rate * trials;
  let count = lowerTail ? hits : hits + 1;
  const ways =
    special.logGamma(trials + 1) -
    special.logGamma(count + 1) -
    special.logGamma(trials - count + 1);
  let term = Math.exp(ways + count * Math.log(rate) + (trials - count) * Math.log1p(-rate));
  const odds = rate / (1 - rate);
  let total = 0;
  for (; term > Number.EPSILON * total; count += lowerTail ? -1 : 1) {
    total += term;
    term *= lowerTail
      ? count / ((trials - count + 1) * odds)
      : ((trials - count) * odds) / (count + 1);
  }
  return lowerTail ? total : 1 - total;
}

/** The p-value of no autocorrelation at lags 1 to `lags`. */
export function ljungBoxP(values: Numbers, lags: number): number {
  const n = values.length;
  const [variance, ...rest] = autocovariances(values, Math.min(lags, n - 1));
  const terms = rest.map((covariance, i) => (covariance / variance) ** 2 / (n - i - 1));
  return chiSquaredTail(n * (n + 2) * sum(terms), rest.length);
}

export function sortedQuantile(sorted: Numbers, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  const above = Math.min(below + 1, sorted.length - 1);
  return sorted[below] + (position - below) * (sorted[above] - sorted[below]);
}

/** The indices that sort values which are not NaN. Ties keep their order. */
export function ascendingOrder(values: Numbers): number[] {
  // A typed sort and a search beat a sort that calls back threefold.
  const own = new Float64Array(values);
  const sorted = own.slice().sort();
  const ties = new Uint32Array(values.length);
  const order = new Array<number>(values.length).fill(0);
  for (let index = 0; index < values.length; index++) {
    let low = 0;
    for (let high = values.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < own[index]) low = middle + 1;
      else high = middle;
    }
    order[low + ties[low]++] = index;
  }
  return order;
}

/** For ascending probabilities and weights that sum to one. Each value sits mid-way in its weight. */
export function weightedQuantiles(
  values: Numbers,
  weights: Numbers,
  probabilities: Numbers,
): number[] {
  const quantiles: number[] = [];
  let covered = 0;
  let lastRank = 0;
  let lastValue = NaN;
  for (const index of ascendingOrder(values)) {
    if (weights[index] === 0) continue;
    const rank = covered + weights[index] / 2;
    const from = covered === 0 ? values[index] : lastValue;
    while (probabilities[quantiles.length] <= rank) {
      const share = (probabilities[quantiles.length] - lastRank) / (rank - lastRank);
      quantiles.push(from + share * (values[index] - from));
    }
    covered += weights[index];
    lastRank = rank;
    lastValue = values[index];
  }
  while (quantiles.length < probabilities.length) quantiles.push(lastValue);
  return quantiles;
}

/** `count` indices, spaced evenly through the weights in the given order. */
export function systematicSample(weights: Numbers, order: number[], count: number): number[] {
  const step = sum(weights) / count;
  let position = 0;
  let covered = weights[order[0]];
  return filled(count, (k) => {
    while (covered < (k + 0.5) * step && position < order.length - 1) {
      covered += weights[order[++position]];
    }
    return order[position];
  });
}

/** Weights that sum to one, and the log of their sum before that. Nothing under- or overflows. */
export function normaliseLogs(logWeights: Numbers): { weights: number[]; logSum: number } {
  const top = largest(logWeights);
  const raw = filled(logWeights.length, (i) => Math.exp(logWeights[i] - top));
  const total = sum(raw);
  return { weights: raw.map((weight) => weight / total), logSum: top + Math.log(total) };
}

export function jarqueBeraP(values: Numbers): number {
  const { skewness, kurtosis, variance } = moments(values);
  // Residuals that are all the same are as far from normal as can be.
  if (values.length > 1 && !(variance > 0)) return 0;
  return chiSquaredTail((values.length / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4), 2);
}
