import { VolgridError, type Warning } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { hasMoment, type ModelName } from '../model/compose.js';
import { named } from '../model/parameters.js';
import { checkControl } from '../native/control.js';
import { runJob } from '../native/jobs.js';
import type { ReturnColumns } from '../native/requests.js';
import { checkCount, checkKeys } from '../validate.js';
import { AHEAD_OPTIONS, lookAhead, type AheadOptions } from './ahead.js';
import { checkLevels, noMomentWarning, riskOf, type Risk } from './risk.js';

export interface ForecastOptions extends AheadOptions {
  /** Tail probabilities for the risk figures. [0.01, 0.05] by default. */
  levels?: readonly number[];
  /** Simulated paths, for the steps after the first. 200,000 by default. */
  paths?: number;
}

/** Of a return, so a gain is positive. A moment that does not exist is null. */
export interface ReturnForecast {
  mean: number | null;
  standardDeviation: number | null;
  quantiles: { probability: number; value: number }[];
  risk: Risk[];
}

interface ForecastStep {
  /** 1 is the day after the series ends. */
  step: number;
  method: 'exact' | 'simulated';
  /** exp(v / 2), the daily scale of the returns, with its 95% band. It is not a variance. */
  volatility: { mean: number; lower: number; median: number; upper: number };
  /** That day's return alone. */
  daily: ReturnForecast;
  /** The sum of the returns from step 1 to this one. */
  cumulative: ReturnForecast;
}

/** Everything is in the units of the returns, and averaged over the posterior. */
export interface Forecast {
  model: ModelName;
  /** The date of the last return. */
  origin: string | null;
  units: string | null;
  horizon: number;
  steps: ForecastStep[];
  warnings: Warning[];
}

const FAN = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];
/** With fewer paths beyond it, a simulated VaR is off by 2% or more. */
const FEWEST_TAIL_PATHS = 100;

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
  return [{ code: 'FEW_TAIL_PATHS', message }];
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
    ...AHEAD_OPTIONS,
  ]);
  const { paths: givenPaths = 200_000 } = given;
  const paths = checkCount('paths', givenPaths, 1000, LIMITS.paths);
  const levels = checkLevels(given.levels);
  const control = checkControl(given);
  const fit = checkFit(result);

  control.report('forecasting', 0);
  const { model, horizon, draws, request, warnings } = await lookAhead(fit, given, control);
  const probabilities = [...new Set([...FAN, ...levels])].sort((a, b) => a - b);
  const columns = await runJob(
    'forecast',
    {
      ...request,
      pathsPerDraw: Math.ceil(paths / draws.length),
      probabilities: Float64Array.from(probabilities),
    },
    control,
  );

  const lowestNu = (fit.posterior.draws.nu ?? []).reduce((a, b) => Math.min(a, b), Infinity);
  const [hasMean, hasVariance] = [1, 2].map((order) =>
    hasMoment(model, { ...named(fit.estimate), nu: lowestNu }, order),
  );
  const describe = (returns: ReturnColumns, step: number): ReturnForecast => {
    const [mean, sd] = [returns.mean[step], returns.standardDeviation[step]];
    const quantiles = returns.quantiles.subarray(step * probabilities.length);
    const tailMeans = returns.tailMeans.subarray(step * probabilities.length);
    if (!Number.isFinite(mean) || (hasVariance && !Number.isFinite(sd))) {
      throw new VolgridError(
        'NUMERICAL_FAILURE',
        `The forecast overflows at step ${step + 1}, because the volatility can grow without bound. Use a shorter horizon.`,
      );
    }
    return {
      mean: hasMean ? mean : null,
      standardDeviation: hasVariance ? sd : null,
      quantiles: probabilities.map((probability, k) => ({ probability, value: quantiles[k] })),
      risk: levels.map((level) => {
        const k = probabilities.indexOf(level);
        return riskOf(level, quantiles[k], hasMean ? tailMeans[k] : NaN);
      }),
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
      daily: describe(columns.daily, step),
      cumulative: describe(columns.cumulative, step),
    };
  });

  if (!hasMean)
    warnings.push(noMomentWarning('mean', 'mean, standard deviation or Expected Shortfall'));
  else if (!hasVariance) warnings.push(noMomentWarning('variance', 'standard deviation'));
  const lowest = Math.min(...levels);
  if (horizon > 1 && lowest * paths < FEWEST_TAIL_PATHS) {
    warnings.push({
      code: 'FEW_TAIL_PATHS',
      message: `Only about ${Math.floor(lowest * paths)} simulated paths lie beyond the level ${lowest}, so its risk figures after the first step are imprecise. Raise paths to ${Math.ceil(FEWEST_TAIL_PATHS / lowest)} or more.`,
    });
  }
  warnings.push(...wildPathWarning(steps));
  control.report('done', 1);
  const { dates, units } = fit.series;
  return { model: fit.model, origin: dates?.at(-1) ?? null, units, horizon, steps, warnings };
}
