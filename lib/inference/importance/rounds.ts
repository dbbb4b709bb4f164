// Importance sampling around the mode, adapting until the weights can be trusted.
import { dot, type Vector } from '../../math/linear.js';
import { deriveSeed } from '../../math/random.js';
import { normaliseLogs } from '../../math/statistics.js';
import type { Draw } from '../../model/parts/part.js';
import { DRAW_COST, partOf, pause, type Control } from '../../native/control.js';
import { requireHeap } from '../../native/heap.js';
import type { Posterior } from '../posterior.js';
import type { Frame } from './frame.js';
import { Marginal } from './marginals.js';
import { effectiveSize, HIGHEST_SAFE_K, smoothWeights } from './pareto.js';
import { adapt, FIRST_WIDE, NO_WIDER, propose, type Proposal } from './proposal.js';

export type ProposalKind = 'adaptive' | 'normal';

export interface Plan {
  proposal: ProposalKind;
  /** The draws of the first round, and the most that a later one may have. */
  draws: number;
  mostDraws: number;
  /** The effective sample size at which to stop. */
  enough: number;
  /** Whether the ends of the intervals matter, and more draws may be taken for their sake. */
  forIntervals: boolean;
  seed: number;
}

export interface WeightedDraws {
  draws: Draw[];
  logLikelihoods: number[];
  weights: number[];
}

/** Only the draws that have weight. */
export interface Sample extends WeightedDraws {
  ess: number;
  paretoK: number;
  logMarginalLikelihood: number;
}

export interface Round {
  sample: Sample | undefined;
  /** A further round, of this many new draws. */
  next(count: number, seed: number, control: Control): Promise<Round>;
}

const MOST_ROUNDS = 6;
/** Effective draws for each parameter that it takes to estimate a covariance. */
const DRAWS_TO_ADAPT = 12;

/** A proposal whose draws are worth this share is better than one refitted to them would be. */
const GOOD_SHARE = 0.25;
const MOST_DRAWS_TO_ADAPT = 4096;

/** The heap that a draw, and each of its values, takes at the peak of a fit. */
const BYTES_PER_DRAW = 600;
const BYTES_PER_VALUE = 50;

/** Flattens the weights until they can support an estimate. */
function tempered(logWeights: number[], wanted: number): number[] {
  for (let power = 1; ; power *= 0.6) {
    const { weights } = normaliseLogs(logWeights.map((logWeight) => power * logWeight));
    if (effectiveSize(weights) >= wanted || power < 1e-6) return weights;
  }
}

interface Weighed {
  draw: Draw;
  logLikelihood: number;
  x: Vector;
  logWeight: number;
}

/** `earlier` are draws from the same proposal, which join the new ones. */
async function drawRound(
  posterior: Posterior,
  proposal: Proposal,
  added: number,
  seed: number,
  control: Control,
  earlier: Weighed[] = [],
): Promise<Round> {
  const { size, model } = posterior.space;
  const count = earlier.length + added;
  const bytes = count * (BYTES_PER_DRAW + BYTES_PER_VALUE * (size + model.names.length));
  requireHeap(bytes, `A sample of ${count} draws`, 'Ask for fewer draws');
  const proposed = await propose(proposal, added, seed, control);
  const fresh = await posterior.evaluate(
    proposed.map(({ point }) => point),
    control,
  );
  const evaluated = earlier.concat(
    fresh.map(({ draw, logLikelihood, logPosterior }, i) => {
      const { x, logDensity } = proposed[i];
      const logWeight = logPosterior - logDensity;
      return {
        draw,
        logLikelihood,
        x,
        logWeight: Number.isFinite(logWeight) ? logWeight : -Infinity,
      };
    }),
  );
  const logWeights = evaluated.map(({ logWeight }) => logWeight);
  const raw = normaliseLogs(logWeights);
  if (!Number.isFinite(raw.logSum))
    return { sample: undefined, next: (...plan) => drawRound(posterior, proposal, ...plan) };
  await pause(DRAW_COST * count, control);
  const { weights, paretoK } = smoothWeights(raw.weights);
  await pause(DRAW_COST * count, control);
  const hasWeight = (_: unknown, i: number): boolean => raw.weights[i] > 0;
  const kept = evaluated.filter(hasWeight);
  return {
    sample: {
      draws: kept.map(({ draw }) => draw),
      logLikelihoods: kept.map(({ logLikelihood }) => logLikelihood),
      weights: weights.filter(hasWeight),
      ess: effectiveSize(weights),
      paretoK,
      logMarginalLikelihood: raw.logSum - Math.log(count),
    },
    next(more, ...rest) {
      // Where the round may not grow, the user has asked for this many draws.
      if (more > added && paretoK < HIGHEST_SAFE_K && effectiveSize(weights) > GOOD_SHARE * count)
        return drawRound(posterior, proposal, more, ...rest, evaluated);
      const wanted = Math.min(count / 4, DRAWS_TO_ADAPT * size);
      // An odd stride, because Sobol points that are a power of two apart lie close together.
      const stride = Math.floor(count / MOST_DRAWS_TO_ADAPT) | 1;
      const used = (_: unknown, i: number): boolean => i % stride === 0;
      const xs = evaluated.filter(used).map(({ x }) => x);
      return drawRound(
        posterior,
        adapt(proposal, xs, tempered(logWeights.filter(used), wanted)),
        more,
        ...rest,
      );
    },
  };
}

/** `marginals` are the shapes that probeMarginals found; without them it is the paper's proposal. */
export function firstRound(
  posterior: Posterior,
  frame: Frame,
  marginals: Marginal[] | undefined,
  plan: Plan,
): Promise<Round> {
  const proposal: Proposal = marginals
    ? { frame, marginals, wide: FIRST_WIDE }
    : { frame, marginals: posterior.space.priors.map(() => new Marginal()), wide: NO_WIDER };
  const control = partOf(posterior.control, 0.25, 0.9);
  return drawRound(posterior, proposal, plan.draws, deriveSeed(plan.seed, 0), control);
}

/** Intervals need `times` the draws if the weights show a missed shoulder, or if mu or log nu has heavy tails, as when phi nears 1 or the errors are nearly normal. */
const UNEVEN = { k: 0.3, kurtosis: 6, times: 1.6 };

function isUneven({ draws, weights, paretoK }: Sample): boolean {
  const hasHeavyTails = (values: number[]): boolean => {
    const centre = dot(values, weights);
    const moment = (power: number): number =>
      dot(
        values.map((value) => (value - centre) ** power),
        weights,
      );
    return moment(4) > UNEVEN.kurtosis * moment(2) ** 2 && values[0] !== values[1];
  };
  return (
    paretoK > UNEVEN.k ||
    hasHeavyTails(draws.map(({ mu }) => mu)) ||
    hasHeavyTails(draws.map(({ nu = 1 }) => Math.log(nu)))
  );
}

/** 1 or more for a sample that is good enough. */
export function merit(sample: Sample | undefined, plan: Plan): number {
  if (!sample) return 0;
  const enough = plan.enough * (plan.forIntervals && isUneven(sample) ? UNEVEN.times : 1);
  const size = Math.min(1, sample.ess / enough);
  return sample.paretoK < HIGHEST_SAFE_K ? size : size / (1.5 + sample.paretoK);
}

/** The best sample of as many further rounds as it takes, within a bound. */
export async function laterRounds(
  posterior: Posterior,
  first: Round,
  plan: Plan,
): Promise<{ sample: Sample | undefined; rounds: number }> {
  let round = first;
  let best = first.sample;
  let count = plan.draws;
  let rounds = 1;
  for (; plan.proposal === 'adaptive' && rounds < MOST_ROUNDS && merit(best, plan) < 1; rounds++) {
    count = Math.min(2 * count, plan.mostDraws, posterior.budget.mostDraws);
    if (count < plan.draws) break;
    const control = partOf(posterior.control, 0.9, 0.9 + (0.09 * rounds) / MOST_ROUNDS);
    round = await round.next(count, deriveSeed(plan.seed, rounds), control);
    if (merit(round.sample, plan) > merit(best, plan)) best = round.sample;
  }
  return { sample: best, rounds };
}
