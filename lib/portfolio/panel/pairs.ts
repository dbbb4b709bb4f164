// How each two assets of a panel have moved together lately, on one day and a day apart.
import { filled, numbersOf } from '../../math/linear.js';
import { mean } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { gainOf } from '../../risk/measure.js';
import { daysOf, type Panel } from './panel.js';

/** Six years: enough to find a weak relation, and recent enough to be today's. */
const RECENT_DAYS = 1500;
const SIZE_DAYS = 10;
/** A day is scaled down until no asset moves by more than this many usual sizes. */
const LARGEST_MOVE = 7;

/** Of each day's `size` values, blanks those that span other days than most do. A span of 0 has no value. */
export function keepCommonestSpans(values: Float64Array, spans: Int32Array, size: number): void {
  const counts = new Int32Array(spans.reduce((a, b) => Math.max(a, b), 0) + 1);
  for (let start = 0; start < values.length; start += size) {
    let commonest = 0;
    for (let at = start; at < start + size; at++) {
      if (spans[at] > 0 && ++counts[spans[at]] > counts[commonest]) commonest = spans[at];
    }
    for (let at = start; at < start + size; at++) {
      counts[spans[at]] = 0;
      if (spans[at] !== commonest || commonest === 0) values[at] = NaN;
    }
  }
}

interface Column {
  /** Centred and scaled, with zero on a day that has no value. */
  values: Float64Array;
  missing: number[];
  squares: number;
}

export interface Pairs {
  assets: readonly string[];
  /** The panel's first day that is looked at. */
  from: number;
  /** NaN on a day whose return cannot be paired. */
  gains: Float64Array[];
  /** Each day's size. All assets share it, so that a sum stays a sum and no crash decides. */
  sizes: Float64Array;
  columns: Column[];
  correlations: Float64Array[];
}

export const daysPaired = ({ values, missing }: Column): number => values.length - missing.length;

/** On the days that both have, with `earlier` taken `lag` days before. */
export function correlationOf(later: Column, earlier: Column, lag: number): number {
  const [a, b] = [later.values, earlier.values];
  let [products, own, other] = [0, later.squares, earlier.squares];
  for (let day = lag; day < a.length; day++) products += a[day] * b[day - lag];
  for (const day of earlier.missing) own -= (a[day + lag] ?? 0) ** 2;
  for (const day of later.missing) other -= (b[day - lag] ?? 0) ** 2;
  return own > 1e-9 * later.squares && other > 1e-9 * earlier.squares
    ? products / Math.sqrt(own * other)
    : 0;
}

async function pairedGains(panel: Panel, from: number): Promise<Float64Array[]> {
  const [size, days] = [panel.assets.length, daysOf(panel) - from];
  const [values, spans] = [new Float64Array(days * size), new Int32Array(days * size)];
  await eachInTurn(panel.assets, 4 * days, (asset, k) => {
    const returns = panel.returns[asset];
    for (let day = 0, last = -1; day < days; day++) {
      if (Number.isNaN(returns[from + day])) continue;
      values[day * size + k] = gainOf(returns[from + day], panel);
      spans[day * size + k] = last < 0 ? 0 : day - last;
      last = day;
    }
  });
  keepCommonestSpans(values, spans, size);
  return eachInTurn(panel.assets, days, (_, k) => numbersOf(days, (day) => values[day * size + k]));
}

function sizesOf(gains: Float64Array[], usual: number[]): Float64Array {
  let recent = 1;
  return gains[0].map((_, day) => {
    let [total, count, most] = [0, 0, 0];
    for (let k = 0; k < gains.length; k++) {
      const size = Math.abs(gains[k][day]) / usual[k];
      if (!(size > 0)) continue;
      total += Math.min(size, 3 * LARGEST_MOVE);
      count++;
      most = Math.max(most, size);
    }
    if (count > 0) recent += (total / count - recent) / SIZE_DAYS;
    return Math.max(recent, most / LARGEST_MOVE);
  });
}

export async function pairsOf(panel: Panel): Promise<Pairs> {
  const from = Math.max(0, daysOf(panel) - RECENT_DAYS);
  const gains = await pairedGains(panel, from);
  const days = gains[0].length;
  const known = gains.map((column) => column.filter((gain) => !Number.isNaN(gain)));
  const sizes = sizesOf(
    gains,
    known.map((column) => mean(column.map(Math.abs))),
  );
  const columns = await eachInTurn(gains, 4 * days, (column, k): Column => {
    const centre = mean(known[k]);
    const values = numbersOf(days, (day) => (column[day] - centre) / sizes[day] || 0);
    const missing = [...column.keys()].filter((day) => Number.isNaN(column[day]));
    return { values, missing, squares: values.reduce((total, value) => total + value * value, 0) };
  });
  const correlations = filled(gains.length, () => new Float64Array(gains.length).fill(1));
  await eachInTurn(columns, (days * gains.length) / 20, (column, i) => {
    for (let j = 0; j < i; j++)
      correlations[i][j] = correlations[j][i] = correlationOf(column, columns[j], 0);
  });
  return { assets: panel.assets, from, gains, sizes, columns, correlations };
}
