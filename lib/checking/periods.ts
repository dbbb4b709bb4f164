// The forecast of each period of a holdout at given parameters, beside what happened.
import { VolgridError } from '../errors.js';
import { subjectAt, toProblem } from '../inference/likelihood/batch.js';
import { firstRemembered } from '../inference/likelihood/forgetting.js';
import { filled } from '../math/linear.js';
import { deriveSeed } from '../math/random.js';
import { averagesOn, memoryOf, NO_MEMORY } from '../model/averages.js';
import { hasMoment, type Model } from '../model/compose.js';
import type { Draw } from '../model/parts/part.js';
import type { Control } from '../native/control.js';
import { requireHeapForDays } from '../native/heap.js';
import type { Resolution } from '../native/requests.js';
import { rangeRatiosOf } from '../prediction/ahead.js';
import { EXTREME_RESIDUAL } from '../prediction/live-settings.js';
import { riskOf, riskPlan, type Risk } from '../risk/levels.js';
import { simpleUnitOf, totalReturn } from '../risk/measure.js';
import { lossOf, type Side } from '../risk/sides.js';
import { nameOfDay, sliceSeries, type Series } from '../series/data.js';
import { runJob } from '../workers/run-job.js';
import type { Holdout } from './holdout.js';

/** What was forecast for a period from the days before it, and what happened. Null where it is missing. */
export interface BacktestDay {
  /** The place of its first day among the returns. */
  index: number;
  date: string | null;
  return: number | null;
  /** The expected volatility on its first day. */
  volatility: number;
  logDensity: number | null;
  pseudoResidual: number | null;
  /** The return was far beyond what the model allows, and its density may be understated. */
  extreme: boolean;
  risk: (Risk & { violation: boolean })[];
  /** The period's last date, if the horizon is above 1. */
  lastDate?: string | null;
}

export interface Walk extends Holdout {
  series: Series;
  side: Side;
  seed: number;
  resolution: Resolution;
  control: Control;
}

/** The heap that a BacktestDay takes with its share of the tests, and that each of its levels adds. */
const HEAP_BYTES = { period: 350, level: 130 };

export function requireHeapForPeriods(count: number, levels: readonly number[]): void {
  requireHeapForDays(count, HEAP_BYTES.period + HEAP_BYTES.level * levels.length);
}

/** The whole periods that start from day `from` and before day `to`. */
export async function forecastPeriods(
  { series, start, horizon, levels, side, paths, seed, resolution, control }: Walk,
  model: Model,
  parameters: Draw,
  from: number,
  to: number,
): Promise<BacktestDay[]> {
  const origin = start + horizon * Math.ceil((from - start) / horizon);
  const count = Math.min(
    Math.ceil((to - origin) / horizon),
    Math.floor((series.returns.length - origin) / horizon),
  );
  if (count <= 0) return [];
  const first = firstRemembered(series.returns, origin, [parameters]);
  // All that shapes the forecasts comes from the days before the first of them.
  const past = subjectAt(model, sliceSeries(series, 0, Math.max(1, origin)), parameters);
  const simulatesAverages = horizon > 1 && model.averages.length > 0;
  const memory = simulatesAverages
    ? memoryOf(
        model,
        averagesOn(model, series, origin),
        await rangeRatiosOf(past, parameters, control),
        past.series,
      )
    : NO_MEMORY;
  const subject = {
    ...past,
    series: sliceSeries(series, first, origin + count * horizon),
    firstScored: origin - first,
  };
  const out = await runJob(
    'eachPeriod',
    {
      ...toProblem(subject, [parameters], resolution),
      horizon,
      paths,
      seed: deriveSeed(seed, origin),
      memory,
      simpleUnit: simpleUnitOf(series),
      risk: riskPlan(levels, { side }),
    },
    control,
  );
  if (horizon > 1 && out.forecast.mean.some(Number.isNaN)) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      `The forecasts from ${nameOfDay(series, origin)} overflow, because the volatility can grow without bound. Use a shorter horizon.`,
    );
  }
  const hasMean = hasMoment(model, parameters, 1);
  const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value + 0);
  return filled(count, (period) => {
    const index = origin + period * horizon;
    const y =
      horizon === 1
        ? series.returns[index]
        : totalReturn(series.returns.subarray(index, index + horizon), series);
    return {
      index,
      date: series.dates?.[index] ?? null,
      return: orNull(y),
      volatility: out.volatility[period],
      logDensity: orNull(out.logDensity[period]),
      pseudoResidual: orNull(out.pseudoResidual[period]),
      extreme: out.extreme[period] > 0 || Math.abs(out.pseudoResidual[period]) > EXTREME_RESIDUAL,
      risk: levels.map((level, k) => {
        const risk = riskOf(level, side, out.forecast, period * levels.length + k, hasMean);
        return { ...risk, violation: lossOf(y, side) > risk.valueAtRisk };
      }),
      ...(horizon > 1 && { lastDate: series.dates?.[index + horizon - 1] ?? null }),
    };
  });
}
