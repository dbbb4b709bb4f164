// The paper's method in its order: the mode, a proposal around it, and a weighted sample. The grid
// is checked as it goes, and a tier that proves too coarse hands what it has found to the next.
import { VolgridError } from '../errors.js';
import type { Matrix } from '../math/linear.js';
import type { Draw } from '../model/parts/part.js';
import { Frame } from './importance/frame.js';
import { probeMarginals, type Marginal } from './importance/marginals.js';
import {
  firstRound,
  laterRounds,
  merit,
  type Plan,
  type Round,
  type Sample,
} from './importance/rounds.js';
import { FINEST_TIER } from './likelihood/resolution.js';
import { verify, type Verification } from './likelihood/verification.js';
import { findMode, type Mode } from './mode/newton.js';
import { findStarts, type Peak } from './mode/start.js';
import type { Posterior } from './posterior.js';

/** What one fit can tell the next on a similar series. */
export interface WarmStart {
  mode: Draw;
  axes: Matrix;
  marginals: Marginal[] | undefined;
  tier: number;
}

export interface OtherMode {
  draw: Draw;
  share: number;
}

export interface Approximation {
  /** At the tier that served. */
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
}

async function withMode(posterior: Posterior, search: Search): Promise<Search> {
  const { rivals = [], ...known } = search;
  const mode = await findMode(posterior, [search.peak, ...rivals]);
  posterior.control.report('mode', 0.2);
  return { ...known, ...mode };
}

async function withProposal(posterior: Posterior, search: Search, plan: Plan): Promise<Search> {
  if (plan.proposal !== 'adaptive') return search;
  const frame = new Frame(posterior, search.peak, true);
  return { ...search, marginals: await probeMarginals(posterior, frame) };
}

function sampleAround(
  posterior: Posterior,
  { peak, marginals }: Search,
  plan: Plan,
): Promise<Round> {
  return firstRound(
    posterior,
    new Frame(posterior, peak, marginals !== undefined),
    marginals,
    plan,
  );
}

/** The verification, if it passes or if no finer tier is left to try. */
async function accepted(
  posterior: Posterior,
  sample: Sample | undefined,
): Promise<Verification | undefined> {
  if (!sample) return undefined;
  const verification = await verify(posterior, sample);
  const lastResort =
    posterior.tier === FINEST_TIER - 1 &&
    Number.isFinite(verification.bias + verification.atEstimate);
  return verification.passed || lastResort ? verification : undefined;
}

type Found = Pick<Approximation, 'sample' | 'rounds' | 'verification'>;

/** Verifies a first round, and carries on until its weights can be trusted. */
async function finish(posterior: Posterior, first: Round, plan: Plan): Promise<Found | undefined> {
  const checked = await accepted(posterior, first.sample);
  if (!first.sample || !checked) return undefined;
  // More draws cannot mend a likelihood that is itself in doubt.
  if (!checked.passed) return { sample: first.sample, rounds: 1, verification: checked };
  const { sample, rounds } = await laterRounds(posterior, first, plan);
  const verification = sample === first.sample ? checked : await accepted(posterior, sample);
  return sample && verification && { sample, rounds, verification };
}

/** Every step at one tier. Nothing is found if the tier is too coarse. */
async function attempt(
  posterior: Posterior,
  start: Search,
  plan: Plan,
  escalated: boolean,
): Promise<{ search: Search; found?: Found }> {
  if (posterior.space.size === 0) {
    const sample = await onlyPoint(posterior);
    const verification = await accepted(posterior, sample);
    return { search: start, found: sample && verification && { sample, rounds: 1, verification } };
  }
  // A series that has gained a day or two is usually served by the proposal it had.
  if (start.marginals && !escalated) {
    const round = await sampleAround(posterior, start, plan);
    if (merit(round.sample, plan) >= 1) {
      return { search: start, found: await finish(posterior, round, plan) };
    }
  }

  const atMode = await withMode(posterior, start);
  if (escalated) {
    const trialPlan = { ...plan, draws: TRIAL_DRAWS };
    const trial = await sampleAround(posterior, { peak: atMode.peak }, trialPlan);
    if (!(await accepted(posterior, trial.sample))) return { search: atMode };
  }
  const search = await withProposal(posterior, atMode, plan);
  const first = await sampleAround(posterior, search, plan);
  return { search, found: await finish(posterior, first, plan) };
}

async function coldStart(posterior: Posterior): Promise<Search | undefined> {
  const [peak, ...rivals] = await findStarts(posterior);
  return peak && { peak, rivals };
}

export async function approximate(
  posterior: Posterior,
  plan: Plan,
  warm?: WarmStart,
): Promise<Approximation> {
  const { space, control } = posterior;
  const firstTier = warm?.tier ?? 0;
  let start: Search | undefined = warm && {
    peak: { point: space.pack(warm.mode), axes: warm.axes },
    marginals: warm.marginals,
  };
  control.report('mode', 0);
  for (let tier = firstTier; tier < FINEST_TIER; tier++) {
    const atTier = posterior.atTier(tier);
    start ??= await coldStart(atTier);
    if (!start) continue;
    const { search, found } = await attempt(atTier, start, plan, tier > firstTier);
    start = search;
    if (!found) continue;
    const { peak, other, marginals } = search;
    return {
      ...found,
      posterior: atTier,
      otherMode: other && { draw: space.unpack(other.point).draw, share: other.share },
      warmStart: { mode: space.unpack(peak.point).draw, axes: peak.axes, marginals, tier },
    };
  }
  const remedy = posterior.subject.grid
    ? 'The grid does not reach the log variance of these returns: leave out the grid option.'
    : 'Check that the priors and any fixed values are in the units of the returns.';
  throw new VolgridError(
    'NUMERICAL_FAILURE',
    `No parameters were found at which the series is possible. ${remedy}`,
  );
}
