// What prediction takes from a fit.
import { subjectAt, type Subject } from '../inference/likelihood/batch.js';
import type { Fit } from '../inference/result.js';
import { ascendingOrder, systematicSample } from '../math/statistics.js';
import { modelOf } from '../model/compose.js';
import { sliceSeries, type Series } from '../model/data.js';
import { byParameter, named } from '../model/parameters.js';
import { transitionSd } from '../model/parts/dynamics.js';
import type { Draw } from '../model/parts/part.js';
import { restoreSeries } from '../model/stored-series.js';

export function subjectOf({ model: name, series, diagnostics, estimate }: Fit): Subject {
  const model = modelOf(name, estimate);
  const grid = diagnostics.gridAutomatic ? undefined : diagnostics.grid;
  return subjectAt(model, restoreSeries(model, series), named(estimate), grid);
}

/** Equally weighted draws that stand for the posterior. */
export function evenDraws(
  { model: modelName, posterior: { weights, draws } }: Fit,
  count: number,
): Draw[] {
  const model = modelOf(modelName, draws);
  // Spread evenly over nu, which shifts h more than any other parameter does.
  const order = ascendingOrder(draws.nu ?? draws.sigma);
  return systematicSample(weights, order, count).map((index) =>
    byParameter(model, ({ name }) => named(draws)[name][index]),
  );
}

/** What a return tells of h, as a precision: 0.5 under normal errors, and about this under heavy tails. */
const DAILY_INFORMATION = 0.15;
/** The start's influence falls by exp(-this), which is below rounding. */
const FORGETTING = 36;
const FEWEST_DAYS = 300;

/** A filter forgets its start at the rate of the Kalman filter for an AR(1) seen through noise. */
function daysRemembered(parameters: Draw): number {
  const { phi } = parameters;
  const gain = DAILY_INFORMATION * transitionSd(parameters) ** 2;
  const half = (1 - phi * phi - gain) / 2;
  const signal = Math.sqrt(half * half + gain) - half;
  return Math.max(FEWEST_DAYS, FORGETTING / Math.log((1 + signal) / Math.abs(phi)));
}

/** The first day that can still affect the filter on day `end`, under any of the draws. */
export function firstRemembered(
  returns: Float64Array,
  end: number,
  draws: readonly Draw[],
): number {
  let wanted = Math.max(...draws.map(daysRemembered));
  let first = end;
  while (first > 0 && wanted > 0) if (!Number.isNaN(returns[--first])) wanted--;
  return first;
}

/** The end of the series that decides what comes next. */
export function remembered(series: Series, draws: readonly Draw[]): Series {
  const { length } = series.returns;
  return sliceSeries(series, firstRemembered(series.returns, length, draws), length);
}
