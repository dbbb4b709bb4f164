// The fit of a longer series, from yesterday's.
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
import type { Returns } from '../../series/data.js';
import { checkKeys } from '../../validate.js';
import { checkWarnings, judgedByAge, lasting, merged } from '../../warnings.js';
import { checkFit } from '../check-fit.js';
import { examine } from '../examine.js';
import { fitSeries } from '../fit.js';
import { allDraws, subjectOf } from '../from-fit.js';
import { withDaysWeighed } from '../influence.js';
import { LANES, logLikelihoods, type Subject } from '../likelihood/batch.js';
import { TIERS } from '../likelihood/resolution.js';
import { misfitWarnings } from '../misfit.js';
import { checkSettings, DEFAULT_DRAWS, type FitOptions } from '../options.js';
import type { Fit } from '../result.js';
import { criteriaOf, summarisePosterior } from '../summary.js';
import { LEAST_ESS, posteriorWarnings, weightWarnings } from '../warnings.js';
import { NEW_DAY_OPTIONS, withNewDays } from './new-days.js';
import { reweightings } from './reweighting.js';

export interface UpdateOptions
  extends
    RunOptions,
    Pick<FitOptions, 'warnings' | 'dates' | 'ranges' | 'regressors' | 'units' | 'compounding'> {
  /** Allows days that the fit already has, as in a fresh download. Any that have been corrected replace the fit's. */
  overlap?: boolean;
  /** The date of the price from which the first return is measured, as readSeries gives it. With it, a lost day is caught. */
  startDate?: string | null;
}

/** Nothing if the draws no longer serve. */
async function reweigh(fit: Fit, subject: Subject, control: Control): Promise<Fit | undefined> {
  const { model, series } = subject;
  const before = fit.posterior.logLikelihoods;
  if (!before) return undefined;
  const known = fit.series.returns.length;
  const [old, now] = [known, series.returns.length].map((to) => ({ from: 0, to }));
  // Here and below, the JavaScript runs while the kernel does.
  const [{ value: kept }, { screening, priors, space, warnings }] = await Promise.all([
    reweightings(fit, subject, old, [now], control).next(),
    Promise.resolve().then(() => examine(model, series, fit.priors)),
  ]);
  if (!kept) return undefined;
  const { weights, ess, paretoK, gains } = kept;
  const draws = allDraws(fit);
  const estimate = space.centreOf(draws, weights);
  const [whole, { columns, parameters }, misfits, stored] = await Promise.all([
    logLikelihoods(subject, [estimate], TIERS[fit.diagnostics.gridLevel + 1], quiet(control)),
    summarisePosterior(space, { draws, weights }, undefined, control),
    Promise.resolve().then(() => misfitWarnings(space, series, screening, estimate)),
    Promise.resolve().then(() => storeSeries(model, series)),
  ]);
  const sample = {
    draws,
    weights,
    ess,
    paretoK,
    logLikelihoods: gains.map((gain, i) => before[i] + gain),
    logMarginalLikelihood: fit.criteria.logMarginalLikelihood + kept.marginalGain,
  };
  const result: Fit = {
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
      likelihoodEvaluations: draws.length + LANES + 1,
      gridError: Math.max(fit.diagnostics.gridError, kept.gridError),
      build: buildInUse(),
      reweightedDays: (fit.diagnostics.reweightedDays ?? 0) + series.returns.length - known,
    },
    warnings: [
      ...warnings,
      ...(space.size > 0 ? weightWarnings(sample, LEAST_ESS, 'the posterior') : []),
      ...posteriorWarnings(model, { parameters, priors }, screening),
      ...misfits,
    ],
    summary: screening.summary,
    priors,
    posterior: { weights, draws: columns, logLikelihoods: sample.logLikelihoods },
    series: stored,
  };
  return withDaysWeighed(result, subject, control);
}

async function refit(fit: Fit, { model, series, grid }: Subject, control: Control): Promise<Fit> {
  const count = fit.posterior.weights.length;
  // A larger sample than the default's was asked for, unless further rounds made it.
  const asked =
    fit.method === 'importance' && fit.diagnostics.rounds === 1 && count > DEFAULT_DRAWS;
  const settings = checkSettings(
    { priors: fit.priors, seed: fit.seed, grid, draws: asked ? count : undefined },
    { model },
  );
  const { result } = await fitSeries(series, settings, control);
  return {
    ...result,
    ...(fit.reading && { reading: fit.reading }),
    diagnostics: { ...result.diagnostics, reweightedDays: 0 },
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
  const given = checkKeys('the options of update', options, [
    'warnings',
    ...NEW_DAY_OPTIONS,
    ...RUN_OPTIONS,
  ]);
  const control = checkControl(given);
  const fit = checkFit(result);
  const ofFile = checkWarnings(given.warnings);
  const old = subjectOf(fit);
  const extended = withNewDays(fit, old, newReturns, given);
  if (!extended) return fit as Fit<Name>;
  const { series, revised, warnings } = extended;
  const subject = { ...old, series };
  const reweighted = revised ? undefined : await reweigh(fit, subject, control);
  const updated = reweighted ?? (await refit(fit, subject, control));
  const earlier = [...lasting(fit.warnings, !!reweighted), ...ofFile];
  control.report('done', 1);
  return {
    ...updated,
    warnings: merged([judgedByAge(earlier, series.dates), warnings, updated.warnings]),
  } as Fit<Name>;
}
