// The paper's method in its order: the mode, a proposal around it, and a weighted sample. The likelihood
// is checked as it goes, and a tier that proves too coarse hands what it has found to the next.
import { VolgridError } from '../errors.js';
import type { Matrix } from '../math/linear.js';
import { hasPowerTails } from '../model/families.js';
import type { Draw } from '../model/parts/part.js';
import { nameOfDay } from '../series/data.js';
import { OverBudget } from './budget.js';
import { measureBends } from './importance/bends.js';
import { Frame, type Bending } from './importance/frame.js';
import { probeMarginals, type Marginal } from './importance/marginals.js';
import {
  firstRound,
  laterRounds,
  merit,
  type Plan,
  type Round,
  type Sample,
} from './importance/rounds.js';
import { calibrate } from './likelihood/calibration.js';
import { FINEST_TIER, MOMENT_TIER } from './likelihood/resolution.js';
import { verify, type Verification } from './likelihood/verification.js';
import { findMode, type Mode } from './mode/newton.js';
import { findStarts, type Peak } from './mode/start.js';
import type { Posterior } from './posterior.js';

/** What one fit can tell the next on a similar series. */
export interface WarmStart {
  mode: Draw;
  axes: Matrix;
  marginals: Marginal[] | undefined;
  bends: Bending | undefined;
  tier: number;
}

export interface OtherMode {
  draw: Draw;
  share: number;
}

export interface Approximation {
  /** The posterior at the tier that served. */
  posterior: Posterior;
  sample: Sample;
  rounds: number;
  verification: Verification;
  warmStart: WarmStart;
  otherMode: OtherMode | undefined;
}

/** With every parameter fixed, the posterior is a single point. */
async function onlyPoint(posterior: Posterior): Promise<Sample | undefined> {
  const [{ draw, logLikelihood }] = await posterior.evaluate([[]]);
  if (logLikelihood === -Infinity) return undefined;
  return {
    draws: [draw],
    logLikelihoods: [logLikelihood],
    weights: [1],
    ess: 1,
    paretoK: 0,
    logMarginalLikelihood: logLikelihood,
  };
}

/** A small sample shows cheaply that a tier is still too coarse. */
const TRIAL_DRAWS = 32;

/** What is known of the posterior's shape so far. */
interface Search extends Mode {
  /** Further starts, until the mode has been searched for. */
  rivals?: Peak[];
  marginals?: Marginal[];
  bends?: Bending;
}

async function withMode(posterior: Posterior, search: Search): Promise<Search> {
  const { rivals = [], ...known } = search;
  const mode = await findMode(posterior, [search.peak, ...rivals]);
  posterior.control.report('mode', 0.2);
  return { ...known, ...mode };
}

async function withProposal(posterior: Posterior, search: Search, plan: Plan): Promise<Search> {
  if (plan.proposal !== 'adaptive') return search;
  const bends = await measureBends(posterior, search.peak);
  const frame = new Frame(posterior, search.peak, true, bends);
  return { ...search, bends, marginals: await probeMarginals(posterior, frame) };
}

function sampleAround(
  posterior: Posterior,
  { peak, marginals, bends }: Search,
  plan: Plan,
): Promise<Round> {
  return firstRound(
    posterior,
    new Frame(posterior, peak, marginals !== undefined, bends),
    marginals,
    plan,
  );
}

type Found = Pick<Approximation, 'sample' | 'rounds' | 'verification'>;

/** What one tier has achieved so far. It stands if the budget runs out. */
interface Attempt {
  search: Search;
  /** Verified, whether or not it passed. */
  found?: Found;
}

async function verified(
  posterior: Posterior,
  sample: Sample | undefined,
  rounds = 1,
): Promise<Found | undefined> {
  return sample && { sample, rounds, verification: await verify(posterior, sample) };
}

/** Verifies a first round, and carries on until its weights can be trusted. */
async function finish(
  posterior: Posterior,
  first: Round,
  plan: Plan,
  state: Attempt,
): Promise<void> {
  if (posterior.tier === MOMENT_TIER) {
    // Here the draws are cheap and the check is not, so it comes once, at the end.
    const { sample, rounds } = await laterRounds(posterior, first, plan);
    state.found = sample && { ...(await calibrate(posterior, sample)), rounds };
    return;
  }
  state.found = await verified(posterior, first.sample);
  // More draws cannot mend a likelihood that is itself in doubt.
  if (!state.found?.verification.passed) return;
  const { sample, rounds } = await laterRounds(posterior, first, plan);
  state.found =
    sample === first.sample
      ? { ...state.found, rounds }
      : await verified(posterior, sample, rounds);
}

/** A costly tier gets a smaller sample, whose own checks then say if it is too small. */
function withinBudget({ budget }: Posterior, plan: Plan): Plan {
  return { ...plan, draws: Math.min(plan.draws, Math.max(2 * TRIAL_DRAWS, budget.mostDraws)) };
}

/** Every step at one tier. */
async function attempt(
  posterior: Posterior,
  state: Attempt,
  plan: Plan,
  escalated: boolean,
): Promise<void> {
  if (posterior.space.size === 0) {
    state.found = await verified(posterior, await onlyPoint(posterior));
    return;
  }
  // A series that has gained a day or two is usually served by the proposal it had.
  if (state.search.marginals && !escalated) {
    const round = await sampleAround(posterior, state.search, plan);
    if (merit(round.sample, plan) >= 1) return finish(posterior, round, plan, state);
  }

  state.search = await withMode(posterior, state.search);
  if (escalated && posterior.tier < FINEST_TIER - 1) {
    const trial = await sampleAround(
      posterior,
      { peak: state.search.peak },
      { ...plan, draws: TRIAL_DRAWS },
    );
    state.found = await verified(posterior, trial.sample);
    if (!state.found?.verification.passed) return;
  }
  state.search = await withProposal(posterior, state.search, plan);
  const first = await sampleAround(posterior, state.search, withinBudget(posterior, plan));
  await finish(posterior, first, plan, state);
}

/** The effective draws that are left once the grid's error has been added to the weights. */
const worth = ({ sample, verification }: Found): number =>
  sample.ess * Math.exp(-(verification.error ** 2));

/** Past this, the weights are noise and the answer would be no answer. */
const HOPELESS_ERROR = 3;

function noAnswer({ subject, screening }: Posterior, tooCostly: boolean): VolgridError {
  const { series, grid } = subject;
  if (grid) {
    return new VolgridError(
      'NUMERICAL_FAILURE',
      'No parameters were found at which the series is possible. The grid does not reach the log variance of these returns: leave out the grid option.',
    );
  }
  const { day } = screening.sharpest;
  const suspect = `Its sharpest move is ${series.returns[day].toPrecision(4)} at ${nameOfDay(series, day)}. If that is a bad tick, correct it or mark it missing (NaN); if the units or the regime change there, fit each part apart; otherwise use t or slash errors, without leverage.`;
  return new VolgridError(
    'NUMERICAL_FAILURE',
    tooCostly
      ? `The model cannot follow this series within 20 times the work of an ordinary fit. ${suspect}`
      : `No parameters were found at which the series is possible. Check that the priors and any fixed values are in the units of the returns. ${suspect}`,
  );
}

async function coldStart(posterior: Posterior): Promise<Search | undefined> {
  const [peak, ...rivals] = await findStarts(posterior);
  return peak && { peak, rivals };
}

/** The moment filter cannot follow a run of zeros that draws the log variance down, or a wild day that no heavy tail explains. */
function lowestTierFor({ subject, space, screening }: Posterior): number {
  const isWild = (screening.hasExtreme && !hasPowerTails(space.model.family)) || screening.hasTies;
  return subject.grid || space.size === 0 || isWild ? 0 : MOMENT_TIER;
}

/** A moment filter that is further off than this may have found the wrong mode too. */
const MISLEADING_ERROR = 0.5;

export async function approximate(
  posterior: Posterior,
  plan: Plan,
  warm?: WarmStart,
): Promise<Approximation> {
  const { space, control } = posterior;
  const firstTier = Math.max(warm?.tier ?? MOMENT_TIER, lowestTierFor(posterior));
  let start: Search | undefined = warm && {
    peak: { point: space.pack(warm.mode), axes: warm.axes },
    marginals: warm.marginals,
    bends: warm.bends,
  };
  control.report('mode', 0);
  let best: Approximation | undefined;
  let tooCostly = false;
  for (
    let tier = firstTier;
    tier < FINEST_TIER && !tooCostly && !best?.verification.passed;
    tier++
  ) {
    const atTier = posterior.atTier(tier);
    let state: Attempt | undefined;
    try {
      start ??= await coldStart(atTier);
      if (start)
        await attempt(atTier, (state = { search: start }), plan, tier > Math.max(0, firstTier));
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      tooCostly = true;
    }
    if (!state) continue;
    const { peak, other, marginals, bends } = (start = state.search);
    const { found } = state;
    if (tier === MOMENT_TIER && !found?.verification.passed) {
      if (!((found?.verification.error ?? NaN) < MISLEADING_ERROR)) start = undefined;
      continue;
    }
    if (!found || !Number.isFinite(found.verification.bias + found.verification.atEstimate))
      continue;
    // A small trial on a finer grid may be a worse answer than a whole sample on a coarser one.
    if (
      best &&
      found.sample.draws.length <= TRIAL_DRAWS &&
      space.size > 0 &&
      worth(found) < worth(best)
    )
      continue;
    best = {
      ...found,
      posterior: posterior.atTier(Math.max(0, tier)),
      otherMode: other && { draw: space.unpack(other.point).draw, share: other.share },
      warmStart: { mode: space.unpack(peak.point).draw, axes: peak.axes, marginals, bends, tier },
    };
  }
  const usable = tooCostly
    ? (best?.verification.error ?? NaN) < HOPELESS_ERROR
    : best?.verification.passed === true || best?.posterior.tier === FINEST_TIER - 1;
  if (best && usable) return best;
  throw noAnswer(posterior, tooCostly);
}
