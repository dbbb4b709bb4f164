// A fit of a longer series from yesterday's. A new day multiplies each draw's weight by that day's
// predictive density, so the draws serve until the weights have drifted too far apart.
import type { WarningCode } from '../../errors.js';
import { toArray } from '../../math/linear.js';
import { normaliseLogs } from '../../math/statistics.js';
import type { ModelName } from '../../model/compose.js';
import { storeSeries } from '../../model/stored-series.js';
import { buildInUse } from '../../native/addon.js';
import {
  checkControl,
  quiet,
  RUN_OPTIONS,
  type Control,
  type RunOptions,
} from '../../native/control.js';
import { sliceSeries, type Returns, type SeriesOptions } from '../../series/data.js';
import { checkKeys } from '../../validate.js';
import { checkFit } from '../check-fit.js';
import { examine } from '../examine.js';
import { fitSeries } from '../fit.js';
import { allDraws, evenDraws, subjectOf } from '../from-fit.js';
import { effectiveSize, HIGHEST_SAFE_K, smoothWeights } from '../importance/pareto.js';
import { LANES, logLikelihoods, type Subject } from '../likelihood/batch.js';
import { firstRemembered } from '../likelihood/forgetting.js';
import { TIERS } from '../likelihood/resolution.js';
import { verify } from '../likelihood/verification.js';
import { misfitWarnings } from '../misfit.js';
import { checkSettings, DEFAULT_DRAWS } from '../options.js';
import { Posterior } from '../posterior.js';
import type { Fit } from '../result.js';
import { criteriaOf, summarisePosterior } from '../summary.js';
import { LEAST_ESS, posteriorWarnings, weightWarnings } from '../warnings.js';
import { NEW_DAY_OPTIONS, withNewDays } from './new-days.js';

export interface UpdateOptions
  extends RunOptions, Pick<SeriesOptions, 'dates' | 'ranges' | 'regressors' | 'units'> {}

/** The filter's start leaves an error of exp(-this) in a density, far below the sample's own. */
const FORGETTING = 9;
/** Of the draws. Below it, a mean could be off by a tenth of an SD. */
const LEAST_SHARE = 0.45;
const ENOUGH_ESS = 230;

/** They come of how the draws were found, which reweighting does not repeat. */
const KEPT: readonly WarningCode[] = [
  'PRIOR_SCALE',
  'MULTIPLE_MODES',
  'GRID_TOO_COARSE',
  'GRID_TOO_NARROW',
  'GRID_NOT_CONVERGED',
];

/** Nothing if the draws no longer serve. */
async function reweigh(fit: Fit, subject: Subject, control: Control): Promise<Fit | undefined> {
  const { model, series } = subject;
  const { weights: oldWeights, logLikelihoods: before } = fit.posterior;
  if (!before) return undefined;
  const draws = allDraws(fit);
  const known = fit.series.returns.length;
  const first = firstRemembered(series.returns, known, evenDraws(fit, LANES), FORGETTING);
  const recent = {
    ...subject,
    series: sliceSeries(series, first, series.returns.length),
    firstScored: known - first,
  };
  const tier = fit.diagnostics.gridLevel;
  // Here and below, the JavaScript runs while the kernel does.
  const [{ values }, { screening, priors, space, warnings }] = await Promise.all([
    logLikelihoods(recent, draws, TIERS[tier], quiet(control)),
    Promise.resolve().then(() => examine(model, series, fit.priors)),
  ]);
  const posterior = new Posterior(recent, space, screening, control, tier);
  const gains = toArray(values);
  if (!gains.every(Number.isFinite)) return undefined;
  const { weights, logSum } = normaliseLogs(gains.map((gain, i) => Math.log(oldWeights[i]) + gain));
  const ess = effectiveSize(weights);
  const paretoK = space.size > 0 ? smoothWeights(weights).paretoK : 0;
  if (ess < Math.min(ENOUGH_ESS, LEAST_SHARE * draws.length) || paretoK >= HIGHEST_SAFE_K)
    return undefined;

  const estimate = space.centreOf(draws, weights);
  const [verification, whole, { columns, parameters }, misfits, stored] = await Promise.all([
    verify(posterior, { draws, weights, logLikelihoods: gains }),
    posterior.atTier(tier + 1, subject).likelihoods([estimate]),
    summarisePosterior(space, { draws, weights }, undefined, control),
    Promise.resolve().then(() => misfitWarnings(space, series, screening, estimate)),
    Promise.resolve().then(() => storeSeries(model, series)),
  ]);
  if (!verification.passed) return undefined;
  const sample = {
    draws,
    weights,
    ess,
    paretoK,
    logLikelihoods: gains.map((gain, i) => before[i] + gain + verification.bias),
    logMarginalLikelihood: fit.criteria.logMarginalLikelihood + logSum + verification.bias,
  };
  return {
    ...fit,
    parameters,
    estimate,
    criteria: criteriaOf(
      sample,
      { atEstimate: whole.values[0], bias: 0 },
      screening.summary.observations,
    ),
    diagnostics: {
      ...fit.diagnostics,
      grid: { ...fit.diagnostics.grid },
      ess,
      paretoK,
      likelihoodEvaluations: draws.length + posterior.evaluations,
      gridError: Math.max(fit.diagnostics.gridError, verification.error),
      build: buildInUse(),
      reweightedDays: (fit.diagnostics.reweightedDays ?? 0) + series.returns.length - known,
    },
    warnings: [
      ...warnings,
      ...fit.warnings.filter(({ code }) => KEPT.includes(code)),
      ...(space.size > 0 ? weightWarnings(sample, LEAST_ESS, 'the posterior') : []),
      ...posteriorWarnings(model, { parameters, priors }, screening),
      ...misfits,
    ],
    summary: screening.summary,
    priors,
    posterior: { weights, draws: columns, logLikelihoods: sample.logLikelihoods },
    series: stored,
  };
}

async function refit(fit: Fit, { model, series, grid }: Subject, control: Control): Promise<Fit> {
  const count = fit.posterior.weights.length;
  // A larger sample than the default's was asked for, unless further rounds made it.
  const asked =
    fit.method === 'importance' && fit.diagnostics.rounds === 1 && count > DEFAULT_DRAWS;
  const settings = checkSettings(
    { priors: fit.priors, seed: fit.seed, grid, draws: asked ? count : undefined },
    model,
  );
  const { result } = await fitSeries(series, settings, control);
  return {
    ...result,
    diagnostics: { ...result.diagnostics, reweightedDays: 0 },
    warnings: [...result.warnings, ...fit.warnings.filter(({ code }) => code === 'PRIOR_SCALE')],
  };
}

/**
 * The fit of a series that has grown, with the same model and priors. It reweights the draws when
 * that is enough, and refits when it is not. The given fit is left as it was.
 *
 * @example
 * const today = await update(yesterday, [-1.2], { dates: ['2024-05-02'], ranges: [1.9] });
 */
export async function update<Name extends ModelName = ModelName>(
  result: Fit<Name>,
  newReturns: Returns,
  options: UpdateOptions = {},
): Promise<Fit<Name>> {
  const given = checkKeys('the options of update', options, [...NEW_DAY_OPTIONS, ...RUN_OPTIONS]);
  const control = checkControl(given);
  const fit = checkFit(result);
  const old = subjectOf(fit);
  const { series, warnings } = withNewDays(fit, old, newReturns, given);
  const subject = { ...old, series };
  const updated = (await reweigh(fit, subject, control)) ?? (await refit(fit, subject, control));
  control.report('done', 1);
  return { ...updated, warnings: [...warnings, ...updated.warnings] } as Fit<Name>;
}
