// What later calls take from a fit.
import { VolgridError } from '../errors.js';
import { ascendingOrder, GOLDEN_SECTION, systematicSample } from '../math/statistics.js';
import { modelOf } from '../model/compose.js';
import { byParameter, named } from '../model/parameters.js';
import type { Draw } from '../model/parts/part.js';
import { restoreSeries } from '../model/stored-series.js';
import type { Resolution } from '../native/requests.js';
import { subjectAt, type Subject } from './likelihood/batch.js';
import { resolutionAfter, TIERS } from './likelihood/resolution.js';
import type { Fit } from './result.js';

/** The grid's spacing shrinks to nothing as rho nears 1 in size. No fit can afford to come this close. */
export const STRONGEST_LEVERAGE = 0.9995;

export function requireFollowable(rho: number): void {
  if (Math.abs(rho) <= STRONGEST_LEVERAGE) return;
  throw new VolgridError(
    'NUMERICAL_FAILURE',
    `The fit's rho is too near -1 or 1 for any grid to follow. Fit again, with rho within ${STRONGEST_LEVERAGE} of zero.`,
  );
}

export function subjectOf({ model: name, series, diagnostics, estimate }: Fit): Subject {
  const model = modelOf(name, estimate);
  requireFollowable(estimate.rho ?? 0);
  const grid = diagnostics.gridAutomatic ? undefined : diagnostics.grid;
  return subjectAt(model, restoreSeries(model, series), named(estimate), grid);
}

function drawsAt({ model, posterior: { draws } }: Fit, places: number[]): Draw[] {
  const [own, columns] = [modelOf(model, draws), named(draws)];
  return places.map((index) => byParameter(own, ({ name }) => columns[name][index]));
}

export const allDraws = (fit: Fit): Draw[] => drawsAt(fit, [...fit.posterior.weights.keys()]);

/** The places of equally weighted draws that stand for the posterior. Any first few of them are spread over it. */
export function evenPlaces({ posterior: { weights, draws } }: Fit, count: number): number[] {
  // Spread evenly over nu, which shifts h more than any other parameter does.
  const chosen = systematicSample(weights, ascendingOrder(draws.nu ?? draws.sigma), count);
  return ascendingOrder(chosen.map((_, k) => (k * GOLDEN_SECTION + 0.5) % 1)).map((k) => chosen[k]);
}

export const evenDraws = (fit: Fit, count: number): Draw[] => drawsAt(fit, evenPlaces(fit, count));

/** A mixture of draws is far less exact than single precision. One draw has no such error. */
export function resolutionFor({ diagnostics: { gridLevel }, posterior }: Fit): Resolution {
  return posterior.weights.length > 1
    ? resolutionAfter(gridLevel)
    : { ...TIERS[gridLevel + 1], bits: 64 };
}
