// The moves for the mixing variables and nu.
import type { Random } from '../../math/random.js';
import { truncatedGamma } from '../../math/variates.js';
import type { Mixing, Tails } from '../../model/families.js';
import { packDraws } from '../../model/parameters.js';
import type { Draw } from '../../model/parts/part.js';
import { boundsOf, type Prior } from '../../model/priors/density.js';
import { runNow } from '../../native/jobs.js';
import { inRange } from '../../validate.js';
import { mixingSums } from './conditionals.js';
import { logPriorAt, positionOf } from './rmhmc.js';
import type { ChainState } from './state.js';

/** `z` holds the standardised residuals. */
export function drawMixing(
  state: ChainState,
  mixing: Mixing,
  z: Float64Array,
  random: Random,
): void {
  const { nu } = state.draw;
  for (let t = 0; t < state.days; t++) {
    // A residual of exactly zero has no proper conditional under variance-gamma errors.
    if (state.present[t]) state.lambda[t] = mixing.draw(random, Math.max(z[t] * z[t], 1e-100), nu);
  }
}

/** The exact draw of nu given lambda, where the prior is conjugate. */
export function drawConjugateNu(
  state: ChainState,
  mixing: Mixing,
  { parameter, spec }: Prior,
  random: Random,
): boolean {
  if (!mixing.conjugateToGamma || spec.distribution !== 'gamma') return false;
  const { count, total } = mixingSums(mixing, state);
  const nu = truncatedGamma(
    random,
    spec.shape + count,
    spec.rate + total,
    ...boundsOf(parameter, spec),
  );
  state.draw = { ...state.draw, nu };
  return true;
}

/**
 * Moves nu with lambda integrated out, since given lambda it can hardly move. The path, mu and
 * beta2 shift with it to keep the variance. Lambda must be drawn afresh straight afterwards.
 */
export class MarginalNuMove {
  private logLikelihood: number;
  private readonly shifts: boolean;

  constructor(
    private readonly state: ChainState,
    private readonly tails: Tails,
    /** The standardised residuals, which an accepted move rescales. */
    public z: Float64Array,
  ) {
    const free = state.priors.map(({ name }) => name);
    this.shifts = free.includes('mu') && (free.includes('beta2') || !state.draw.beta2);
    this.logLikelihood = this.logLikelihoodOf(z, state.draw, 0);
  }

  attempt(stepSize: number, random: Random): boolean {
    const { state, tails } = this;
    const priors = state.priorsOf(['nu', 'mu', 'beta2']);
    const from = positionOf(state.draw, priors);
    const nu = priors[0].transform.natural(from[0] + stepSize * random.normal());
    if (!inRange(nu, tails.range)) return false;
    const shift = this.shifts
      ? tails.addedLogVariance(state.draw.nu) - tails.addedLogVariance(nu)
      : 0;
    const { mu, beta2 = 0 } = state.draw;
    const draw = { ...state.draw, nu, mu: mu + shift, beta2: beta2 * Math.exp(-shift) };
    const z = this.z.slice();
    const shrink = Math.exp(-shift / 2);
    for (let t = 0; t < z.length; t++) z[t] *= shrink;

    const logPriorRatio = logPriorAt(priors, positionOf(draw, priors)) - logPriorAt(priors, from);
    const logJacobian = priors.some(({ name }) => name === 'beta2') ? -shift : 0;
    const proposed = this.logLikelihoodOf(z, draw, shift);
    if (!random.accepts(proposed - this.logLikelihood + logPriorRatio + logJacobian)) return false;
    state.draw = draw;
    for (let t = 0; t < state.days; t++) state.h[t] += shift;
    this.z = z;
    this.logLikelihood = proposed;
    return true;
  }

  private logLikelihoodOf(z: Float64Array, draw: Draw, shift: number): number {
    const { family, h, present } = this.state;
    const request = { family: family.name, draws: packDraws([draw]), z };
    const logDensities = runNow('curve', { ...request, curve: 'fastLogDensity' }).values;
    let total = 0;
    for (let t = 0; t < z.length; t++) {
      if (present[t]) total += logDensities[t] - (h[t] + shift) / 2;
    }
    return total;
  }
}
