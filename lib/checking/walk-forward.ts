// Walks through the holdout: fit on the past alone, then forecast each day until the next refit.
import { isFaultOfInput, toFailure, type Failure, type Warning } from '../errors.js';
import type { WarmStart } from '../inference/approximate.js';
import { fitSeries } from '../inference/fit.js';
import type { Settings } from '../inference/options.js';
import {
  reweightedRefits,
  type Reweighted,
  type Training,
} from '../inference/update/reweighting.js';
import { filled } from '../math/linear.js';
import { named, type Parameters } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { partOf, quiet } from '../native/control.js';
import { sliceSeries } from '../series/data.js';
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

/** Refits this few days apart mostly reweight the last full fit's draws. */
export const OFTEN = 10;
/** In a row. A full fit then looks the series over again. */
const MOST_REWEIGHTED = 80;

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
  let reweighted: AsyncGenerator<Reweighted, void> | undefined;
  const trainingFor = (day: number): Training => ({ from: Math.max(0, day - window), to: day });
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
    try {
      const kept = (await reweighted?.next())?.value;
      if (kept) {
        refit.parameters = parameters = kept.parameters;
        refit.warnings = [...kept.warnings];
      } else {
        const days = trainingFor(from);
        const own = warm ? quiet(control) : partOf(control, done(from), done(to));
        const training = sliceSeries(series, days.from, days.to);
        const fitted = await fitSeries(training, warm ? warmSettings : settings, own, warm);
        warm = fitted.warmStart;
        refit.parameters = parameters = named(fitted.result.estimate);
        refit.warnings = fitted.result.warnings;
        if (refitEvery <= OFTEN && !settings.mcmc) {
          const count = Math.min(MOST_REWEIGHTED, Math.ceil((length - to) / refitEvery));
          const later = filled(count, (k) => trainingFor(to + k * refitEvery));
          reweighted = reweightedRefits(fitted, series, days, later);
        }
      }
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
