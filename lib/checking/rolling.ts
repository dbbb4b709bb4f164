// Walks through the holdout: fit on the past alone, then forecast each day until the next refit.
import { isFaultOfInput, toFailure, type Failure, type Warning } from '../errors.js';
import type { WarmStart } from '../inference/approximate.js';
import { fitSeries } from '../inference/fit.js';
import type { Settings } from '../inference/options.js';
import { sliceSeries } from '../model/data.js';
import { named, type Parameters } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { partOf, quiet } from '../native/control.js';
import { forecastPeriods, type BacktestDay, type Walk } from './periods.js';

/** The parameters in force from a day on. After a failure they are the previous ones, if any. */
export interface Refit {
  index: number;
  date: string | null;
  parameters: Parameters | null;
  warnings: Warning[];
  failure: Failure | null;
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
    const block = forecastPeriods(walk, settings.model, parameters, from, to);
    block.catch(() => undefined);
    blocks.push(block);
  }
  if (blocks.length === 0) throw firstError;
  return { days: (await Promise.all(blocks)).flat(), refits };
}
