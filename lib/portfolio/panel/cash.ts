// Prices that hardly move, which no model of volatility can fit and none needs to.
import { unitSize } from '../../risk/measure.js';
import { FEWEST_RETURNS } from '../../series/screening.js';
import { observedOf } from '../../series/summary.js';
import type { Panel } from './panel.js';

/** As gains: the most that a money-market fund loses to rounding, and earns over a long weekend. */
const LARGEST = { fall: 2e-4, rise: 2e-3 };
/** One that only earns has at least this many rises for each fall. */
const RISES_PER_FALL = 3;

/** A price that never moves, or one that only earns interest. */
export function isCash({ returns, units }: Panel, asset: string): boolean {
  const unit = unitSize(units) ?? 0;
  if (returns[asset].some((y) => y < -unit * LARGEST.fall || y > unit * LARGEST.rise)) return false;
  const known = observedOf(returns[asset]);
  return (
    known.length >= FEWEST_RETURNS &&
    known.filter((y) => y > 0).length >= RISES_PER_FALL * known.filter((y) => y < 0).length
  );
}
