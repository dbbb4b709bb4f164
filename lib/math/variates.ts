// Exact generators for the conditional distributions of the mixing variables and the slash nu.
import type { Random } from './random.js';

/** Marsaglia and Tsang's method, at unit rate. */
export function gamma(random: Random, shape: number): number {
  if (shape < 1) return gamma(random, shape + 1) * random.uniform() ** (1 / shape);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const x = random.normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = random.uniform();
    if (u < 1 - 0.0331 * x * x * x * x) return d * v;
    if (Math.log(u) < (x * x) / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}

/**
 * Draws log X where X has density proportional to x^(power - 1) exp(-(a x + b / x) / 2), between
 * two bounds on log X. On that scale the log density is concave, so it lies below a flat top and
 * two tangents. No normalising constant is needed, so nothing underflows as `a` nears zero.
 */
function logConcave(
  random: Random,
  power: number,
  a: number,
  b: number,
  lowest: number,
  highest: number,
): number {
  const root = Math.sqrt(power * power + a * b);
  const peak = power > 0 ? (power + root) / a : b / (root - power);
  const mode = Math.min(highest, Math.max(lowest, Math.log(peak)));
  // At a distance d from the mode, the log density falls by
  // up (exp(d) - 1) + down (exp(-d) - 1) - power d.
  const up = (a * Math.exp(mode)) / 2;
  const down = (b * Math.exp(-mode)) / 2;
  const width = Math.min(2, 1.3 / (Math.sqrt(up + down) + Math.abs(power - up + down)));
  const grown = Math.exp(width);
  const rightSlope = up * grown - down / grown - power;
  const leftSlope = power - up / grown + down * grown;
  // Where each tangent meets the top, unless a bound comes first.
  const rightFall = up * (grown - 1) + down * (1 / grown - 1) - power * width;
  const leftFall = up * (1 / grown - 1) + down * (grown - 1) + power * width;
  const rightOpen = mode + width < highest;
  const leftOpen = mode - width > lowest;
  const right = rightOpen ? width - rightFall / rightSlope : highest - mode;
  const left = leftOpen ? leftFall / leftSlope - width : lowest - mode;
  const rightArea = rightOpen ? 1 / rightSlope : 0;
  const total = right - left + rightArea + (leftOpen ? 1 / leftSlope : 0);
  if (!Number.isFinite(total)) return NaN;
  for (;;) {
    let distance = left + random.uniform() * total;
    let envelopeFall = 0;
    if (distance > right) {
      envelopeFall = -Math.log(random.uniform());
      distance =
        distance < right + rightArea
          ? right + envelopeFall / rightSlope
          : left - envelopeFall / leftSlope;
    }
    if (mode + distance < lowest || mode + distance > highest) continue;
    const factor = Math.exp(distance);
    const fall = up * (factor - 1) + down * (1 / factor - 1) - power * distance;
    if (random.accepts(envelopeFall - fall)) return mode + distance;
  }
}

/** A gamma variate within bounds. The rate may be zero if the upper bound is finite. */
export function truncatedGamma(
  random: Random,
  shape: number,
  rate: number,
  lower: number,
  upper: number,
): number {
  return Math.exp(logConcave(random, shape, 2 * rate, 0, Math.log(lower), Math.log(upper)));
}

/** Its density is proportional to x^(power - 1) exp(-(a x + b / x) / 2). */
export function generalisedInverseGaussian(
  random: Random,
  power: number,
  a: number,
  b: number,
): number {
  return Math.exp(logConcave(random, power, a, b, -Infinity, Infinity));
}
