// How a backtest of one series gets its parameters for each window.
import type { Failure } from '../errors.js';
import type { WarmStart } from '../inference/approximate.js';
import { examine } from '../inference/examine.js';
import { fitSeries } from '../inference/fit.js';
import { allDraws } from '../inference/from-fit.js';
import type { Settings } from '../inference/options.js';
import { reweightings, type Days } from '../inference/update/reweighting.js';
import { named, type Parameters } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { quiet, type Control } from '../native/control.js';
import { sliceSeries, type Series } from '../series/data.js';
import { merged, type Warning } from '../warnings.js';
import type { Forecaster } from './walk-forward.js';

/** The parameters in force from a day on. After a failure they are the previous ones, if any. */
export interface Refit {
  index: number;
  date: string | null;
  parameters: Parameters | null;
  warnings: Warning[];
  failure: Failure | null;
}

export interface Estimate {
  parameters: Draw;
  warnings: Warning[];
}

export type Refitter = Forecaster<Estimate, unknown>['fit'];

/** Refits this few days apart are the daily job's: reweighted while the draws serve. */
export const OFTEN = 10;
/** A rarer refit needs only the posterior's centre, which this many Sobol points give to 0.05 SD. */
const CENTRE_PLAN = { draws: 128, mostDraws: 2048, enough: 75, forIntervals: false };

function warmRefitter(series: Series, first: Settings, later: Settings): Refitter {
  let warm: WarmStart | undefined;
  return async (windows, index, control) => {
    const [{ from, to }, start] = [windows[index], warm];
    // It stays undefined if this fit fails.
    warm = undefined;
    const training = sliceSeries(series, from, to);
    const { result, warmStart } = await fitSeries(training, start ? later : first, control, start);
    warm = warmStart;
    return { parameters: named(result.estimate), warnings: result.warnings };
  };
}

/** A move of this many times the series' scale could raise a warning. */
const NOTABLE_MOVE = 6;

export function anyNotable(
  { returns, ranges }: Pick<Series, 'returns' | 'ranges'>,
  { from, to }: Days,
  scale: number,
): boolean {
  const isOrdinary = (size: number): boolean => size > 0 && size < NOTABLE_MOVE * scale;
  for (let day = from; day < to; day++) {
    if (!isOrdinary(Math.abs(returns[day])) || returns[day] === returns[day - 1]) return true;
    if (ranges && !isOrdinary(ranges[day] / 2)) return true;
  }
  return false;
}

/** A fit of the first window, and then its draws reweighted for as many of the rest as they serve. */
async function* dailyJob(
  series: Series,
  settings: Settings,
  [first, ...later]: Days[],
  control: Control,
): AsyncGenerator<Estimate, void> {
  const training = ({ from, to }: Days): Series => sliceSeries(series, from, to);
  const { result, posterior } = await fitSeries(training(first), settings, control);
  const { subject, space, screening } = posterior;
  let { warnings } = result;
  yield { parameters: named(result.estimate), warnings };
  const draws = allDraws(result);
  let seen = first.to;
  const kept = reweightings(result, { ...subject, series }, first, later, quiet(control));
  for (const window of later) {
    const { value } = await kept.next();
    if (!value) return;
    // Looking a long series over takes longer than reweighting, and ordinary days change nothing.
    if (anyNotable(series, { from: seen, to: window.to }, screening.scale)) {
      const found = examine(subject.model, training(window), result.priors).warnings;
      warnings = merged([warnings, found]);
    }
    seen = window.to;
    yield { parameters: space.centreOf(draws, value.weights), warnings };
  }
}

function dailyRefitter(series: Series, settings: Settings): Refitter {
  let job: AsyncGenerator<Estimate, void> | undefined;
  return async function refit(windows, index, control): Promise<Estimate> {
    const { value } = await (job ??= dailyJob(
      series,
      settings,
      windows.slice(index),
      control,
    )).next();
    if (value) return value;
    job = undefined;
    return refit(windows, index, control);
  };
}

export function refitterFor(
  series: Series,
  settings: Settings,
  refitEvery: number,
  drawsAreGiven: boolean,
): Refitter {
  if (refitEvery <= OFTEN && !settings.mcmc) return dailyRefitter(series, settings);
  const plan = drawsAreGiven ? settings.plan : { ...settings.plan, ...CENTRE_PLAN };
  return warmRefitter(series, settings, { ...settings, plan });
}
