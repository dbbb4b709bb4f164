// The paper's method from end to end: mode, importance sample, and a check of the grid.
import { VolgridError } from '../errors.js';
import type { Matrix } from '../math/linear.js';
import type { Draw } from '../model/models.js';
import { Frame } from './frame.js';
import {
  firstRound,
  laterRounds,
  merit,
  type Plan,
  type Round,
  type Sample,
} from './importance.js';
import { probeMarginals, type Marginal } from './marginals.js';
import { findMode, type Mode } from './mode.js';
import type { Posterior } from './posterior.js';
import { FINEST_LEVEL } from './resolution.js';
import { findStarts, type Peak } from './start.js';
import { verify, type Verification } from './verification.js';

/** What one fit can tell the next on a similar series. */
export interface WarmStart {
  mode: Draw;
  axes: Matrix;
  marginals: Marginal[] | undefined;
  level: number;
}

export interface OtherMode {
  draw: Draw;
  share: number;
}

export interface Approximation {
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

/** A small sample shows cheaply that a level is still too coarse. */
const TRIAL_DRAWS = 32;

interface Search extends Mode {
  /** Further starts, until the mode has been searched for. */
  rivals?: Peak[];
  marginals?: Marginal[];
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

/** The verification, if it passes or if no finer level is left to try. */
async function accepted(
  posterior: Posterior,
  sample: Sample | undefined,
): Promise<Verification | undefined> {
  if (!sample) return undefined;
  const verification = await verify(posterior, sample);
  const lastResort =
    posterior.level === FINEST_LEVEL - 1 &&
    Number.isFinite(verification.bias + verification.atEstimate);
  return verification.passed || lastResort ? verification : undefined;
}

type Attempt = Omit<Approximation, 'warmStart' | 'otherMode'> | undefined;

/** Everything at the posterior's present level. It moves `search` on, even if the level fails. */
async function attempt(
  posterior: Posterior,
  search: Search,
  plan: Plan,
  escalated: boolean,
): Promise<Attempt> {
  if (posterior.space.size === 0) {
    const sample = await onlyPoint(posterior);
    const verification = await accepted(posterior, sample);
    return sample && verification && { sample, rounds: 1, verification };
  }
  // A series that has gained a day or two is usually served by the proposal it had.
  let first =
    search.marginals && !escalated ? await sampleAround(posterior, search, plan) : undefined;
  if (!first || merit(first.sample, plan) < 1) {
    Object.assign(
      search,
      await findMode(posterior, [search.peak, ...(search.rivals?.splice(0) ?? [])]),
    );
    posterior.control.report('mode', 0.2);
    if (escalated) {
      const trial = await sampleAround(
        posterior,
        { peak: search.peak },
        { ...plan, draws: TRIAL_DRAWS },
      );
      if (!(await accepted(posterior, trial.sample))) return undefined;
    }
    if (plan.proposal === 'adaptive') {
      search.marginals = await probeMarginals(posterior, new Frame(posterior, search.peak, true));
    }
    first = await sampleAround(posterior, search, plan);
  }
  const firstVerification = await accepted(posterior, first.sample);
  if (!first.sample || !firstVerification) return undefined;
  // More draws cannot mend a likelihood that is itself in doubt.
  if (!firstVerification.passed)
    return { sample: first.sample, rounds: 1, verification: firstVerification };
  const { sample, rounds } = await laterRounds(posterior, first, plan);
  const verification =
    sample === first.sample ? firstVerification : await accepted(posterior, sample);
  return sample && verification && { sample, rounds, verification };
}

export async function approximate(
  posterior: Posterior,
  plan: Plan,
  warm?: WarmStart,
): Promise<Approximation> {
  const { space, control } = posterior;
  const firstLevel = warm?.level ?? 0;
  let search: Search | undefined = warm && {
    peak: { point: space.pack(warm.mode), axes: warm.axes },
    marginals: warm.marginals,
  };
  control.report('mode', 0);
  for (let level = firstLevel; level < FINEST_LEVEL; level++) {
    posterior.level = level;
    if (!search) {
      const [peak, ...rivals]: Peak[] = await findStarts(posterior);
      if (!peak) continue;
      search = { peak, rivals };
    }
    const found = await attempt(posterior, search, plan, level > firstLevel);
    if (!found) continue;
    const mode = space.unpack(search.peak.point).draw;
    const otherMode = search.other && {
      draw: space.unpack(search.other.point).draw,
      share: search.other.share,
    };
    return {
      ...found,
      otherMode,
      warmStart: { mode, axes: search.peak.axes, marginals: search.marginals, level },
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
