// What prediction takes from a fit.
import { ascendingOrder, GOLDEN_SECTION, systematicSample } from '../math/statistics.js';
import { hasMoment, modelOf, type Model } from '../model/compose.js';
import { byParameter, named } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { restoreSeries } from '../model/stored-series.js';
import type { Resolution } from '../native/requests.js';
import type { Measure } from '../risk/levels.js';
import type { Calendar } from '../series/calendar.js';
import { checkPeriodsPerYear } from '../series/data.js';
import { subjectAt, type Subject } from './likelihood/batch.js';
import { resolutionAfter, TIERS } from './likelihood/resolution.js';
import type { Fit } from './result.js';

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

/** A mixture of draws is far less exact than single precision. One draw has no such error. */
export function resolutionFor({ diagnostics: { gridLevel }, posterior }: Fit): Resolution {
  return posterior.weights.length > 1
    ? resolutionAfter(gridLevel)
    : { ...TIERS[gridLevel + 1], bits: 64 };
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
