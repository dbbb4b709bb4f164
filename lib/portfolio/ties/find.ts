// Finds a panel's ties. Most assets have none.
import type { Fit } from '../../inference/result.js';
import { numbersOf } from '../../math/linear.js';
import { clamp, largest, mean } from '../../math/statistics.js';
import { eachInTurn, pause, type Control } from '../../native/control.js';
import { unitSize } from '../../risk/measure.js';
import { observedOf } from '../../series/summary.js';
import { daysWithoutPrice, SHORTEST_GAP } from '../panel/gaps.js';
import { correlationOf, daysPaired, type Pairs } from '../panel/pairs.js';
import { byAsset, type Panel } from '../panel/panel.js';
import { historyOf, pullOf, type Terms, type Tie } from './layer.js';
import { CLEAR_T, isClearlyRelated, selectTerms, weighTerms, type Weighed } from './regression.js';

/** Other assets must explain this share of one's variance on the same day. A copula serves for less. */
const TIED = 0.9;
/** And the day before this share. Weaker relations come and go, and made forecasts worse. */
const LEAST_FROM_BEFORE = 0.025;
const FEWEST_DAYS = 60;
/** An asset can explain another only if it has this share of that one's days. */
const LEAST_OVERLAP = 0.6;
/** A term that is this much larger than its target makes the target a difference, and is itself the sum. */
const LARGER_THAN_TARGET = 1.3;
/** Weights drift, so a day counts for half after this many. */
const HALF_LIFE = 500;
/** Costs follow interest rates, so the drift is of this many of the last days. */
const DRIFT_DAYS = 500;
/** Of the asset's usual size. Less than this is the rounding of its prices. */
const EXACT = 1e-3;
/** The odds against a later term of the day before being chance. */
const LATER_ODDS = 5;
const KEEPS = [0, 0.5, 0.8, 0.9, 0.95];
const UNDONE = numbersOf(26, (k) => (k - 6) / 20);

const sizeOf = (values: Float64Array): number => mean(observedOf(values).map(Math.abs));

/** After a holiday the days between are not known, and a leveraged fund's gain depends on them. */
const onSingleDays = (left: Float64Array): Float64Array =>
  left.map((value, day) => (Number.isNaN(left[day - 1]) ? NaN : value));

/** The most that a tie has left over from the panel's day `from` on, in roundings of its asset's prices. */
export function mostLeft(panel: Panel, tie: Terms, from = tie.from): number {
  const left = observedOf(onSingleDays(historyOf(panel, tie).left).subarray(from));
  const rounding = EXACT * sizeOf(panel.returns[tie.asset].subarray(tie.from));
  return Math.max(0, largest(left.map(Math.abs))) / rounding || 0;
}

export const isExact = (panel: Panel, tie: Terms): boolean => mostLeft(panel, tie) <= 1;

/** A day that leaves this many times the usual over may have broken its tie. */
const BREAKS = 10;

/** The last of the panel's days on which what was left over broke with its fit, or -1. */
export const lastBreakIn = (left: Float64Array, { summary }: Fit): number =>
  left.findLastIndex((value) => Math.abs(value) > BREAKS * summary.sd);

/** Whether the panel's days from `from` on keep to a tie. */
export function stillHolds(panel: Panel, tie: Tie, from: number): boolean {
  if (!tie.fit) return mostLeft(panel, tie, from) <= 1;
  return lastBreakIn(historyOf(panel, tie).left, tie.fit) < from;
}

/** The drift of a same-day tie, and how its noise is undone, by least absolute errors. */
function withNoise(panel: Panel, tie: Terms): Terms {
  const left = historyOf(panel, tie).left.map((gap) => gap / (unitSize(panel.units) ?? 1));
  const exact = { ...tie, drift: mean(observedOf(onSingleDays(left))) || 0 };
  if (isExact(panel, exact)) return exact;
  const gaps = observedOf(left);
  const bound = 10 * sizeOf(gaps);
  const tamed = gaps.map((gap) => clamp(gap, -bound, bound));
  const drift = mean(tamed.subarray(-DRIFT_DAYS));
  let recent = sizeOf(tamed.subarray(0, 20));
  const sizes = tamed.map((gap) => (recent += (Math.abs(gap - drift) - recent) / 10));
  const errorAt = (noise: Pick<Terms, 'undone' | 'keep'>): number => {
    let [total, state] = [0, 0];
    for (let day = 0, pull = pullOf(noise); day < tamed.length; day++) {
      const left = tamed[day] - drift + pull * state;
      state = noise.keep * state + left;
      total += Math.abs(left) / sizes[day];
    }
    return total;
  };
  const choices = KEEPS.flatMap((keep) => Array.from(UNDONE, (undone) => ({ keep, undone })));
  // Twice the log of the likelihood ratio, against no noise.
  const none = errorAt(tie);
  const evidence = choices.map((noise) => 2 * tamed.length * Math.log(none / errorAt(noise)));
  const best = largest(evidence);
  return { ...tie, drift, ...(best > CLEAR_T ** 2 && choices[evidence.indexOf(best)]) };
}

/** Each tie comes after those of the assets that it draws on. `assets` are those that have a fit. */
export async function findTies(
  panel: Panel,
  pairs: Pairs,
  assets: readonly string[],
  control: Control,
): Promise<Terms[]> {
  const { gains, columns, correlations, sizes } = pairs;
  const days = columns.map(daysPaired);
  const dayWeights = sizes.map((size, day) => 2 ** ((day - sizes.length) / HALF_LIFE) / size ** 2);
  const isTrading = (asset: string): boolean =>
    daysWithoutPrice(panel.returns[asset]) < SHORTEST_GAP;
  let free = assets
    .map((asset) => pairs.assets.indexOf(asset))
    .filter((i) => days[i] >= FEWEST_DAYS);
  const sources = new Set(free.filter((i) => isTrading(pairs.assets[i])));
  const candidatesFor = (i: number): number[] =>
    free.filter((j) => sources.has(j) && days[j] >= LEAST_OVERLAP * days[i]);
  const termsOf = (
    i: number,
    kind: 'same' | 'before',
    chosen: number[],
    { weights, explained }: Weighed,
  ): Terms => ({
    asset: pairs.assets[i],
    same: {},
    before: {},
    [kind]: byAsset(
      chosen.map((j) => pairs.assets[j]),
      (_, k) => weights[k],
    ),
    drift: 0,
    undone: 0,
    keep: 0,
    explained,
    from: kind === 'same' ? pairs.from : 0,
  });
  /** Correlations on unlike days can propose a term that the days in common do not bear out. */
  const weighed = async (
    i: number,
    chosen: number[],
    columnOf: (j: number) => Float64Array,
    weights: Float64Array,
  ): Promise<[number[], Weighed] | undefined> => {
    const found =
      chosen.length > 0
        ? await weighTerms(gains[i], chosen.map(columnOf), weights, FEWEST_DAYS)
        : undefined;
    const clear = chosen.filter((_, k) => found && found.clarity[k] > CLEAR_T / 2);
    return (
      found &&
      (clear.length < chosen.length ? weighed(i, clear, columnOf, weights) : [chosen, found])
    );
  };
  /** Assets with a short history join the terms if, on their own days, they halve what is left. */
  const withLatecomers = async (
    i: number,
    found: [number[], Weighed],
  ): Promise<[number[], Weighed]> => {
    const [chosen, { weights, explained }] = found;
    const late = free.filter(
      (j) => sources.has(j) && days[j] < LEAST_OVERLAP * days[i] && !chosen.includes(j),
    );
    if (late.length === 0 || 1 - explained < EXACT ** 2) return found;
    const left = gains[i].map((gain, day) =>
      chosen.reduce((rest, j, k) => rest - weights[k] * gains[j][day], gain),
    );
    const telling = late.filter((j) => isClearlyRelated(left, gains[j]));
    if (telling.length === 0) return found;
    const more = await weighed(i, [...chosen, ...telling], (j) => gains[j], dayWeights);
    return more && 1 - more[1].explained < (1 - explained) / 2 ? withLatecomers(i, more) : found;
  };
  const sameDay = async (i: number): Promise<[number[], Weighed] | undefined> => {
    await pause(100 * free.length, control);
    const { chosen, explained } = selectTerms(
      correlations[i],
      correlations,
      candidatesFor(i).filter((j) => j !== i),
      days[i],
    );
    const early =
      explained > TIED ** 2 ? await weighed(i, chosen, (j) => gains[j], dayWeights) : undefined;
    const found = early && (await withLatecomers(i, early));
    return found && found[1].explained > TIED ? found : undefined;
  };

  const ties: Terms[] = [];
  // A leveraged fund follows its index, and of two twins, the one with fewer prices follows the other.
  const ranks = gains.map((column, i) => sizeOf(column) * (largest(days) / days[i]) ** 5);
  for (const first of free.toSorted((a, b) => ranks[b] - ranks[a] || b - a)) {
    for (let found; free.includes(first) && (found = await sameDay(first));) {
      const [chosen, { shares }] = found;
      const whole = chosen[shares.indexOf(largest(shares))];
      const asSum = largest(shares) > LARGER_THAN_TARGET ? await sameDay(whole) : undefined;
      const tied = asSum ? whole : first;
      ties.unshift(withNoise(panel, termsOf(tied, 'same', ...(asSum ?? found))));
      free = free.filter((i) => i !== tied);
    }
  }
  // Once one term is clear, another need only beat chance among the candidates.
  const laterT = Math.sqrt(2 * Math.log(LATER_ODDS * free.length));
  const lagged = await eachInTurn(
    free,
    (sizes.length * free.length) / 10,
    (i) => {
      const target = columns.map((earlier, j) =>
        sources.has(j) ? correlationOf(columns[i], earlier, 1) : 0,
      );
      return selectTerms(target, correlations, candidatesFor(i), days[i], laterT).chosen;
    },
    control,
  );
  const dayBefore = (j: number): Float64Array =>
    numbersOf(sizes.length, (day) => gains[j][day - 1] || 0);
  // Markets answer each other most in storms, which are also where the risk is.
  const stormWeights = sizes.map((size) => 1 / size);
  for (const [k, i] of free.entries()) {
    const found = await weighed(i, lagged[k], dayBefore, stormWeights);
    if (found && found[1].explained > LEAST_FROM_BEFORE)
      ties.unshift(termsOf(i, 'before', ...found));
  }
  return ties;
}
