// How stormy the whole panel has been, which tells of each asset's next day.
// native/kernel/joint_paths.h carries these averages on in simulations.
import { filled, numbersOf } from '../../math/linear.js';
import { clamp } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { nestRegressors, type Regressors } from '../../series/regressors.js';
import { byAsset, daysOf, type Panel } from './panel.js';

export const PANEL_DAYS = { fast: 4, slow: 45, move: 8 };
/** In usual returns. Crashes stay under it, and a bad tick must not stir every asset. */
export const LARGEST_MOVE = 15;
/** An asset's usual return is its mean size so far, or over about this many days. */
const USUAL_DAYS = 1000;
/** A day on which few assets trade counts for less, against a recent count that fades at this rate. */
const COUNT_KEPT = 0.98;
const LEAST_SIZE = 1e-3;

/** Each has a value for every day and the day after, from the days before it alone. */
export interface PanelAverages extends Record<keyof typeof PANEL_DAYS, Float64Array> {
  usualSizes: Record<string, Float64Array>;
}

export async function panelAveragesOf(panel: Panel): Promise<PanelAverages> {
  const days = daysOf(panel);
  const [sizes, moves, counts] = filled(3, () => new Float64Array(days));
  const usualSizes = await eachInTurn(panel.assets, days, (asset) => {
    const returns = panel.returns[asset];
    const usual = new Float64Array(days + 1);
    for (let day = 0, seen = 0, size = 0; day < days; usual[++day] = size) {
      const y = returns[day];
      if (!y) continue;
      size += (Math.abs(y) - size) / Math.min(++seen, USUAL_DAYS);
      const relative = clamp(y / size, -LARGEST_MOVE, LARGEST_MOVE);
      sizes[day] += Math.abs(relative);
      moves[day] += relative;
      counts[day]++;
    }
    return usual;
  });
  const [fast, slow, move] = [1, 1, 0].map((start) => new Float64Array(days + 1).fill(start));
  for (let day = 0, most = 1; day < days; day++) {
    most = Math.max(1, counts[day], COUNT_KEPT * most);
    const next = (average: number, total: number, length: number): number =>
      average + (total - counts[day] * average) / (most * length);
    fast[day + 1] = Math.max(LEAST_SIZE, next(fast[day], sizes[day], PANEL_DAYS.fast));
    slow[day + 1] = Math.max(LEAST_SIZE, next(slow[day], sizes[day], PANEL_DAYS.slow));
    move[day + 1] = next(move[day], moves[day], PANEL_DAYS.move);
  }
  return { fast, slow, move, usualSizes: byAsset(panel.assets, (_, k) => usualSizes[k]) };
}

export const ON_RISE = 'variance.panelRise';
export const ON_MOVE = 'variance.panelMove';

/** Near what shares, indices and currencies show. They matter only for a short history. */
export const PANEL_PRIORS = {
  [ON_RISE]: { distribution: 'normal', mean: 0.15, sd: 0.15 },
  [ON_MOVE]: { distribution: 'normal', mean: -0.4, sd: 0.35 },
} as const;

export function panelRegressors(
  { fast, slow, move }: PanelAverages,
  rows: readonly number[],
): Regressors<Float64Array> {
  return nestRegressors({
    [ON_RISE]: numbersOf(rows.length, (k) => 2 * Math.log(fast[rows[k]] / slow[rows[k]])),
    [ON_MOVE]: numbersOf(rows.length, (k) => move[rows[k]] / slow[rows[k]]),
  });
}
