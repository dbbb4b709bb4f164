// Everything that a chain holds between moves.
import type { Family } from '../../model/families.js';
import { meanAt } from '../../model/parts/mean.js';
import type { Draw } from '../../model/parts/part.js';
import type { Prior } from '../../model/priors/density.js';

export class ChainState {
  readonly days: number;
  /** Zero where missing. */
  readonly returns: Float64Array;
  readonly lags: Float64Array;
  /** 1 where there is a return, else 0. */
  readonly present: Float64Array;
  /** The mixing variables. Zero where missing, which removes the day from every sum. */
  readonly lambda: Float64Array;

  constructor(
    readonly family: Family,
    /** Only the free parameters have one. */
    readonly priors: readonly Prior[],
    public draw: Draw,
    readonly h: Float64Array,
    returns: Float64Array,
    y0: number,
  ) {
    this.days = returns.length;
    this.returns = returns.map((y) => y || 0);
    this.lags = this.returns.map((_, t) => (t === 0 ? y0 : this.returns[t - 1]));
    this.present = returns.map((y) => (Number.isNaN(y) ? 0 : 1));
    this.lambda = this.present.slice();
  }

  priorsOf(names: readonly string[]): Prior[] {
    return names.flatMap((name) => this.priors.filter((prior) => prior.name === name));
  }

  /** The innovations, and NaN where missing. */
  standardised(): Float64Array {
    const mean = meanAt(this.draw);
    const z = new Float64Array(this.days);
    for (let t = 0; t < z.length; t++) {
      const scale = Math.exp(this.h[t] / 2);
      const residual = mean.residual(this.returns[t], this.lags[t]);
      z[t] = this.present[t] ? residual / scale - mean.feedback(scale) : NaN;
    }
    return z;
  }
}

/** A step size that tunes itself in warm-up, and counts its acceptances afterwards. */
export class Step {
  private adaptations = 0;
  accepted = 0;
  proposed = 0;

  /** Without a target the size stays as it is. */
  constructor(
    public size: number,
    private readonly target?: number,
    private readonly largest = Infinity,
  ) {}

  record(accepted: boolean, warmingUp: boolean): void {
    if (!warmingUp) {
      this.proposed++;
      if (accepted) this.accepted++;
    } else if (this.target !== undefined) {
      const gain = 2 / (++this.adaptations + 5) ** 0.7;
      this.size = Math.min(
        this.largest,
        this.size * Math.exp(gain * (Number(accepted) - this.target)),
      );
    }
  }
}
