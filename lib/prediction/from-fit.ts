// What prediction takes from a fit.
import { subjectAt, type Subject } from '../inference/likelihood/batch.js';
import type { Fit } from '../inference/result.js';
import { ascendingOrder, GOLDEN_SECTION, largest, systematicSample } from '../math/statistics.js';
import type { Calendar } from '../model/calendar.js';
import { hasMoment, modelOf, type Model } from '../model/compose.js';
import { checkPeriodsPerYear, sliceSeries, type Series } from '../model/data.js';
import { byParameter, named } from '../model/parameters.js';
import { transitionSd } from '../model/parts/dynamics.js';
import type { Draw } from '../model/parts/part.js';
import { restoreSeries } from '../model/stored-series.js';
import type { Measure } from './risk.js';

export function subjectOf({ model: name, series, diagnostics, estimate }: Fit): Subject {
  const model = modelOf(name, estimate);
  const grid = diagnostics.gridAutomatic ? undefined : diagnostics.grid;
  return subjectAt(model, restoreSeries(model, series), named(estimate), grid);
}

export function allDraws({ model, posterior: { weights, draws } }: Fit): Draw[] {
  const [own, columns] = [modelOf(model, draws), named(draws)];
  return weights.map((_, index) => byParameter(own, ({ name }) => columns[name][index]));
}

/** Equally weighted draws that stand for the posterior. Any first few of them are spread over it. */
export function evenDraws(
  { model: modelName, posterior: { weights, draws } }: Fit,
  count: number,
): Draw[] {
  const model = modelOf(modelName, draws);
  // Spread evenly over nu, which shifts h more than any other parameter does.
  const order = ascendingOrder(draws.nu ?? draws.sigma);
  const chosen = systematicSample(weights, order, count);
  return ascendingOrder(chosen.map((_, k) => (k * GOLDEN_SECTION + 0.5) % 1)).map((k) =>
    byParameter(model, ({ name }) => named(draws)[name][chosen[k]]),
  );
}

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
export function remembered(series: Series, draws: readonly Draw[]): Series {
  const { length } = series.returns;
  return sliceSeries(series, firstRemembered(series.returns, length, draws), length);
}

/** How to read the figures of a result. */
export interface Labels extends Measure, Calendar {}

export function labelsOf({ series }: Fit, givenPerYear?: unknown): Labels {
  const { units, compounding, period } = series;
  return {
    units,
    compounding,
    period,
    periodsPerYear: checkPeriodsPerYear(givenPerYear) ?? series.periodsPerYear,
  };
}

/** Whether returns have a mean (order 1) or a variance (order 2) under every draw. */
export function alwaysHasMoment(
  model: Model,
  { estimate, posterior }: Fit,
  order: number,
): boolean {
  const lowestNu = (posterior.draws.nu ?? []).reduce((a, b) => Math.min(a, b), Infinity);
  return hasMoment(model, { ...named(estimate), nu: lowestNu }, order);
}
