// The moves that change the whole log-variance path.
import { addScaled, apply, dot, type Matrix } from '../../math/linear.js';
import type { Random } from '../../math/random.js';
import { DYNAMICS } from '../../model/parts/dynamics.js';
import { namesOf } from '../../model/parts/part.js';
import { PathDensity, PathGaussian, type Reference } from './latent.js';
import { logPriorAt, positionOf, withValues } from './rmhmc.js';
import type { ChainState } from './state.js';

function accumulate(target: Float64Array, factor: number, values: Float64Array): void {
  for (let t = 0; t < target.length; t++) target[t] += factor * values[t];
}

export class PathMoves {
  private readonly density: PathDensity;
  private gaussian: PathGaussian;
  private spare: PathGaussian;
  private readonly path: Float64Array;
  private readonly gradient: Float64Array;
  private readonly white: Float64Array;
  private logDensity = 0;

  /** Without a reference the mass matrix is the identity, as in the paper. */
  constructor(
    private readonly state: ChainState,
    private readonly random: Random,
    private readonly reference: Reference | undefined,
  ) {
    const { days } = state;
    this.density = new PathDensity(state);
    this.gaussian = new PathGaussian(days);
    this.spare = new PathGaussian(days);
    this.path = new Float64Array(days);
    this.gradient = new Float64Array(days);
    this.white = new Float64Array(days);
  }

  /** HMC with the Gaussian's precision as the mass matrix. The momentum is kept whitened. */
  hmc(stepSize: number, steps: number): boolean {
    const { state, density, gaussian, path, gradient, white: momentum } = this;
    density.refresh();
    if (this.reference) gaussian.approximate(density, this.reference, state.draw);
    for (let t = 0; t < state.days; t++) momentum[t] = this.random.normal();
    path.set(state.h);
    this.logDensity = density.evaluate(path, state.draw, gradient);
    const before = dot(momentum, momentum) / 2 - this.logDensity;
    let proposed = this.logDensity;
    for (let step = 0; step <= steps; step++) {
      gaussian.solve(gradient, gradient);
      accumulate(momentum, step === 0 || step === steps ? stepSize / 2 : stepSize, gradient);
      if (step === steps) break;
      gaussian.solveTransposed(momentum, gradient);
      accumulate(path, stepSize, gradient);
      proposed = density.evaluate(path, state.draw, gradient);
    }
    if (!this.random.accepts(before + proposed - dot(momentum, momentum) / 2)) return false;
    state.h.set(path);
    this.logDensity = proposed;
    return true;
  }

  /**
   * Interweaving: moves (mu, phi, sigma) with the whitened path held still, so that h follows them.
   * Given h itself, sigma can hardly move. It must come after hmc(), or after itself.
   */
  interweave(spread: Matrix, stepSize: number): boolean {
    const { state, random, gaussian, spare, path, white, reference } = this;
    if (!reference) return false;
    const priors = state.priorsOf(namesOf(DYNAMICS));
    const from = positionOf(state.draw, priors);
    const to = addScaled(
      from,
      stepSize,
      apply(
        spread,
        from.map(() => random.normal()),
      ),
    );
    const draw = withValues(state.draw, priors, to);
    gaussian.whiten(state.h, white);
    spare.approximate(this.density, reference, draw);
    spare.colour(white, path);
    const proposed = this.density.evaluate(path, draw, this.gradient);
    const logJacobian = gaussian.logDeterminant - spare.logDeterminant;
    const logPriorRatio = logPriorAt(priors, to) - logPriorAt(priors, from);
    if (!random.accepts(proposed - this.logDensity + logPriorRatio + logJacobian)) return false;
    state.draw = draw;
    state.h.set(path);
    this.logDensity = proposed;
    [this.gaussian, this.spare] = [spare, gaussian];
    return true;
  }
}
