// How much of the past a filter needs: it forgets where it started.
import { largest } from '../../math/statistics.js';
import { transitionSd } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import { sliceSeries, type Series } from '../../series/data.js';

/** What a return tells of h, as a precision: 0.5 under normal errors, and about this under heavy tails. */
const DAILY_INFORMATION = 0.15;
/** The start's influence falls by exp(-this), which is below rounding. */
const FORGETTING = 36;
/** For each unit of that, since a crash is remembered for longer than an ordinary day. */
const FEWEST_DAYS_EACH = 300 / FORGETTING;

/** A filter forgets its start at the rate of the Kalman filter for an AR(1) seen through noise. */
function daysRemembered(parameters: Draw, forgetting: number): number {
  const { phi } = parameters;
  const gain = DAILY_INFORMATION * transitionSd(parameters) ** 2;
  const half = (1 - phi * phi - gain) / 2;
  const signal = Math.sqrt(half * half + gain) - half;
  return Math.max(
    FEWEST_DAYS_EACH * forgetting,
    forgetting / Math.log((1 + signal) / Math.abs(phi)),
  );
}

/** The first day that can still affect the filter on day `end`, under any of the draws. */
export function firstRemembered(
  returns: Float64Array,
  end: number,
  draws: readonly Draw[],
  forgetting = FORGETTING,
): number {
  let wanted = largest(draws.map((draw) => daysRemembered(draw, forgetting)));
  let first = end;
  while (first > 0 && wanted > 0) if (!Number.isNaN(returns[--first])) wanted--;
  return first;
}

/** The end of the series that decides what comes next. */
export function remembered(
  series: Series,
  draws: readonly Draw[],
  forgetting = FORGETTING,
): Series {
  const { length } = series.returns;
  return sliceSeries(series, firstRemembered(series.returns, length, draws, forgetting), length);
}
