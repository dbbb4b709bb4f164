import { checkFit } from '../inference/check-fit.js';
import { subjectOf } from '../inference/from-fit.js';
import { EXACT_TIERS } from '../inference/likelihood/resolution.js';
import type { Fit } from '../inference/result.js';
import { moments } from '../math/statistics.js';
import type { ModelName } from '../model/compose.js';
import { named } from '../model/parameters.js';
import { checkControl, RUN_OPTIONS, type RunOptions } from '../native/control.js';
import { labelsOf, type Labels } from '../prediction/labels.js';
import { LIVE_RESOLUTION } from '../prediction/live-settings.js';
import { qqPoints, type QqPoint } from '../risk/qq.js';
import { testResiduals, type ResidualTests } from '../risk/residual-tests.js';
import { checkKeys } from '../validate.js';
import { judgedByAge, type Warning } from '../warnings.js';
import { extremeDayWarnings } from './backtest-warnings.js';
import { forecastPeriods, requireHeapForPeriods } from './periods.js';

export interface Residuals extends ResidualTests, Labels {
  kind: 'residuals';
  model: ModelName;
  dates: string[] | null;
  /** How surprising each return was, on the scale of a standard normal value. Null where it is missing. */
  pseudoResiduals: (number | null)[];
  /** The returns that are not missing. */
  observations: number;
  /** 0, 1, 0 and 3 under a right model. */
  mean: number;
  sd: number;
  skewness: number;
  kurtosis: number;
  qq: QqPoint[];
  warnings: Warning[];
}

/**
 * The one-step pseudo-residuals of a fit at its `estimate`, with their tests. The parameters have
 * seen these days, so it is a check of the model's shape; a backtest checks its forecasts.
 *
 * @example
 * const { jarqueBeraP, ljungBoxSquaredP } = await residuals(result);
 */
export async function residuals(result: Fit, options: RunOptions = {}): Promise<Residuals> {
  const control = checkControl(checkKeys('the options of residuals', options, RUN_OPTIONS));
  const fit = checkFit(result);
  const { model, series } = subjectOf(fit);
  requireHeapForPeriods(series.returns.length, []);
  control.report('filtering', 0);
  const walk = {
    series,
    start: 0,
    levels: [],
    side: 'long',
    horizon: 1,
    paths: 1,
    seed: 0,
    // A fit at the first tier has shown that no day needs the live filter's far tails.
    resolution:
      fit.diagnostics.gridLevel === 0 && fit.diagnostics.gridAutomatic
        ? EXACT_TIERS[1]
        : LIVE_RESOLUTION,
    control,
  } as const;
  const days = await forecastPeriods(walk, model, named(fit.estimate), 0, series.returns.length);
  const pseudoResiduals = days.map(({ pseudoResidual }) => pseudoResidual);
  const present = pseudoResiduals.filter((residual) => residual !== null);
  const { mean, variance, skewness, kurtosis } = moments(present);
  control.report('done', 1);
  return {
    kind: 'residuals',
    model: model.name,
    dates: fit.series.dates,
    ...labelsOf(fit),
    pseudoResiduals,
    observations: present.length,
    mean,
    sd: Math.sqrt(variance),
    skewness,
    kurtosis,
    ...testResiduals(present),
    qq: qqPoints(present),
    warnings: [...fit.warnings, ...judgedByAge(extremeDayWarnings(series, days), series.dates)],
  };
}
