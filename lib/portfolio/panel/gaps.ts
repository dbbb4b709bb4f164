// The days on which an asset of a panel has no price: a holiday, a halt, or its end.
import { ofAsset, warning, type Warning } from '../../warnings.js';
import { daysOf, type Panel } from './panel.js';

/** A shorter run of days without a price is a holiday, and a longer one a halt. */
export const SHORTEST_GAP = 8;
/** After this many days without a price, an asset has left the market until it has one again. */
export const LONGEST_GAP = 60;

/** How many days before `end` have no price. */
export function daysWithoutPrice(column: Float64Array, end = column.length): number {
  let day = end;
  while (day > 0 && Number.isNaN(column[day - 1])) day--;
  return end - day;
}

export const lastPriced = (panel: Panel, asset: string): string =>
  panel.dates?.[daysOf(panel) - daysWithoutPrice(panel.returns[asset]) - 1] ?? 'an earlier day';

export const hasLeft = (panel: Panel, asset: string, end?: number): boolean =>
  daysWithoutPrice(panel.returns[asset], end) > LONGEST_GAP;

export function departureWarning(panel: Panel, asset: string): Warning[] {
  if (!hasLeft(panel, asset)) return [];
  const message = `It has had no price since ${lastPriced(panel, asset)}, which is over ${LONGEST_GAP} days. It is taken to have left the market, and gets no forecast. If it still trades, add its later prices.`;
  return ofAsset(asset, [
    warning('STALE_PRICE', message, { date: panel.dates ? lastPriced(panel, asset) : undefined }),
  ]);
}
