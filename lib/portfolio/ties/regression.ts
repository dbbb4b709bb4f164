// Choosing the few assets that explain one, and weighing them.
import { cholesky, dot, filled, numbersOf, solveCholesky } from '../../math/linear.js';
import { correlation, sortedQuantile, sum } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';

/** A term needs this t statistic. Chance gives it to about one pair in a million. */
export const CLEAR_T = 5;
/** Each member of a broad index adds little, so the search goes on at this t once it looks like one. */
const LIKE_AN_INDEX = { terms: 5, explained: 0.8, t: 2 };
/** Of a variance. What is left below it is rounding. */
const NOTHING = 1e-10;
/** A candidate that the chosen ones explain this closely would make the weights unstable. */
const LEAST_OWN = 1e-5;

/**
 * Forward selection, from correlations alone: `target` has the asset's with each, and `among` theirs
 * with each other. It keeps the steps that are worth their number. Terms after the first need `laterT`.
 */
export function selectTerms(
  target: ArrayLike<number>,
  among: readonly Float64Array[],
  candidates: readonly number[],
  days: number,
  laterT = CLEAR_T,
): { chosen: number[]; explained: number } {
  const shared = Float64Array.from(candidates, (j) => target[j]);
  const own = shared.map(() => 1);
  const [chosen, directions]: [number[], Float64Array[]] = [[], []];
  let [left, best] = [1, { count: 0, left: 1, cost: 0 }];
  while (left > NOTHING && chosen.length < days / 2) {
    let [next, gain] = [-1, 0];
    for (let k = 0; k < own.length; k++)
      if (own[k] > LEAST_OWN && shared[k] ** 2 > gain * own[k])
        [next, gain] = [k, shared[k] ** 2 / own[k]];
    const isIndex = chosen.length >= LIKE_AN_INDEX.terms && 1 - left > LIKE_AN_INDEX.explained;
    if (
      !(
        days * gain >
        (isIndex ? LIKE_AN_INDEX.t : chosen.length > 0 ? laterT : CLEAR_T) ** 2 * (left - gain)
      )
    )
      break;
    const [row, root] = [among[candidates[next]], Math.sqrt(own[next])];
    const direction = numbersOf(own.length, (k) => row[candidates[k]] / root);
    for (const earlier of directions) {
      const overlap = earlier[next] / root;
      for (let k = 0; k < own.length; k++) direction[k] -= overlap * earlier[k];
    }
    const along = shared[next] / root;
    for (let k = 0; k < own.length; k++) {
      shared[k] -= along * direction[k];
      own[k] -= direction[k] ** 2;
    }
    directions.push(direction);
    left = Math.max(NOTHING, left - gain);
    const cost = days * Math.log(left) + laterT ** 2 * chosen.push(candidates[next]);
    if (cost < best.cost) best = { count: chosen.length, left, cost };
  }
  return { chosen: chosen.slice(0, best.count), explained: 1 - best.left };
}

/** On the days that both have. */
export function isClearlyRelated(a: Float64Array, b: Float64Array): boolean {
  const [x, y] = [a, b].map((own) => own.filter((_, day) => !Number.isNaN(a[day] + b[day])));
  return x.length * correlation(x, y) ** 2 > CLEAR_T ** 2;
}

/** A day counts for half when its error is this many times the median one, as under Student-t errors. */
const FAR_OUT = 3.5;

export interface Weighed {
  weights: number[];
  /** Each term's size against the target's. */
  shares: number[];
  /** Each term's t statistic, given those before it. */
  clarity: number[];
  explained: number;
}

/** Weighted least squares with a constant, on the days that all have. Nothing, if those are too few. */
export async function weighTerms(
  target: Float64Array,
  terms: readonly Float64Array[],
  dayWeights: Float64Array,
  fewestDays: number,
): Promise<Weighed | undefined> {
  const all = [target, ...terms];
  const days = [...target.keys()].filter((day) =>
    all.every((column) => !Number.isNaN(column[day])),
  );
  if (days.length < Math.max(fewestDays, 1.5 * terms.length)) return undefined;
  let trust = numbersOf(days.length, () => 1);
  for (let round = 0; ; round++) {
    const weights = numbersOf(days.length, (k) => dayWeights[days[k]] * trust[k]);
    const [y, ...x] = all.map((column) => {
      const values = numbersOf(days.length, (k) => column[days[k]]);
      const centre = dot(values, weights) / sum(weights);
      return values.map((value, k) => (value - centre) * Math.sqrt(weights[k]));
    });
    const products = await eachInTurn(x, (x.length * days.length) / 20, (own, i) =>
      filled(x.length, (j) => (j > i ? 0 : dot(own, x[j]) * (i === j ? 1 + 1e-12 : 1))),
    );
    const root = cholesky(products);
    const solution = solveCholesky(
      root,
      x.map((own) => dot(own, y)),
    );
    const errors = y.slice();
    x.forEach((own, j) => own.forEach((value, k) => (errors[k] -= solution[j] * value)));
    const [total, left] = [dot(y, y), dot(errors, errors)];
    if (!Number.isFinite(left / total)) return undefined;
    if (round === 2 || left < NOTHING * total) {
      return {
        weights: solution,
        shares: solution.map((weight, j) => Math.abs(weight) * Math.sqrt(products[j][j] / total)),
        clarity: solution.map(
          (weight, j) => (Math.abs(weight) * root[j][j]) / Math.sqrt(left / days.length),
        ),
        explained: 1 - left / total,
      };
    }
    const sizes = errors.map((error, k) => Math.abs(error) / Math.sqrt(trust[k]));
    const usual = FAR_OUT * sortedQuantile(sizes.toSorted(), 0.5) + Number.MIN_VALUE;
    trust = sizes.map((size) => 1 / (1 + Math.min(1e6, size / usual) ** 2));
  }
}
