// The paper's method from end to end: mode, importance sample, and a check of the grid.
import { VolgridError } from '../errors.js';
import type { Matrix } from '../math/linear.js';
import type { Draw } from '../model/models.js';
import type { Screening } from '../model/screening.js';
import { firstRound, laterRounds, type Plan, type Round, type Sample } from './importance.js';
import { findMode } from './mode.js';
import type { Posterior } from './posterior.js';
import { FINEST_LEVEL } from './resolution.js';
import { findStart, type Peak } from './start.js';
import { verify, type Verification } from './verification.js';

/** What one fit can tell the next on a similar series. */
export interface WarmStart {
  mode: Draw;
  axes: Matrix;
  level: number;
}

export interface Approximation {
  sample: Sample;
  rounds: number;
  verification: Verification;
  warmStart: WarmStart;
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

export async function approximate(
  posterior: Posterior,
  screening: Screening,
  plan: Plan,
  warm?: WarmStart,
): Promise<Approximation> {
  const { space, control } = posterior;
  const firstLevel = warm?.level ?? 0;
  let peak: Peak | undefined = warm && { point: space.pack(warm.mode), axes: warm.axes };
  for (posterior.level = firstLevel; posterior.level < FINEST_LEVEL; posterior.level++) {
    const lastChance = posterior.level === FINEST_LEVEL - 1;
    const check = async (sample: Sample | undefined): Promise<Verification | undefined> => {
      const verification = sample && (await verify(posterior, sample));
      const usable = verification && Number.isFinite(verification.bias + verification.atEstimate);
      return usable && (verification.passed || lastChance) ? verification : undefined;
    };

    control.report('mode', 0);
    peak ??= await findStart(posterior, screening);
    if (!peak) continue;
    let first: Round | undefined;
    if (space.size > 0) {
      peak = await findMode(posterior, peak);
      if (posterior.level > firstLevel && !lastChance) {
        const trial = await firstRound(posterior, peak, { ...plan, proposal: 'normal', draws: TRIAL_DRAWS });
        if (!(await check(trial.sample))) continue;
      }
      control.report('mode', 0.25);
      first = await firstRound(posterior, peak, plan);
    }
    let best = { sample: first ? first.sample : await onlyPoint(posterior), rounds: 1 };
    let verification = await check(best.sample);
    if (first && verification) {
      best = await laterRounds(posterior, first, plan);
      if (best.sample !== first.sample) verification = await check(best.sample);
    }
    if (!best.sample || !verification) continue;
    const warmStart = { mode: space.unpack(peak.point).draw, axes: peak.axes, level: posterior.level };
    return { sample: best.sample, rounds: best.rounds, verification, warmStart };
  }
  const remedy = posterior.subject.grid
    ? 'The grid does not reach the log variance of these returns: leave out the grid option.'
    : 'Check that the priors and any fixed values are in the units of the returns.';
  throw new VolgridError('NUMERICAL_FAILURE', `No parameters were found at which the series is possible. ${remedy}`);
}
