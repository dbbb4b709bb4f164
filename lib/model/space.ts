// The free parameters as an unconstrained vector.
import type { Vector } from '../math/linear.js';
import type { Spreads } from '../series/regressors.js';
import { inRange } from '../validate.js';
import type { Model } from './compose.js';
import { byParameter, named, type ByParameter } from './parameters.js';
import { SHAPES, type Draw } from './parts/part.js';
import { buildPrior, type Prior } from './priors/density.js';
import type { PriorSpec } from './priors/spec.js';

/** An unconstrained value within this of zero cannot round onto its bound. */
const CLEAR_OF_BOUNDS = 10;

/**
 * Heavier tails raise the variance as mu does, which bends the posterior. So a point holds
 * mu + shift and beta2 exp(-shift), with shift = E[-log lambda], and is straight along nu.
 * Regressors lean on mu and beta0 likewise, so a point, and a prior, has those two as they would be
 * with each regressor centred on its mean.
 */
export class Space {
  /** The free parameters' priors. The least normal come first: a proposal draws each given those before. */
  readonly priors: Prior[] = [];
  /** The fixed values, with zeros in the places of the free parameters. */
  private readonly fixed: Draw;
  private readonly mu: number;
  private readonly beta0: number;
  private readonly beta2: number;
  /** The regressors' coefficients, each with its column's mean. */
  private readonly leaning: { name: string; regressor: string; centre: number }[];

  constructor(
    readonly model: Model,
    specs: ByParameter<PriorSpec>,
    scale: number,
    spreads: Spreads = {},
  ) {
    this.fixed = byParameter(model, (parameter) => {
      const spec = named(specs)[parameter.name];
      if ('fixed' in spec) return spec.fixed;
      this.priors.push(buildPrior(parameter, spec, scale, spreads[parameter.name]?.sd));
      return 0;
    });
    const rank = ({ parameter }: Prior): number => SHAPES.indexOf(parameter.shape);
    this.priors.sort((a, b) => rank(a) - rank(b));
    this.mu = this.indexOf('mu');
    this.beta0 = this.indexOf('beta0');
    this.beta2 = this.indexOf('beta2');
    this.leaning = model.parameters.flatMap(({ name, regressor }) =>
      regressor ? { name, regressor, centre: spreads[name]?.mean ?? 0 } : [],
    );
  }

  get size(): number {
    return this.priors.length;
  }

  /** -1 for a parameter that is fixed or absent. */
  indexOf(name: string): number {
    return this.priors.findIndex((prior) => prior.name === name);
  }

  /** One parameter at a point. Not for mu or beta2, which depend on nu. */
  valueAt(point: Vector, name: 'nu' | 'phi' | 'sigma'): number {
    const index = this.indexOf(name);
    return index < 0 ? this.fixed[name] : this.priors[index].transform.natural(point[index]);
  }

  /** The parameters at a point, and the point's log prior density: -Infinity out of range. */
  unpack(point: Vector): { draw: Draw; logPrior: number } {
    const shift = this.shiftAt(point);
    const free = this.shifted(point, -shift);
    const draw = { ...this.fixed };
    let logPrior = this.beta2 < 0 ? 0 : shift;
    for (let i = 0; i < free.length; i++) {
      const prior = this.priors[i];
      const value = prior.transform.natural(free[i]);
      draw[prior.name] = value;
      // A value that has rounded onto its bound has no way back to the unconstrained scale.
      const possible =
        inRange(value, prior.parameter.range) &&
        (Math.abs(free[i]) < CLEAR_OF_BOUNDS || Number.isFinite(prior.transform.free(value)));
      logPrior += possible ? prior.logDensity(free[i]) : -Infinity;
    }
    this.recentre(draw, -1);
    if (this.mu >= 0 && !inRange(draw.mu, this.priors[this.mu].parameter.range)) logPrior = NaN;
    return { draw, logPrior: Number.isNaN(logPrior) ? -Infinity : logPrior };
  }

  pack(draw: Draw): Vector {
    const centred = this.centred(draw);
    return this.straighten(this.priors.map(({ name, transform }) => transform.free(centred[name])));
  }

  /** The draw as its priors see it. */
  centred(draw: Draw): Draw {
    const centred = { ...draw };
    this.recentre(centred, 1);
    return centred;
  }

  /** The point for values on each prior's own scale. */
  straighten(free: Vector): Vector {
    return this.shifted(free, this.shiftAt(free));
  }

  /** The mean on each prior's own scale: a better centre than the plain mean when nu is skewed. */
  centreOf(draws: readonly Draw[], weights: readonly number[]): Draw {
    const centre = { ...this.fixed };
    for (const { name, transform } of this.priors) {
      let mean = 0;
      for (let i = 0; i < draws.length; i++) {
        mean += weights[i] * transform.free(draws[i][name]);
      }
      centre[name] = transform.natural(mean);
    }
    return centre;
  }

  /** A fixed mu or beta0 is held as it is reported. */
  private recentre(draw: Draw, direction: 1 | -1): void {
    let [variance, mean] = [0, 0];
    for (const { name, regressor, centre } of this.leaning) {
      if (regressor === 'mean') mean += draw[name] * (direction * centre);
      else variance += draw[name] * (direction * centre);
    }
    if (this.mu >= 0) draw.mu += variance;
    if (this.beta0 >= 0) draw.beta0 += mean;
  }

  private shiftAt(point: Vector): number {
    return this.model.family.tails?.addedLogVariance(this.valueAt(point, 'nu')) ?? 0;
  }

  private shifted(point: Vector, shift: number): Vector {
    const moved = [...point];
    if (this.mu >= 0) moved[this.mu] += shift;
    if (this.beta2 >= 0) moved[this.beta2] *= Math.exp(-shift);
    return moved;
  }
}
