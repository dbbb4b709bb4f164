// The reasons to doubt a backtest.
import { VolgridError } from '../errors.js';
import { largest, mean } from '../math/statistics.js';
import { believedRanges } from '../model/averages.js';
import type { Model } from '../model/compose.js';
import { named } from '../model/parameters.js';
import { extrapolationWarnings, usualValues } from '../prediction/extrapolation.js';
import { extremeWarning } from '../prediction/live-settings.js';
import { noMomentWarning } from '../prediction/moments.js';
import { fewPathsWarning } from '../risk/levels.js';
import { listDays, nameOfDay, sliceSeries, type Series } from '../series/data.js';
import { daysIn } from '../series/odd-days.js';
import { screenRanges } from '../series/screen-ranges.js';
import { FEWEST_RETURNS, screenSeries } from '../series/screening.js';
import { longestOddRun, nextOddRun, ODD_RUN, unitsWarning } from '../series/units.js';
import type { WarningCode } from '../warning-codes.js';
import { atHorizon, introduced, merged, warning, type Warning } from '../warnings.js';
import type { BacktestDay, Walk } from './periods.js';
import type { Refit } from './refits.js';

/** Below this, the chi-squared p-values are rough. */
const FEW_DAYS = 100;

export function fewPeriodsWarning(tested: number, horizon: number): Warning[] {
  const message = `With only ${tested} ${horizon > 1 ? 'periods' : 'days'}, the tests have little power and their p-values are rough. Use a holdout of ${250 * horizon} or more${horizon > 1 ? ', or a shorter horizon' : ''}.`;
  return tested < FEW_DAYS ? [warning('FEW_OBSERVATIONS', message)] : [];
}

/** What would stop a fit is only a warning here, because the days can still be scored. */
export function holdoutWarnings(holdout: Series): Warning[] {
  const attempt = (
    screen: () => Warning[],
    codeOf: (error: VolgridError) => WarningCode,
  ): Warning[] => {
    try {
      return screen();
    } catch (error) {
      if (!(error instanceof VolgridError)) throw error;
      return error.code === 'SERIES_TOO_SHORT' ? [] : [warning(codeOf(error), error.message)];
    }
  };
  const found = [
    ...attempt(
      () => screenSeries(holdout, 0).faults,
      ({ code }) => (code === 'LOOKS_LIKE_PRICES' ? 'UNUSUAL_RETURNS' : 'MANY_ZEROS'),
    ),
    ...attempt(
      () => screenRanges(holdout, believedRanges(holdout)),
      () => 'DOUBTFUL_RANGES',
    ),
  ];
  // Every day of a holdout is scored, so none is too old to matter.
  return introduced(
    'In the holdout',
    found.map((own) => (daysIn(own) ? { ...own, severity: 'doubt' } : own)),
  );
}

export function extremeDayWarnings(series: Series, days: BacktestDay[]): Warning[] {
  const extreme = days.filter((day) => day.extreme).map(({ index }) => index);
  return extreme.length > 0
    ? [
        extremeWarning(
          `On ${listDays(series, extreme)}, the return is`,
          series.dates?.[largest(extreme)],
        ),
      ]
    : [];
}

/** A share of the holdout that no calm or stormy spell keeps up. */
const MOSTLY_ODD = 0.5;

function unitsWarnings({ returns }: Series, usualSize: number): Warning[] {
  const signs = returns.filter(Boolean).map((y) => nextOddRun(0, y, usualSize));
  const longest = longestOddRun(returns, 0, usualSize);
  const mostly = signs.length >= ODD_RUN && Math.abs(mean(signs)) > MOSTLY_ODD;
  // Among many days, the live filter's run can come by chance.
  if (!mostly && Math.abs(longest) < 2 * ODD_RUN) return [];
  return [unitsWarning('Returns in the holdout', (mostly ? mean(signs) : longest) < 0)];
}

/** What is usual for a regressor is worked out again after this many days. */
const DAYS_JUDGED_ALIKE = 50;

/** The first day of the holdout on which a regressor takes the forecast where the fit had not been. */
function regressorWarnings(model: Model, series: Series, refits: Refit[]): Warning[] {
  if (model.regressors.length === 0) return [];
  for (
    let day = Math.max(refits[0].index, FEWEST_RETURNS);
    day < series.returns.length;
    day += DAYS_JUDGED_ALIKE
  ) {
    const parameters = refits.findLast(({ index }) => index <= day)?.parameters;
    if (!parameters) continue;
    const usual = usualValues(model, sliceSeries(series, 0, day), named(parameters));
    const { regressors } = sliceSeries(series, day, day + DAYS_JUDGED_ALIKE);
    const found = extrapolationWarnings(model, usual, regressors);
    if (found.length > 0)
      return introduced(`In the holdout, from ${nameOfDay(series, day)}`, found);
  }
  return [];
}

/** What the fits of a backtest raised, and which of them failed. */
export function refitWarnings(
  refits: readonly Pick<Refit, 'index' | 'warnings' | 'failure'>[],
  series: Pick<Series, 'dates'>,
  horizon: number,
): Warning[] {
  const warnings = merged(
    refits.map((refit) => atHorizon(refit.warnings, horizon)),
    'fits',
  );
  const failed = refits.filter((refit) => refit.failure);
  if (failed.length === 0) return warnings;
  const message = `${failed.length} of ${refits.length} fits failed. Their days use the last good one, or are left out if there was none. The first, at ${nameOfDay(series, failed[0].index)}: ${failed[0].failure?.message ?? ''}`;
  return [...warnings, warning('REFIT_FAILED', message)];
}

export function backtestWarnings(
  model: Model,
  { series, horizon, levels, paths }: Walk,
  days: BacktestDay[],
  refits: Refit[],
  usualSize: number,
): Warning[] {
  const tested = days.filter((day) => day.return !== null).length;
  const warnings = refitWarnings(refits, series, horizon);
  warnings.push(...extremeDayWarnings(series, days));
  if (days.some(({ risk }) => risk[0].expectedShortfall === null))
    warnings.push(noMomentWarning('mean', 'Expected Shortfall'));
  warnings.push(...fewPeriodsWarning(tested, horizon));
  if (horizon > 1) warnings.push(...fewPathsWarning(levels, paths));
  if (horizon > 1 && model.regressors.length > 0) {
    const message = `Each forecast is given the values that ${model.regressors.join(', ')} went on to have within its period. That is right for a calendar, but flatters anything that is not known in advance: for those, use a horizon of 1.`;
    warnings.push(warning('LOOKS_AHEAD', message));
  }
  const holdout = sliceSeries(series, days[0].index, series.returns.length);
  return [
    ...warnings,
    ...unitsWarnings(holdout, usualSize),
    ...holdoutWarnings(holdout),
    ...regressorWarnings(model, series, refits),
  ];
}
