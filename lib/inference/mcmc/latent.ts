// The conditional density of the whole log-variance path, and a Gaussian that is close to it.
import { shockOf } from '../../model/parts/dynamics.js';
import { meanAt } from '../../model/parts/mean.js';
import type { Draw } from '../../model/parts/part.js';
import type { ChainState } from './state.js';

/** Given the betas and lambda, day t adds -h/2 - falling[t] exp(-h) - rising[t] exp(h). */
export class PathDensity {
  readonly falling: Float64Array;
  readonly rising: Float64Array;

  constructor(readonly state: ChainState) {
    this.falling = new Float64Array(state.days);
    this.rising = new Float64Array(state.days);
  }

  /** To be called whenever the betas or lambda have changed. */
  refresh(): void {
    const { days, draw, lambda, lags, returns } = this.state;
    const mean = meanAt(draw);
    const slope = mean.feedback(1);
    for (let t = 0; t < days; t++) {
      const residual = mean.residual(returns[t], lags[t]);
      this.falling[t] = (lambda[t] * residual * residual) / 2;
      this.rising[t] = (lambda[t] * slope * slope) / 2;
    }
  }

  /** log p(y, h | the rest), up to terms without h, mu, phi or sigma. Fills in its gradient in h. */
  evaluate(h: Float64Array, { mu, phi, sigma }: Draw, gradient: Float64Array): number {
    const { falling, rising } = this;
    const { days, present } = this.state;
    const precision = 1 / (sigma * sigma);
    const stationary = 1 - phi * phi;
    let total = Math.log(stationary) / 2 - days * Math.log(sigma);
    total -= (stationary * precision * (h[0] - mu) ** 2) / 2;
    let pull = stationary * precision * (h[0] - mu);
    for (let t = 0; t < days; t++) {
      const variance = Math.exp(h[t]);
      const down = falling[t] / variance;
      const up = rising[t] * variance;
      const shock = t + 1 < days ? shockOf(mu, phi, h[t], h[t + 1]) : 0;
      const nextPull = precision * shock;
      total -= (present[t] * h[t] + nextPull * shock) / 2 + down + up;
      gradient[t] = down - up - present[t] / 2 - pull + phi * nextPull;
      pull = nextPull;
    }
    return total;
  }
}

/** Roughly where the path is: the mean of h, and of exp(h) and exp(-h). Only speed depends on it. */
export interface Reference {
  mean: Float64Array;
  variance: Float64Array;
  inverseVariance: Float64Array;
}

/** A Gaussian with tridiagonal precision L L'. It starts as the identity. */
export class PathGaussian {
  /** The inverse of L's diagonal, and the entry to the left of each diagonal one. */
  private readonly inverseDiagonal: Float64Array;
  private readonly beside: Float64Array;
  readonly mean: Float64Array;
  /** log det L */
  logDeterminant = 0;

  constructor(private readonly days: number) {
    this.inverseDiagonal = new Float64Array(days).fill(1);
    this.beside = new Float64Array(days + 1);
    this.mean = new Float64Array(days);
  }

  /** The AR(1) prior times each day's term to second order. It must not depend on the current h. */
  approximate(
    { falling, rising, state }: PathDensity,
    reference: Reference,
    { mu, phi, sigma }: Draw,
  ): void {
    const { days, inverseDiagonal, beside, mean } = this;
    const precision = 1 / (sigma * sigma);
    let inverseProduct = 1;
    this.logDeterminant = 0;
    for (let t = 0; t < days; t++) {
      const down = falling[t] * reference.inverseVariance[t];
      const up = rising[t] * reference.variance[t];
      const prior = t === 0 || t === days - 1 ? precision : (1 + phi * phi) * precision;
      inverseDiagonal[t] = 1 / Math.sqrt(prior + down + up - beside[t] * beside[t]);
      if (t + 1 < days) beside[t + 1] = -phi * precision * inverseDiagonal[t];
      mean[t] = (down + up) * (reference.mean[t] - mu) + down - up - state.present[t] / 2;
      inverseProduct *= inverseDiagonal[t];
      // A logarithm for eight days at a time.
      if (t % 8 === 7 || t === days - 1) {
        this.logDeterminant -= Math.log(inverseProduct);
        inverseProduct = 1;
      }
    }
    this.solve(mean, mean);
    this.solveTransposed(mean, mean);
    for (let t = 0; t < days; t++) mean[t] += mu;
  }

  /** out = L^-1 values */
  solve(values: Float64Array, out: Float64Array): void {
    const { days, inverseDiagonal, beside } = this;
    for (let t = 0, last = 0; t < days; t++) {
      last = values[t] * inverseDiagonal[t] - beside[t] * inverseDiagonal[t] * last;
      out[t] = last;
    }
  }

  /** out = L'^-1 values */
  solveTransposed(values: Float64Array, out: Float64Array): void {
    const { days, inverseDiagonal, beside } = this;
    for (let t = days - 1, last = 0; t >= 0; t--) {
      last = values[t] * inverseDiagonal[t] - beside[t + 1] * inverseDiagonal[t] * last;
      out[t] = last;
    }
  }

  /** out = L' (h - mean), which is standard normal if h follows this Gaussian. */
  whiten(h: Float64Array, out: Float64Array): void {
    const { days, inverseDiagonal, beside, mean } = this;
    for (let t = days - 1, next = 0; t >= 0; t--) {
      const offset = h[t] - mean[t];
      out[t] = offset / inverseDiagonal[t] + beside[t + 1] * next;
      next = offset;
    }
  }

  colour(white: Float64Array, out: Float64Array): void {
    this.solveTransposed(white, out);
    for (let t = 0; t < this.days; t++) out[t] += this.mean[t];
  }
}
