// A book as a sum of tomorrow's shocks.
import { clamp } from '../../math/statistics.js';
import { eachInTurn, NAMED_COST } from '../../native/control.js';
import type { PortfolioFit } from '../fit/result.js';
import { byAsset } from '../panel/panel.js';
import { throughTies } from '../ties/layer.js';
import type { Positions } from './positions.js';

/** The book's shocks' sizes today, by the places of their assets. */
export type Exposures = [place: number, size: number][];

export function covarianceOf(a: Exposures, b: Exposures, correlations: ArrayLike<number>): number {
  const size = Math.sqrt(correlations.length);
  let total = 0;
  for (const [i, first] of a)
    for (const [j, second] of b) total += first * second * correlations[i * size + j];
  return total;
}

/** `sizes` are the SDs of the assets' shocks. */
export function exposuresIn(
  { assets, ties }: PortfolioFit,
  sizes: Float64Array,
): (amounts: Positions) => Exposures {
  const places = new Map(assets.map((asset, place) => [asset, place]));
  return (amounts) =>
    Array.from(throughTies(amounts, ties).loads, ([asset, load]): Exposures[number] => {
      const place = places.get(asset) ?? -1;
      return [place, load * (sizes[place] ?? 0)];
    }).filter(([, size]) => size !== 0);
}

export async function correlationsOf(
  assets: string[],
  exposuresOf: (amounts: Positions) => Exposures,
  ofShocks: Float64Array,
): Promise<Record<string, Record<string, number>>> {
  const each = assets.map((asset) => exposuresOf({ [asset]: 1 }));
  const sds = each.map((own) => Math.sqrt(covarianceOf(own, own, ofShocks)));
  const rows = await eachInTurn(each, NAMED_COST * each.length, (own, i) =>
    byAsset(assets, (_, j) =>
      i === j ? 1 : clamp(covarianceOf(own, each[j], ofShocks) / (sds[i] * sds[j]), -1, 1) || 0,
    ),
  );
  return byAsset(assets, (_, k) => rows[k]);
}
