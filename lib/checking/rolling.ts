// Walks through the holdout: fit on the past alone, then forecast each day until the next refit.
import { isFaultOfInput, toFailure, type Failure, type Warning } from '../errors.js';
import type { WarmStart } from '../inference/approximate.js';
import { fitSeries } from '../inference/fit.js';
import { subjectAt, toProblem } from '../inference/likelihood/batch.js';
import type { Settings } from '../inference/options.js';
import { filled } from '../math/linear.js';
import type { Model } from '../model/compose.js';
import { sliceSeries, type Series } from '../model/data.js';
import { named, type Parameters } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { partOf, quiet, type Control } from '../native/control.js';
import { runJob } from '../native/jobs.js';
import { EXTREME_RESIDUAL, LIVE_RESOLUTION } from '../prediction/filter.js';
import { firstRemembered } from '../prediction/from-fit.js';
import { riskOf, type Risk } from '../prediction/risk.js';

/** What was forecast for a day from the days before it, and what happened. Null where it is missing. */
export interface BacktestDay {
  /** Into the returns. */
  index: number;
  date: string | null;
  return: number | null;
  /** The expected exp(h / 2). */
  volatility: number;
  logDensity: number | null;
  pseudoResidual: number | null;
  /** The return was far beyond what the model allows, and its density may be understated. */
  extreme: boolean;
  risk: (Risk & { violation: boolean })[];
}

/** The parameters in force from a day on. After a failure they are the previous ones, if any. */
export interface Refit {
  index: number;
  date: string | null;
  parameters: Parameters | null;
  warnings: Warning[];
  failure: Failure | null;
}

export interface Walk {
  series: Series;
  levels: number[];
  /** The first day of the holdout. */
  start: number;
  control: Control;
}

export async function forecastDays(
  { series, levels, control }: Walk,
  model: Model,
  parameters: Draw,
  from: number,
  to: number,
): Promise<BacktestDay[]> {
  const first = firstRemembered(series.returns, from, [parameters]);
  const subject = subjectAt(model, sliceSeries(series, first, to), parameters);
  const problem = toProblem(subject, [parameters], LIVE_RESOLUTION);
  const out = await runJob(
    'eachDay',
    { ...problem, first: from - first, levels: Float64Array.from(levels) },
    control,
  );
  const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value + 0);
  return filled(to - from, (day) => {
    const y = series.returns[from + day];
    return {
      index: from + day,
      date: series.dates?.[from + day] ?? null,
      return: orNull(y),
      volatility: out.volatility[day],
      logDensity: orNull(out.logDensity[day]),
      pseudoResidual: orNull(out.pseudoResidual[day]),
      extreme: out.extreme[day] > 0 || Math.abs(out.pseudoResidual[day]) > EXTREME_RESIDUAL,
      risk: levels.map((level, k) => {
        const quantile = out.quantiles[day * levels.length + k];
        return {
          ...riskOf(level, quantile, out.tailMeans[day * levels.length + k]),
          violation: y < quantile,
        };
      }),
    };
  });
}

interface Schedule {
  settings: Settings;
  /** For the fits after the first. */
  warmSettings: Settings;
  refitEvery: number;
  window: number;
}

export async function walkForward(
  walk: Walk,
  { settings, warmSettings, refitEvery, window }: Schedule,
): Promise<{ days: BacktestDay[]; refits: Refit[] }> {
  const { series, start, control } = walk;
  const { length } = series.returns;
  const refits: Refit[] = [];
  const blocks: Promise<BacktestDay[]>[] = [];
  let warm: WarmStart | undefined;
  let parameters: Draw | null = null;
  let firstError: unknown;
  for (let from = start; from < length; from += refitEvery) {
    const to = Math.min(length, from + refitEvery);
    const done = (day: number): number => (0.95 * (day - start)) / (length - start);
    const refit: Refit = {
      index: from,
      date: series.dates?.[from] ?? null,
      parameters,
      warnings: [],
      failure: null,
    };
    const training = sliceSeries(series, Math.max(0, from - window), from);
    try {
      const own = warm ? quiet(control) : partOf(control, done(from), done(to));
      const { result, warmStart } = await fitSeries(
        training,
        warm ? warmSettings : settings,
        own,
        warm,
      );
      warm = warmStart;
      refit.parameters = parameters = named(result.estimate);
      refit.warnings = result.warnings;
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      firstError ??= error;
      refit.failure = toFailure(error);
      warm = undefined;
    }
    refits.push(refit);
    control.report('refitting', done(to));
    if (!parameters) continue;
    // It runs beside the next fit, and any failure is taken up below.
    const block = forecastDays(walk, settings.model, parameters, from, to);
    block.catch(() => undefined);
    blocks.push(block);
  }
  if (blocks.length === 0) throw firstError;
  return { days: (await Promise.all(blocks)).flat(), refits };
}
