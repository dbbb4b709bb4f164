// Ties: the part of an asset's gain that follows from other assets. In simple returns,
//   gain = same . gains today + before . gains the day before + drift - pull noise + left
//   noise' = keep noise + left
// Only `left` goes to a margin and the copula. native/kernel/joint_paths.h runs this on paths.
import type { Fit } from '../../inference/result.js';
import { numbersOf } from '../../math/linear.js';
import { clamp } from '../../math/statistics.js';
import { gainOf, unitSize } from '../../risk/measure.js';
import { daysOf, type Panel } from '../panel/panel.js';

/** How an asset follows others. Its terms are in simple returns. */
export interface Tie {
  asset: string;
  /** What it gains for each unit that these assets gain on the same day. */
  same: Record<string, number>;
  /** Likewise on the day before. */
  before: Record<string, number>;
  /** What it gains beside them each day, as a fraction. A fund's costs make it negative. */
  drift: number;
  /** The share of what is left over that later days undo, as they do the noise in a closing price. */
  undone: number;
  /** How much of that noise is still there a day later. */
  keep: number;
  /** The share of the asset's variance that the terms explain. */
  explained: number;
  /** The panel's day from which it holds. */
  from: number;
  /** The fit of what is left over. Null if nothing is, as for an index of its members. */
  fit: Fit | null;
}

export type Terms = Omit<Tie, 'fit'>;

export const pullOf = ({ undone, keep }: Pick<Tie, 'undone' | 'keep'>): number =>
  undone * (1 - keep);

export interface TieHistory {
  /** In the panel's units. NaN unless the asset and its `same` assets all have a price, and it then covers the days since they last did. */
  left: Float64Array;
  /** On each day and the one after the last: what was known of its gain beforehand, and the noise. */
  firsts: Float64Array;
  noises: Float64Array;
}

/** More than this many times the recent size is news or a bad tick, which no later day undoes. */
const LARGEST_NOISE = 4;
const RECENT_DAYS = 10;

export function historyOf(panel: Panel, tie: Terms): TieHistory {
  const days = daysOf(panel);
  const unit = unitSize(panel.units);
  const joined = (total: number, gain: number): number => total + gain + (unit ? total * gain : 0);
  const isWhole = new Uint8Array(days).fill(1);
  const sumOf = (terms: Record<string, number>, lag: number): Float64Array => {
    const sums = new Float64Array(days + 1);
    for (const [asset, weight] of Object.entries(terms)) {
      const returns = panel.returns[asset];
      for (let day = tie.from; day < days; day++) {
        if (!Number.isNaN(returns[day])) sums[day + lag] += weight * gainOf(returns[day], panel);
        else if (lag === 0) isWhole[day] = 0;
      }
    }
    return sums;
  };
  const [same, before, own] = [sumOf(tie.same, 0), sumOf(tie.before, 1), panel.returns[tie.asset]];
  const history = {
    left: numbersOf(days, () => NaN),
    firsts: new Float64Array(days + 1),
    noises: new Float64Array(days + 1),
  };
  const pull = pullOf(tie);
  // `missed` is what the asset has to catch up with, after days without a price.
  let [fair, actual, missed, noise] = [NaN, 0, 0, 0];
  let [recent, seen] = [0, 0];
  for (let day = tie.from; ; day++) {
    history.firsts[day] = joined(missed, before[day]) + tie.drift - pull * noise;
    history.noises[day] = noise;
    if (day === days) return history;
    const isPriced = !Number.isNaN(own[day]);
    fair = joined(fair, same[day] + before[day]);
    missed = isPriced ? 0 : joined(missed, same[day] + before[day]);
    if (isPriced) actual = joined(actual, gainOf(own[day], panel));
    if (!isPriced || !isWhole[day]) continue;
    const left = actual - fair - tie.drift + pull * noise;
    history.left[day] = left * (unit ?? 1);
    fair = actual = 0;
    if (Number.isNaN(left)) continue;
    const most = seen < RECENT_DAYS ? Infinity : LARGEST_NOISE * recent;
    noise = tie.keep * noise + clamp(left, -most, most);
    recent += (Math.abs(left) - recent) / Math.min(++seen, RECENT_DAYS);
  }
}

/** As a fraction: about the rounding of a price. An exact tie with one bad tick would leave only zeros to fit, so less than this is replaced by noise. */
const LEAST_LEFT = 1e-6;

/** A panel of the one series that a tie leaves over. Highs and lows tell of it only if it is most of the move. */
export function leftOverPanel(panel: Panel, { asset, same }: Terms, { left }: TieHistory): Panel {
  const least = LEAST_LEFT * (unitSize(panel.units) ?? 0);
  const floored = left.map((value, day) =>
    Math.abs(value) < least ? least * Math.sin(day * day) : value,
  );
  return {
    ...panel,
    compounding: 'simple',
    returns: { [asset]: floored },
    ranges: Object.keys(same).length > 0 ? null : panel.ranges,
  };
}

/** A sum of the assets' next gains, as loads on their own shocks and a part that is known. */
export function throughTies(
  amounts: Record<string, number>,
  ties: readonly Tie[],
  firstOf: (asset: string) => number = () => 0,
): { loads: Map<string, number>; known: number } {
  const loads = new Map(Object.entries(amounts));
  let known = 0;
  for (let k = ties.length - 1; k >= 0; k--) {
    const { asset, same, fit } = ties[k];
    const load = loads.get(asset);
    if (!load) continue;
    known += load * firstOf(asset);
    for (const [other, weight] of Object.entries(same))
      loads.set(other, (loads.get(other) ?? 0) + load * weight);
    if (!fit) loads.delete(asset);
  }
  return { loads, known };
}
