// One sweep of the sampler: the supplement's blocks in its order, and two moves that speed it up.
import type { Matrix } from '../../math/linear.js';
import type { Random } from '../../math/random.js';
import type { Tails } from '../../model/families.js';
import { DYNAMICS } from '../../model/parts/dynamics.js';
import { IN_MEAN } from '../../model/parts/mean.js';
import { namesOf } from '../../model/parts/part.js';
import { betasGiven, dynamicsGiven, nuGiven, type Conditional } from './conditionals.js';
import type { Reference } from './latent.js';
import { PathMoves } from './path-moves.js';
import { positionOf, rmhmc, unconstrained, withValues } from './rmhmc.js';
import { Step, type ChainState } from './state.js';
import { drawConjugateNu, drawMixing, MarginalNuMove } from './tail-moves.js';

/** What the tuned sampler knows of the posterior beforehand. Only its speed depends on it. */
export interface Guide {
  reference: Reference;
  /** A Cholesky factor of the covariance of the free ones of mu, phi and sigma, unconstrained. */
  spread: Matrix;
}

/** A quarter of a period: on a Gaussian, the end of the trajectory has forgotten its start. */
const TRAJECTORY = Math.PI / 2;
const MOST_LEAPFROGS = 64;
/** The random-walk moves are cheap beside HMC, and are what limits the mixing. */
const INTERWEAVINGS = 4;
/** The long steps carry the slash nu along its tail. */
const NU_STRIDES = [1, 4, 1];

const tunedSteps = () => ({
  logVariance: new Step(0.1, 0.8, 1),
  dynamics: new Step(0.4, 0.9, 0.6),
  betas: new Step(0.4, 0.9, 0.6),
  nu: new Step(0.4, 0.9, 0.6),
  interweaving: new Step(1, 0.3),
  marginalNu: new Step(0.5, 0.35),
});

/** The supplement's step sizes and numbers of steps. */
const PAPER = {
  steps: () => ({
    ...tunedSteps(),
    logVariance: new Step(0.015),
    dynamics: new Step(0.5),
    betas: new Step(0.1),
    nu: new Step(0.5),
  }),
  pathLeapfrogs: 50,
  blockLeapfrogs: 20,
  fixedPoints: 5,
};

export class Sampler {
  readonly steps: ReturnType<typeof tunedSteps>;
  warmingUp = false;
  private readonly pathMoves: PathMoves;

  /** Without a guide it is the paper's sampler. */
  constructor(
    readonly state: ChainState,
    private readonly random: Random,
    private readonly guide: Guide | undefined,
  ) {
    this.steps = guide ? tunedSteps() : PAPER.steps();
    this.pathMoves = new PathMoves(state, random, guide?.reference);
  }

  sweep(): void {
    const { state, steps, guide, pathMoves } = this;
    this.moveBlock(namesOf(DYNAMICS), () => dynamicsGiven(state.h), steps.dynamics);
    this.moveBlock(namesOf(IN_MEAN), () => betasGiven(state), steps.betas);
    const { stepSize, steps: leapfrogs } = this.trajectory(steps.logVariance, PAPER.pathLeapfrogs);
    steps.logVariance.record(pathMoves.hmc(stepSize, leapfrogs), this.warmingUp);
    for (let k = 0; guide && guide.spread.length > 0 && k < INTERWEAVINGS; k++) {
      steps.interweaving.record(
        pathMoves.interweave(guide.spread, steps.interweaving.size),
        this.warmingUp,
      );
    }
    if (state.family.tails) this.moveTails(state.family.tails);
  }

  private moveTails(tails: Tails): void {
    const { state, steps, random } = this;
    const prior = state.priorsOf(['nu']).at(0);
    let z = state.standardised();
    if (prior && this.guide) {
      const move = new MarginalNuMove(state, tails, z);
      for (const stride of NU_STRIDES) {
        steps.marginalNu.record(
          move.attempt(stride * steps.marginalNu.size, random),
          this.warmingUp,
        );
      }
      z = move.z;
    }
    drawMixing(state, tails.mixing, z, random);
    if (prior && !drawConjugateNu(state, tails.mixing, prior, random)) {
      this.moveBlock(['nu'], () => nuGiven(tails.mixing, state), steps.nu);
    }
  }

  private moveBlock(names: readonly string[], conditional: () => Conditional, step: Step): void {
    const { state } = this;
    const priors = state.priorsOf(names);
    if (priors.length === 0) return;
    const moved = rmhmc(
      unconstrained(conditional(), priors, state.draw),
      positionOf(state.draw, priors),
      {
        ...this.trajectory(step, PAPER.blockLeapfrogs),
        fixedPoints: this.guide ? 'converged' : PAPER.fixedPoints,
      },
      this.random,
    );
    if (moved) state.draw = withValues(state.draw, priors, moved);
    step.record(moved !== undefined, this.warmingUp);
  }

  private trajectory({ size }: Step, paperSteps: number): { stepSize: number; steps: number } {
    if (!this.guide) return { stepSize: size, steps: paperSteps };
    // Jitter, so that no part of the posterior is too stiff for every step.
    const stepSize = size * (0.7 + 0.6 * this.random.uniform());
    return { stepSize, steps: Math.min(MOST_LEAPFROGS, Math.ceil(TRAJECTORY / size)) };
  }
}
