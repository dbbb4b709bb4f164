// Coordinates around the mode in which the posterior is close to a product of its marginals.
import { cholesky, gram, logDiagonal, type Matrix, type Vector } from '../../math/linear.js';
import type { Space } from '../../model/space.js';
import type { Peak } from '../mode/start.js';
import type { Posterior } from '../posterior.js';

/** The variance of the log variance as one return measures it: 2 under normal errors, more otherwise. */
const DAILY_NOISE = 2.5;
/** A central difference steps this many SDs. */
const NUDGE = 0.01;

/** A further triangular map, which comes first. */
export interface Bending {
  apply(x: Vector): { bent: Vector; logJacobian: number };
}

/**
 * point = mode + L x, with L the Cholesky factor of the covariance, and two known curves added:
 * the other parameters follow the heaviness of the tails, not nu itself; and mu is less certain
 * the closer phi is to 1. The map stays triangular, so its Jacobian is a product.
 */
export class Frame {
  /** How many of the first axes are those along which the posterior is not normal. */
  readonly oddAxes: number;
  private readonly space: Space;
  private readonly days: number;
  private readonly mode: Vector;
  private readonly lower: Matrix;
  private readonly logVolume: number;
  private readonly mu: number;
  private readonly muSdAtMode: number;
  private readonly ridge: ((x: number) => number) | undefined;

  constructor(
    { space, subject }: Posterior,
    peak: Peak,
    curved: boolean,
    private readonly bends?: Bending,
  ) {
    this.oddAxes = space.priors.filter(({ parameter }) => parameter.shape !== 'normal').length;
    this.space = space;
    this.days = subject.series.returns.length;
    this.mode = peak.point;
    this.lower = cholesky(gram(peak.axes));
    this.logVolume = logDiagonal(this.lower);
    this.mu = curved ? space.indexOf('mu') : -1;
    this.muSdAtMode = this.mu < 0 ? 1 : this.muSd(this.mode);
    this.ridge = curved ? this.ridgeOfNu() : undefined;
  }

  /** How far the unconstrained parameter moves for a unit of its own coordinate. */
  sdOf(axis: number): number {
    return this.lower[axis][axis];
  }

  place(given: Vector): { point: Vector; logJacobian: number } {
    const { bent: x, logJacobian } = this.bends?.apply(given) ?? { bent: given, logJacobian: 0 };
    const point = [...this.mode];
    const alongFirst = this.ridge ? this.ridge(x[0]) : x[0];
    let funnel = 1;
    for (let i = 0; i < x.length; i++) {
      const row = this.lower[i];
      let offset = row[i] * x[i];
      for (let j = 0; j < i; j++) offset += row[j] * (j === 0 ? alongFirst : x[j]);
      if (i === this.mu) {
        funnel = this.muSd(point) / this.muSdAtMode;
        offset += (funnel - 1) * row[i] * x[i];
      }
      point[i] += offset;
    }
    return { point, logJacobian: logJacobian + this.logVolume + Math.log(funnel) };
  }

  /** From the information on the mean of an AR(1) that is seen through noise, and from the prior. */
  private muSd(point: Vector): number {
    const phi = this.space.valueAt(point, 'phi');
    const sigma = this.space.valueAt(point, 'sigma');
    const variance =
      sigma ** 2 / (1 - phi * phi + (this.days - 1) * (1 - phi) ** 2) + DAILY_NOISE / this.days;
    return 1 / Math.sqrt(1 / variance + 1 / this.space.priors[this.mu].sd ** 2);
  }

  /** The heaviness at x, scaled to have slope 1 at the mode. */
  private ridgeOfNu(): ((x: number) => number) | undefined {
    const { tails } = this.space.model.family;
    if (!tails || this.space.indexOf('nu') !== 0) return undefined;
    const { transform } = this.space.priors[0];
    const heaviness = (x: number): number =>
      tails.heaviness(transform.natural(this.mode[0] + this.sdOf(0) * x));
    const atMode = heaviness(0);
    const slope = (heaviness(NUDGE) - heaviness(-NUDGE)) / (2 * NUDGE);
    return slope < 0 ? (x) => (heaviness(x) - atMode) / slope : undefined;
  }
}
