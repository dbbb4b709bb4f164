import { VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import type { ModelName } from '../model/compose.js';
import { checkControl } from '../native/control.js';
import { requireHeap } from '../native/heap.js';
import type { ReturnColumns } from '../native/requests.js';
import { checkLevels, fewPathsWarning, riskOf, riskPlan } from '../risk/levels.js';
import { checkExposure, quoteRisk, type QuotedRisk, type RiskOptions } from '../risk/money.js';
import { probabilityOf, type Side } from '../risk/sides.js';
import type { SeriesOptions } from '../series/data.js';
import { checkCount, checkKeys } from '../validate.js';
import { warning, type Warning } from '../warnings.js';
import { runJob } from '../workers/run-job.js';
import { AHEAD_OPTIONS, lookAhead, type AheadOptions } from './ahead.js';
import { horizonWarnings } from './drift.js';
import { labelsOf, type Labels } from './labels.js';
import { alwaysHasMoment, noMomentWarning } from './moments.js';

export interface ForecastOptions
  extends AheadOptions, RiskOptions, Pick<SeriesOptions, 'periodsPerYear'> {
  /** Tail probabilities for the risk figures. [0.01, 0.05] by default. */
  levels?: readonly number[];
  /** Simulated paths, for the steps after the first. 200,000 by default. */
  paths?: number;
}

/** The distribution of a return, so a gain is positive. A moment that does not exist is null. */
export interface ReturnForecast {
  mean: number | null;
  standardDeviation: number | null;
  quantiles: { probability: number; value: number }[];
  risk: QuotedRisk[];
  /** The standard deviation scaled to a year. Null unless the periods in a year are known. */
  annualisedStandardDeviation: number | null;
}

export interface ForecastStep {
  /** 1 is the day after the series ends. */
  step: number;
  method: 'exact' | 'simulated';
  /** The scale of that period's return, in the units of the returns, with its 95% band. */
  volatility: { mean: number; lower: number; median: number; upper: number };
  /** That day's return alone. */
  daily: ReturnForecast;
  /** The return from step 1 to this one: the sum of log returns, or simple ones compounded. */
  cumulative: ReturnForecast;
}

/** Everything is in the units of the returns, and averaged over the posterior. */
export interface Forecast extends Labels {
  kind: 'forecast';
  model: ModelName;
  /** The date of the last return. */
  origin: string | null;
  horizon: number;
  steps: ForecastStep[];
  warnings: Warning[];
  side: Side;
  position: number | null;
}

const FAN = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];
/** A normal distribution's SD is 0.26 of its 95% range. At twice that, a few paths make most of it. */
const WILD_SPREAD = 0.5;

function wildPathWarning(steps: ForecastStep[]): Warning[] {
  const isWild = ({ standardDeviation, quantiles }: ReturnForecast): boolean => {
    const [low, high] = quantiles.filter(
      ({ probability }) => probability === 0.025 || probability === 0.975,
    );
    return (standardDeviation ?? 0) > WILD_SPREAD * (high.value - low.value);
  };
  const wild = steps.slice(1).find(({ daily, cumulative }) => isWild(daily) || isWild(cumulative));
  if (!wild) return [];
  const message = `From step ${wild.step}, a few extreme paths rule the mean, standard deviation and Expected Shortfall, which will change with the seed. Use the quantiles and Value at Risk, or a shorter horizon.`;
  return [warning('FEW_TAIL_PATHS', message)];
}

/**
 * Volatility, return quantiles, Value at Risk and Expected Shortfall for each day ahead.
 *
 * @example
 * const { steps } = await forecast(result, { horizon: 10, levels: [0.01] });
 * const tenDayVaR = steps[9].cumulative.risk[0].valueAtRisk;
 */
export async function forecast(result: Fit, options: ForecastOptions = {}): Promise<Forecast> {
  const given = checkKeys('the options of forecast', options, [
    'levels',
    'paths',
    'side',
    'position',
    'periodsPerYear',
    ...AHEAD_OPTIONS,
  ]);
  const { paths: givenPaths = 200_000 } = given;
  const paths = checkCount('paths', givenPaths, 1000, LIMITS.paths);
  const levels = checkLevels(given.levels);
  const control = checkControl(given);
  const fit = checkFit(result);

  const labels = labelsOf(fit, given.periodsPerYear);
  const exposure = checkExposure(given, labels);
  const { side, position } = exposure;

  control.report('forecasting', 0);
  const { model, horizon, request, warnings } = await lookAhead(fit, given, control);
  requireHeap(
    horizon * (2000 + 1000 * levels.length),
    'The forecast',
    'Use a shorter horizon or fewer levels',
  );
  const risk = riskPlan(levels, exposure, FAN);
  const columns = await runJob('forecast', { ...request, paths, risk }, control);

  const [hasMean, hasVariance] = [1, 2].map((order) => alwaysHasMoment(model, fit, order));
  const describe = (returns: ReturnColumns, step: number, periods: number): ReturnForecast => {
    const [mean, sd] = [returns.mean[step], returns.standardDeviation[step]];
    if (!Number.isFinite(mean) || (hasVariance && !Number.isFinite(sd))) {
      throw new VolgridError(
        'NUMERICAL_FAILURE',
        `The forecast overflows at step ${step + 1}, because the volatility can grow without bound. Use a shorter horizon.`,
      );
    }
    const first = step * levels.length;
    const quantiles = new Map([
      ...FAN.map(
        (probability, k) => [probability, returns.quantiles[step * FAN.length + k]] as const,
      ),
      ...levels.map((level, k) => [probabilityOf(level, side), returns.bounds[first + k]] as const),
    ]);
    return {
      mean: hasMean ? mean : null,
      standardDeviation: hasVariance ? sd : null,
      quantiles: Array.from(quantiles, ([probability, value]) => ({ probability, value })).sort(
        (a, b) => a.probability - b.probability,
      ),
      risk: levels.map((level, k) =>
        quoteRisk(
          riskOf(level, side, returns, first + k, hasMean),
          exposure,
          returns.tailGrowths[first + k],
        ),
      ),
      annualisedStandardDeviation:
        hasVariance && labels.periodsPerYear !== null
          ? sd * Math.sqrt(labels.periodsPerYear / periods)
          : null,
    };
  };
  const steps = filled(horizon, (step): ForecastStep => {
    const { mean, lower, median, upper } = columns.volatility;
    return {
      step: step + 1,
      method: step === 0 ? 'exact' : 'simulated',
      volatility: {
        mean: mean[step],
        lower: lower[step],
        median: median[step],
        upper: upper[step],
      },
      daily: describe(columns.daily, step, 1),
      cumulative: describe(columns.cumulative, step, step + 1),
    };
  });

  if (!hasMean)
    warnings.push(noMomentWarning('mean', 'mean, standard deviation or Expected Shortfall'));
  else if (!hasVariance) warnings.push(noMomentWarning('variance', 'standard deviation'));
  if (horizon > 1) warnings.push(...fewPathsWarning(levels, paths));
  warnings.push(
    ...wildPathWarning(steps),
    ...horizonWarnings(
      fit,
      steps.map(({ cumulative }) => cumulative),
    ),
  );
  control.report('done', 1);
  const origin = fit.series.dates?.at(-1) ?? null;
  return {
    kind: 'forecast',
    model: fit.model,
    origin,
    ...labels,
    side,
    position,
    horizon,
    steps,
    warnings,
  };
}
