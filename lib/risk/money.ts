// From a return to a loss in percent of a position, and in money.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { sum, type Numbers } from '../math/statistics.js';
import type { Compounding } from '../series/data.js';
import { checkNumber } from '../validate.js';
import type { Losses, Risk } from './levels.js';
import { checkSide, type Side } from './sides.js';

export interface QuotedRisk extends Risk {
  /** The losses as a percentage of the position's value. They are null unless the units are 'percent' or 'decimal'. */
  percent: Losses | null;
  /** The losses of the given `position`. */
  money: Losses | null;
}

export interface RiskOptions {
  /** 'long' by default. */
  side?: Side;
  /** The value that is held; or, for returns in 'points', the number of units. */
  position?: number;
}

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

/** The return over several periods, from that of each. */
export function totalReturn(returns: Numbers, measure: Measure): number {
  const unit = simpleUnitOf(measure);
  if (unit === 0) return sum(returns);
  let growth = 1;
  for (const y of returns) growth *= Math.max(0, 1 + y / unit);
  return unit * (growth - 1);
}

export interface Exposure extends Measure {
  side: Side;
  position: number | null;
}

export function checkExposure(
  given: Partial<Record<keyof RiskOptions, unknown>>,
  { units, compounding }: Measure,
): Exposure {
  const side = checkSide(given.side);
  if (given.position === undefined) return { units, compounding, side, position: null };
  if (typeof given.position === 'number' && given.position < 0) {
    throw new VolgridError(
      'INVALID_OPTION',
      `Give the position as ${-given.position}, with side: 'short' (--side short).`,
    );
  }
  const position = checkNumber('position', given.position, {
    lowest: 0,
    highest: LIMITS.returnSize,
  });
  if (UNIT_SIZES.has(units) || units === 'points') return { units, compounding, side, position };
  throw new VolgridError(
    'INVALID_OPTION',
    "Figures in money need to know what the returns are. Fit with units: 'percent', 'decimal' or 'points' (--units); readSeries gives them for prices.",
  );
}

const times = (factor: number, { valueAtRisk, expectedShortfall }: Losses): Losses => ({
  valueAtRisk: factor * valueAtRisk,
  expectedShortfall: expectedShortfall === null ? null : factor * expectedShortfall,
});

/** The losses as shares of the position's value. */
function sharesOf(risk: Risk, exposure: Exposure, unit: number, tailGrowth: number): Losses {
  const { valueAtRisk, expectedShortfall } = times(1 / unit, risk);
  if (exposure.compounding === 'simple') {
    const most = exposure.side === 'long' ? 1 : Infinity;
    return {
      valueAtRisk: Math.min(most, valueAtRisk),
      expectedShortfall: expectedShortfall && Math.min(most, expectedShortfall),
    };
  }
  if (exposure.side === 'long') {
    return {
      valueAtRisk: -Math.expm1(-valueAtRisk),
      expectedShortfall: expectedShortfall === null ? null : -tailGrowth,
    };
  }
  // Under heavy tails exp(return) has no mean, so this is the loss at the tail's mean log return.
  const rise = (loss: number): number => Math.min(Number.MAX_VALUE ** 0.5, Math.expm1(loss));
  return {
    valueAtRisk: rise(valueAtRisk),
    expectedShortfall: expectedShortfall === null ? null : rise(expectedShortfall),
  };
}

export function quoteRisk(risk: Risk, exposure: Exposure, tailGrowth: number): QuotedRisk {
  const unit = UNIT_SIZES.get(exposure.units);
  const shares = unit === undefined ? null : sharesOf(risk, exposure, unit, tailGrowth);
  return {
    ...risk,
    percent: shares && times(100, shares),
    money: exposure.position === null ? null : times(exposure.position, shares ?? risk),
  };
}
