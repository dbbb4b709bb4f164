// How stormy each group of assets has been, which tells of its assets' next day.
// native/kernel/joint_paths.h carries these averages on in simulations.
import { filled, mapValues, numbersOf, valuesOn } from '../../math/linear.js';
import { clamp } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { nestRegressors, type Regressors } from '../../series/regressors.js';
import type { Group } from './groups.js';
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
export type GroupAverages = Record<keyof typeof PANEL_DAYS, Float64Array>;

export interface PanelAverages {
  groups: (GroupAverages & { regressors: Record<string, Float64Array> })[];
  /** The group of each asset that has one. */
  places: Map<string, { group: number; sign: number }>;
  usualSizes: Record<string, Float64Array>;
}

function usualSizeOf(returns: Float64Array): Float64Array {
  const usual = new Float64Array(returns.length + 1);
  for (let day = 0, seen = 0, size = 0; day < returns.length; usual[++day] = size) {
    if (returns[day]) size += (Math.abs(returns[day]) - size) / Math.min(++seen, USUAL_DAYS);
  }
  return usual;
}

export async function panelAveragesOf(
  panel: Panel,
  groups: readonly Group[],
): Promise<PanelAverages> {
  const sizes = await eachInTurn(panel.assets, daysOf(panel), (asset) =>
    usualSizeOf(panel.returns[asset]),
  );
  const averages: PanelAverages = {
    groups: [],
    places: new Map(),
    usualSizes: byAsset(panel.assets, (_, k) => sizes[k]),
  };
  for (const group of groups) {
    group.assets.forEach((asset, k) =>
      averages.places.set(asset, { group: averages.groups.length, sign: group.signs[k] }),
    );
    averages.groups.push(await averagesOfGroup(panel, group, averages.usualSizes));
  }
  return averages;
}

async function averagesOfGroup(
  panel: Panel,
  { assets, signs }: Group,
  usualSizes: PanelAverages['usualSizes'],
): Promise<PanelAverages['groups'][number]> {
  const days = daysOf(panel);
  const [sizes, moves, counts] = filled(3, () => new Float64Array(days));
  await eachInTurn(assets, days, (asset, k) => {
    const [returns, usual, sign] = [panel.returns[asset], usualSizes[asset], signs[k]];
    for (let day = 0; day < days && sign !== 0; day++) {
      if (!returns[day]) continue;
      const relative = clamp(returns[day] / usual[day + 1], -LARGEST_MOVE, LARGEST_MOVE);
      sizes[day] += Math.abs(relative);
      moves[day] += sign * relative;
      counts[day]++;
    }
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
  const regressors = {
    [ON_RISE]: numbersOf(days, (day) => 2 * Math.log(fast[day] / slow[day])),
    [ON_MOVE]: numbersOf(days, (day) => move[day] / slow[day]),
  };
  return { fast, slow, move, regressors };
}

export const ON_RISE = 'variance.panelRise';
export const ON_MOVE = 'variance.panelMove';

/** Near what shares, indices and currencies show. They matter only for a short history. */
export const PANEL_PRIORS = {
  [ON_RISE]: { distribution: 'normal', mean: 0.15, sd: 0.15 },
  [ON_MOVE]: { distribution: 'normal', mean: -0.4, sd: 0.35 },
} as const;

export function panelRegressors(
  { groups, places }: PanelAverages,
  asset: string,
  rows: readonly number[],
): Regressors<Float64Array> | null {
  const place = places.get(asset);
  if (!place) return null;
  const { regressors } = groups[place.group];
  return nestRegressors(mapValues(regressors, (column) => valuesOn(column, rows)));
}
