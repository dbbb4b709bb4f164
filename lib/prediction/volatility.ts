import { checkFit } from '../inference/check-fit.js';
import { resolutionFor, subjectOf } from '../inference/from-fit.js';
import { toProblem } from '../inference/likelihood/batch.js';
import type { Band, Fit } from '../inference/result.js';
import { toArray } from '../math/linear.js';
import type { ModelName } from '../model/compose.js';
import { named, ownNames, packDraws } from '../model/parameters.js';
import { checkControl, RUN_OPTIONS, type Control, type RunOptions } from '../native/control.js';
import { requireHeapForDays } from '../native/heap.js';
import { runNow } from '../native/jobs.js';
import type { VolatilityColumns } from '../native/requests.js';
import type { SeriesOptions } from '../series/data.js';
import { checkKeys } from '../validate.js';
import type { Warning } from '../warnings.js';
import { runJob } from '../workers/run-job.js';
import { labelsOf, type Labels } from './labels.js';
import { mixtureOf } from './mixture.js';

export interface VolatilityPath extends Band {
  median: number[];
  /** The mean of the log variance. */
  logVariance: number[];
  includesParameterUncertainty: boolean;
  /** `mean` times the SD of the errors, scaled to a year. Null if either factor is unknown. */
  annualisedStandardDeviation: number[] | null;
}

/** Volatility is the scale of one period's return, in the units of the returns. Bands hold 95%. */
export interface Volatility extends Labels {
  kind: 'volatility';
  model: ModelName;
  dates: string[] | null;
  /** Given the returns up to each day, with parameters from the whole sample. */
  filtered: VolatilityPath;
  /** Given all the returns. */
  smoothed: VolatilityPath;
  /** The most probable path as a whole, at the fit's `estimate`. */
  viterbi: { volatility: number[]; logVariance: number[]; includesParameterUncertainty: false };
  warnings: Warning[];
}

export type VolatilityOptions = RunOptions & Pick<SeriesOptions, 'periodsPerYear'>;

/** Parameters are a few percent of the uncertainty about h, so few draws pin their share down. */
const PATH_DRAWS = 32;
/** States are this many transition SDs apart, because a path must be able to move by less than its typical step. */
const VITERBI_SPACING = 0.25;

function pathOf(
  columns: VolatilityColumns,
  includesParameterUncertainty: boolean,
  toAnnual: number,
): VolatilityPath {
  return {
    mean: toArray(columns.mean),
    lower: toArray(columns.lower),
    median: toArray(columns.median),
    upper: toArray(columns.upper),
    logVariance: toArray(columns.logVariance),
    includesParameterUncertainty,
    annualisedStandardDeviation: Number.isFinite(toAnnual)
      ? toArray(columns.mean).map((value) => toAnnual * value)
      : null,
  };
}

/**
 * The volatility on each day of the fitted series.
 *
 * @example
 * const { dates, smoothed } = await volatility(result);
 */
export async function volatility(
  result: Fit,
  options: VolatilityOptions = {},
): Promise<Volatility> {
  const given = checkKeys('the options of volatility', options, ['periodsPerYear', ...RUN_OPTIONS]);
  const control = checkControl(given);
  return pathsOf(checkFit(result), given.periodsPerYear, control, true);
}

/** What a report draws, at a third of the cost: it has half the draws, and no Viterbi path. */
export const volatilityToDraw = (fit: Fit, control: Control): Promise<Volatility> =>
  pathsOf(fit, undefined, control, false);

async function pathsOf(
  fit: Fit,
  periodsPerYear: unknown,
  control: Control,
  inFull: boolean,
): Promise<Volatility> {
  requireHeapForDays(fit.series.returns.length, 200);
  const subject = subjectOf(fit);
  const labels = labelsOf(fit, periodsPerYear);
  const { variance } = runNow('innovation', {
    family: subject.model.family.name,
    draws: packDraws([named(fit.estimate)], ownNames(subject.model)),
  });
  const toAnnual = Math.sqrt(variance * (labels.periodsPerYear ?? NaN));
  const uncertain = fit.posterior.weights.length > 1;
  const resolution = resolutionFor(fit);

  control.report('smoothing', 0);
  const draws = mixtureOf(fit, PATH_DRAWS / (inFull ? 1 : 2));
  const fine = { ...resolution, spacing: VITERBI_SPACING };
  const smooth = () => runJob('smooth', toProblem(subject, draws, resolution), control);
  const decode = async () =>
    inFull
      ? runJob('viterbi', toProblem(subject, [named(fit.estimate)], fine), control)
      : { logVariance: new Float64Array() };
  const [{ filtered, smoothed }, decoded] =
    control.threads > 1
      ? await Promise.all([smooth(), decode()])
      : [await smooth(), await decode()];
  const logVariance = toArray(decoded.logVariance);
  control.report('done', 1);
  return {
    kind: 'volatility',
    model: fit.model,
    dates: fit.series.dates,
    ...labels,
    filtered: pathOf(filtered, uncertain, toAnnual),
    smoothed: pathOf(smoothed, uncertain, toAnnual),
    viterbi: {
      volatility: logVariance.map((v) => Math.exp(v / 2)),
      logVariance,
      includesParameterUncertainty: false,
    },
    warnings: fit.warnings,
  };
}
