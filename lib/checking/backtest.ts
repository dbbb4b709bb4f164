import { VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { FIT_OPTIONS } from '../inference/fit.js';
import { subjectOf } from '../inference/from-fit.js';
import { subjectAt } from '../inference/likelihood/batch.js';
import { checkSettings, type FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { mean } from '../math/statistics.js';
import { chooseModel } from '../model/auto.js';
import { withAverages } from '../model/averages.js';
import { modelOf, type ModelName } from '../model/compose.js';
import { checkParameters, type Parameters } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { checkControl } from '../native/control.js';
import { labelsOf, type Labels } from '../prediction/labels.js';
import { LIVE_RESOLUTION } from '../prediction/live-settings.js';
import type { LevelTests } from '../risk/coverage.js';
import type { QqPoint } from '../risk/qq.js';
import type { ResidualTests } from '../risk/residual-tests.js';
import { checkSide, type Side } from '../risk/sides.js';
import { calendarFor } from '../series/calendar.js';
import { checkSeries } from '../series/check.js';
import { sliceSeries, type Returns } from '../series/data.js';
import { requireRegressors } from '../series/regressors.js';
import { FEWEST_RETURNS } from '../series/screening.js';
import { requireSameMeasure } from '../series/units.js';
import { checkCount, checkKeys, isRecord, optional } from '../validate.js';
import { checkWarnings, judgedByAge, type Warning } from '../warnings.js';
import { backtestWarnings } from './backtest-warnings.js';
import { checkHoldout, HOLDOUT_OPTIONS, requireDaysBefore, testPeriods } from './holdout.js';
import { inSampleWarning } from './in-sample.js';
import { forecastPeriods, requireHeapForPeriods, type BacktestDay, type Walk } from './periods.js';
import { refitterFor, type Refit } from './refits.js';
import { walkForward } from './walk-forward.js';

export interface BacktestOptions extends FitOptions {
  /** How many of the last returns to test on. 250 periods by default, or a quarter of a short series. */
  holdout?: number;
  /** Use these, or a fit's `estimate`, instead of fitting the days before the holdout. */
  parameters?: Parameters | Fit;
  /** Refit after this many days. Never by default. */
  refitEvery?: number;
  /** Fit to this many of the latest days. All of the past by default. */
  window?: number;
  /** Tail probabilities. [0.01, 0.05] by default. */
  levels?: readonly number[];
  /** Test the return over this many days, in periods that do not overlap. 1 by default. */
  horizon?: number;
  /** Simulated paths for each period, if the horizon is above 1. 20,000 by default. */
  paths?: number;
  side?: Side;
}

export interface Backtest extends ResidualTests, Labels {
  kind: 'backtest';
  model: ModelName;
  /** The periods that were tested: those with both a forecast and a return. */
  observations: number;
  /** The mean log density of the returns under their forecasts: higher is better. */
  logScore: number;
  levels: LevelTests[];
  qq: QqPoint[];
  days: BacktestDay[];
  refits: Refit[];
  warnings: Warning[];
  horizon: number;
  side: Side;
}

/**
 * Forecasts each day of a holdout from the days before it alone, and tests the forecasts.
 *
 * @example
 * const { levels } = await backtest(returns, { holdout: 500, refitEvery: 20, window: 2500 });
 */
export async function backtest(returns: Returns, options: BacktestOptions = {}): Promise<Backtest> {
  const own = [...HOLDOUT_OPTIONS, 'parameters', 'window', 'side'] as const;
  const given = checkKeys('the options of backtest', options, [...own, ...FIT_OPTIONS]);
  const fit =
    isRecord(given.parameters) && 'diagnostics' in given.parameters
      ? checkFit(given.parameters)
      : undefined;
  if (fit) requireSameMeasure(fit.series, given);
  const plain = checkSeries(returns, {
    ...given,
    units: given.units ?? fit?.series.units,
    compounding: given.compounding ?? fit?.series.compounding,
  });
  const { length } = plain.returns;
  const { refitEvery, ...holdout } = checkHoldout(given, length, LIMITS.horizon, 0);
  const { start, horizon } = holdout;
  const ofFile = judgedByAge(checkWarnings(given.warnings), plain.dates, start);
  const choice = fit && given.model === 'auto' ? fit.model : (given.model ?? fit?.model);
  // 'auto' must not look at the holdout either.
  const chosen = chooseModel(choice, plain, start);
  const { model } = chosen;
  const settings = checkSettings(given, chosen);
  if (fit && fit.model !== model.name) {
    throw new VolgridError(
      'INVALID_OPTION',
      `The given fit is of ${fit.model}, not ${model.name}. Leave out model.`,
    );
  }
  const parameters = optional(fit?.estimate ?? given.parameters, (value) => {
    requireRegressors(modelOf(choice, value).regressors, plain.regressors, 'for each return');
    return checkParameters(model, value);
  });
  const window =
    optional(given.window, (n) => checkCount('window', n, FEWEST_RETURNS, LIMITS.returns)) ??
    Infinity;
  if (parameters && Math.min(refitEvery, window) < Infinity) {
    throw new VolgridError(
      'INVALID_OPTION',
      'Given parameters are never refitted. Leave out parameters, or refitEvery and window.',
    );
  }
  const series = withAverages(model, chosen.series, given.averages);
  const fewest = parameters && (model.averages.length === 0 || given.averages) ? 0 : FEWEST_RETURNS;
  requireDaysBefore(start, length, fewest);

  const walk: Walk = {
    ...holdout,
    series,
    side: checkSide(given.side),
    seed: settings.plan.seed,
    resolution: LIVE_RESOLUTION,
    control: checkControl(given),
  };
  requireHeapForPeriods(Math.ceil((length - start) / horizon), walk.levels);
  const { periods: days, stages } = await walkForward(
    {
      fit: parameters
        ? () => Promise.resolve({ parameters, warnings: fit?.warnings ?? [] })
        : refitterFor(series, settings, refitEvery, given.draws !== undefined),
      step: (estimate, { from, to }) => forecastPeriods(walk, model, estimate.parameters, from, to),
    },
    { holdout: { from: start, to: length }, refitEvery, window },
    walk.control,
  );
  const refits = stages.map(({ index, fitted, failure }): Refit => ({
    index,
    date: series.dates?.[index] ?? null,
    parameters: fitted?.parameters ?? null,
    warnings: fitted && !failure ? [...fitted.warnings] : [],
    failure,
  }));

  const tested = days.filter((day) => day.return !== null);
  if (tested.length === 0) {
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      'Every return in the holdout is missing, or of a day without trading. Use a longer holdout.',
    );
  }
  const fitted = fit ? subjectOf(fit) : undefined;
  // What the parameters expect: from their own series if there is one, else from the days before.
  const known = refits.find((refit) => refit.parameters)?.parameters ?? {};
  const { centre } =
    fitted ?? subjectAt(model, sliceSeries(series, 0, Math.max(1, days[0].index)), known as Draw);
  walk.control.report('done', 1);
  return {
    kind: 'backtest',
    model: model.name,
    ...labelsOf({ series: { ...series, ...calendarFor(series) } }),
    horizon,
    side: walk.side,
    ...testPeriods(
      tested.map((day) => ({
        outcome: day.return ?? 0,
        pseudoResidual: day.pseudoResidual ?? 0,
        risk: day.risk,
      })),
      walk.levels,
      walk.side,
    ),
    logScore: mean(tested.map((day) => day.logDensity ?? 0)),
    days,
    refits,
    warnings: [
      ...ofFile,
      ...(fitted ? inSampleWarning(fitted.series, series, start) : []),
      ...backtestWarnings(model, walk, days, refits, Math.exp(centre / 2)),
    ],
  };
}
