import { VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { moments, sum } from '../math/statistics.js';
import type { ModelName } from '../model/compose.js';
import { checkControl } from '../native/control.js';
import { checkCount, checkKeys, optional } from '../validate.js';
import type { Warning } from '../warnings.js';
import { runJob } from '../workers/run-job.js';
import { AHEAD_OPTIONS, lookAhead, type AheadOptions } from './ahead.js';
import { horizonWarnings } from './drift.js';
import { labelsOf, type Labels } from './labels.js';

export interface ScenarioOptions extends AheadOptions {
  /** 10,000 by default, or as many as the limit allows. */
  paths?: number;
}

/** Both arrays have step `step` (from 0) of path `path` at `path * horizon + step`. */
export interface Scenarios extends Labels {
  kind: 'scenarios';
  model: ModelName;
  /** The date of the last return. */
  origin: string | null;
  horizon: number;
  paths: number;
  returns: Float64Array;
  /** The scale of each period's return. */
  volatility: Float64Array;
  warnings: Warning[];
}

const DEFAULT_PATHS = 10_000;

/** Values that are looked at for a drift: a few milliseconds of work. */
const MOST_TO_JUDGE = 1e6;

/** The mean and SD of the cumulative return at each step, from the first of the paths. */
function outlookOf({ horizon, paths, returns }: Pick<Scenarios, 'horizon' | 'paths' | 'returns'>) {
  const totals = new Float64Array(Math.min(paths, Math.ceil(MOST_TO_JUDGE / horizon)));
  return filled(horizon, (step) => {
    for (let path = 0; path < totals.length; path++) totals[path] += returns[path * horizon + step];
    const { mean, variance } = moments(totals);
    return { mean, standardDeviation: Math.sqrt(variance) };
  });
}

/** With fewer, the mean of the paths is itself too noisy to judge a drift by. */
const FEWEST_TO_JUDGE = 200;

/**
 * Equally likely paths of returns and volatility from the end of a fit, over its whole posterior.
 *
 * @example
 * const { returns, horizon } = await scenarios(result, { horizon: 10, paths: 50_000, seed: 1 });
 * const firstPath = returns.subarray(0, horizon);
 */
export async function scenarios(result: Fit, options: ScenarioOptions = {}): Promise<Scenarios> {
  const given = checkKeys('the options of scenarios', options, ['paths', ...AHEAD_OPTIONS]);
  const control = checkControl(given);
  const fit = checkFit(result);
  const wanted = optional(given.paths, (n) => checkCount('paths', n, 1, LIMITS.paths));
  control.report('simulating', 0);
  const { model, horizon, request, warnings } = await lookAhead(fit, given, control, wanted);
  const most = Math.floor(LIMITS.scenarioValues / horizon);
  const paths = wanted ?? Math.min(DEFAULT_PATHS, most);
  if (paths > most) {
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `${paths} paths of ${horizon} steps are over the limit of ${LIMITS.scenarioValues} values. Ask for ${most} paths at a time, each time with another seed.`,
    );
  }
  const { returns, volatility } = await runJob('scenarios', { ...request, paths }, control);
  if (!Number.isFinite(sum(returns))) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      'Some paths overflow, because the volatility can grow without bound. Use a shorter horizon.',
    );
  }
  if (paths >= FEWEST_TO_JUDGE)
    warnings.push(...horizonWarnings(fit, outlookOf({ horizon, paths, returns })));
  control.report('done', 1);
  const origin = fit.series.dates?.at(-1) ?? null;
  return {
    kind: 'scenarios',
    model: model.name,
    origin,
    ...labelsOf(fit),
    horizon,
    paths,
    returns,
    volatility,
    warnings,
  };
}
