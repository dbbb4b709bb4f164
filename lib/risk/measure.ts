// What returns are measured in, and how they compound. native/model/compounding.h does so on simulated paths.
import { sum, type Numbers } from '../math/statistics.js';
import type { Compounding } from '../series/data.js';

export interface Measure {
  units: string | null;
  compounding: Compounding;
}

/** What a return is multiplied by, against a plain fraction. */
const UNIT_SIZES = new Map<string | null, number>([
  ['percent', 100],
  ['decimal', 1],
]);

export const unitSize = (units: string | null): number | undefined => UNIT_SIZES.get(units);

export const isLogarithmic = ({ units, compounding }: Measure): boolean =>
  UNIT_SIZES.has(units) && compounding === 'log';

/** The size of a whole price in simple returns, which compound. It is 0 for returns that add up. */
export const simpleUnitOf = ({ units, compounding }: Measure): number =>
  compounding === 'simple' ? (unitSize(units) ?? 0) : 0;

/** Likewise for log returns. */
export const logUnitOf = ({ units, compounding }: Measure): number =>
  compounding === 'log' ? (unitSize(units) ?? 0) : 0;

/** What a position of one gains from a return. */
export function gainOf(y: number, measure: Measure): number {
  const unit = unitSize(measure.units);
  if (unit === undefined) return y;
  return measure.compounding === 'log' ? Math.expm1(y / unit) : Math.max(-1, y / unit);
}

/** The return over several periods, from that of each. */
export function totalReturn(returns: Numbers, measure: Measure): number {
  const unit = simpleUnitOf(measure);
  if (unit === 0) return sum(returns);
  let growth = 1;
  for (const y of returns) growth *= 1 + gainOf(y, measure);
  return unit * (growth - 1);
}

/** The price before day `first`, from the one after the last return. Missing returns are passed over. */
export function priceBefore(
  lastPrice: number,
  returns: ArrayLike<number>,
  first: number,
  measure: Measure,
): number {
  let price = lastPrice;
  for (let day = returns.length - 1; day >= first; day--)
    price /= 1 + gainOf(returns[day] || 0, measure);
  return price;
}
