// What today's book would have done in the panel's past.
import { dot } from '../../math/linear.js';
import { ascendingOrder, autocovariances } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { gainOf } from '../../risk/measure.js';
import { warning, type Warning } from '../../warnings.js';
import type { Market } from '../fit/market.js';
import { daysOf, entryOf, type Panel } from '../panel/panel.js';
import { heldIn, type Positions } from './positions.js';

export interface WorstDay {
  /** Its place among the panel's days. */
  index: number;
  date: string | null;
  loss: number;
  /** The positions that had no price that day, and so count as unchanged. */
  unpriced: string[];
}

const WORST_DAYS = 5;

export async function worstDaysOf(panel: Panel, positions: Positions): Promise<WorstDay[]> {
  const held = heldIn(positions);
  const gains = new Float64Array(daysOf(panel));
  await eachInTurn(held, gains.length, (asset) => {
    const [returns, position] = [panel.returns[asset], positions[asset]];
    for (let day = 0; day < gains.length; day++)
      gains[day] += position * gainOf(returns[day] || 0, panel);
  });
  return ascendingOrder(gains)
    .slice(0, WORST_DAYS)
    .map((index) => ({
      index,
      date: panel.dates?.[index] ?? null,
      loss: 0 - gains[index],
      unpriced: held.filter((asset) => Number.isNaN(panel.returns[asset][index])),
    }));
}

const RECENT_DAYS = 1000;
/** Below this correlation from one day to the next, a long horizon's risk is under 10% off. */
const NOTABLE_LAG = 0.1;
/** It must also pass this many standard errors. */
const BEYOND_CHANCE = 3.5;

/** Markets that close at different hours answer each other a day late, which no same-day correlation holds. */
export function lagWarning(
  { panel, margins }: Market,
  positions: Positions,
  horizon: number,
): Warning[] {
  if (horizon === 1) return [];
  const from = Math.max(0, daysOf(panel) - RECENT_DAYS);
  const moves = new Float64Array(daysOf(panel) - from);
  for (const { asset, rows, first, ranks } of margins) {
    const weight = (entryOf(positions, asset) ?? 0) * ranks.scale[ranks.scale.length - 1];
    for (let day = rows.length - 1; day >= first && rows[day] >= from; day--)
      moves[rows[day] - from] += weight * (ranks.score[day - first] || 0);
  }
  const [variance, covariance] = autocovariances(moves, 1);
  const lag = covariance / variance;
  // From the products themselves, so that days before a listing do not count.
  const products = moves.subarray(1).map((move, day) => move * moves[day]);
  const error = Math.sqrt(dot(products, products)) / (moves.length * variance);
  if (!(Math.abs(lag) > Math.max(NOTABLE_LAG, BEYOND_CHANCE * error))) return [];
  const factor = Math.sqrt(Math.max(0, 1 + 2 * lag * (1 - 1 / horizon)));
  const message = `This book's moves tend to ${lag > 0 ? 'carry on' : 'reverse'} the next day (correlation ${lag.toFixed(2)}), as when markets close at different hours or an asset's dates are shifted. The model leaves that out, so the true risk over ${horizon} days is about ${factor.toFixed(2)} times the forecast. Check the dates, and use prices taken at one time of day.`;
  return [warning('LAGGED_MOVES', message)];
}
