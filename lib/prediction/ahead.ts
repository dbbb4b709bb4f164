// What a simulation from the end of a fit needs, whether for a forecast or for scenarios.
import { resolutionFor, subjectOf } from '../inference/from-fit.js';
import { LANES, toProblem, type Subject } from '../inference/likelihood/batch.js';
import { remembered } from '../inference/likelihood/forgetting.js';
import { resolutionAfter } from '../inference/likelihood/resolution.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled, joined, mapValues } from '../math/linear.js';
import { deriveSeed } from '../math/random.js';
import { ascendingOrder } from '../math/statistics.js';
import { averagesOn, believedRanges, memoryOf, regressorOf } from '../model/averages.js';
import type { Model } from '../model/compose.js';
import { named } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { RUN_OPTIONS, type Control, type RunOptions } from '../native/control.js';
import type { PathPlan, Problem } from '../native/requests.js';
import { simpleUnitOf } from '../risk/measure.js';
import { sliceSeries } from '../series/data.js';
import { spanOn } from '../series/halts.js';
import { checkRegressors, requireRegressors, type Regressors } from '../series/regressors.js';
import { checkCount, checkSeed } from '../validate.js';
import { atHorizon, type Warning } from '../warnings.js';
import { runJob } from '../workers/run-job.js';
import { extrapolationWarnings, usualValues } from './extrapolation.js';
import { mixtureOf } from './mixture.js';

export interface AheadOptions extends RunOptions {
  /** Periods ahead. 10 by default. */
  horizon?: number;
  /** 1 by default. */
  seed?: number;
  /** For a fit with regressors: the value of each on every day ahead. */
  regressors?: Regressors;
}

export const AHEAD_OPTIONS = ['horizon', 'seed', 'regressors', ...RUN_OPTIONS] as const;

const DRAWS_AHEAD = 256;
/** The filter's start leaves an error of exp(-this). A mixture's choice of draws leaves a larger one. */
const FORGETTING = { oneDraw: 18, mixture: 9 };
/** Enough for the mean ratio to 1%, and recent enough to have today's overnight gaps. */
export const RATIO_DAYS = 1000;

/** Each recent day's range over what its volatility and innovation suggest, in the innovations' order. */
export async function rangeRatiosOf(
  subject: Subject,
  estimate: Draw,
  control: Control,
): Promise<Float64Array> {
  const { returns } = subject.series;
  const ranges = believedRanges(subject.series);
  if (!ranges) return new Float64Array();
  let first = returns.length;
  for (let count = 0; first > 0 && count < RATIO_DAYS;) {
    if (ranges[--first] > 0 && !Number.isNaN(returns[first])) count++;
  }
  const series = sliceSeries(subject.series, first, returns.length);
  const problem = toProblem({ ...subject, series }, [estimate], resolutionAfter(0));
  const { smoothed } = await runJob('smooth', problem, control);
  const days = filled(series.returns.length, (day) => day).filter(
    (day) =>
      ranges[first + day] > 0 && !Number.isNaN(series.returns[day]) && spanOn(series, day) === 1,
  );
  const innovations = days.map((day) => series.returns[day] / smoothed.mean[day]);
  return Float64Array.from(
    ascendingOrder(innovations),
    (k) => ranges[first + days[k]] / (smoothed.mean[days[k]] * Math.hypot(1, innovations[k])),
  );
}

export interface Ahead {
  model: Model;
  horizon: number;
  request: Problem & Omit<PathPlan, 'paths'>;
  warnings: Warning[];
}

export async function lookAhead(
  fit: Fit,
  given: Partial<Record<keyof AheadOptions, unknown>>,
  control: Control,
  mostDraws = DRAWS_AHEAD,
): Promise<Ahead> {
  const { horizon: givenHorizon = 10 } = given;
  const horizon = checkCount('horizon', givenHorizon, 1, LIMITS.horizon);
  const seed = deriveSeed(checkSeed(given.seed), 0);
  const subject = subjectOf(fit);
  const { model, series } = subject;
  const future = checkRegressors(
    given.regressors,
    horizon,
    'day ahead',
    (day) => `step ${day + 1}`,
  );
  requireRegressors(model.regressors, future, `on each day ahead (${horizon} in all)`);

  const isMixture = fit.posterior.weights.length > 1;
  const draws = mixtureOf(fit, Math.min(mostDraws, DRAWS_AHEAD));
  const starts = averagesOn(model, series, series.returns.length);
  for (const [name, start] of Object.entries(starts)) {
    future[name] = new Float64Array(horizon).fill(regressorOf(start));
  }
  const recent = remembered(
    series,
    draws.slice(0, LANES),
    FORGETTING[isMixture ? 'mixture' : 'oneDraw'],
  );
  const regressors = mapValues(recent.regressors, (column, name) => joined(column, future[name]));
  const idle = recent.idle && joined(recent.idle, new Float64Array(horizon));
  // One exact step simulates no range.
  const ratios =
    horizon > 1 || !series.ranges
      ? await rangeRatiosOf(subject, named(fit.estimate), control)
      : Float64Array.of(1);
  const resolution = resolutionFor(fit);
  return {
    model,
    horizon,
    request: {
      ...toProblem({ ...subject, series: { ...recent, regressors, idle } }, draws, resolution),
      horizon,
      seed,
      simpleUnit: simpleUnitOf(series),
      memory: memoryOf(model, starts, ratios, series),
    },
    warnings: [
      ...atHorizon(fit.warnings, horizon),
      ...extrapolationWarnings(model, usualValues(model, series, named(fit.estimate)), future),
    ],
  };
}
