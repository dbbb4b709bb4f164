// Value at Risk and Expected Shortfall: their levels, their side and their units.
import { VolgridError, type Warning } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { ReturnColumns, RiskPlan } from '../native/requests.js';
import type { Compounding } from '../series/data.js';
import { checkChoice, checkNumber, describe, invalid } from '../validate.js';

const SIDES = ['long', 'short'] as const;
/** A long position loses by a fall, and a short one by a rise. */
export type Side = (typeof SIDES)[number];

/** Both are losses: a positive number is a fall for a long position, and a rise for a short one. */
export interface Losses {
  valueAtRisk: number;
  /** The mean loss beyond `valueAtRisk`. Null where the errors have no mean. */
  expectedShortfall: number | null;
}

/** In the units of the returns. A log return of -100% is a fall of 63%: see `percent`. */
export interface Risk extends Losses {
  /** The probability of a loss beyond `valueAtRisk`: 0.01 for "99% VaR". */
  level: number;
}

export interface QuotedRisk extends Risk {
  /** As a percentage of the position's value. Null unless the units are 'percent' or 'decimal'. */
  percent: Losses | null;
  /** For the given `position`. */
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

export const isLogarithmic = ({ units, compounding }: Measure): boolean =>
  UNIT_SIZES.has(units) && compounding === 'log';

interface Exposure extends Measure {
  side: Side;
  position: number | null;
}

export const checkSide = (side: unknown = 'long'): Side => checkChoice('side', side, SIDES);

export function checkExposure(
  given: Partial<Record<keyof RiskOptions, unknown>>,
  { units, compounding }: Measure,
): Exposure {
  const side = checkSide(given.side);
  if (given.position === undefined) return { units, compounding, side, position: null };
  if (typeof given.position === 'number' && given.position < 0) {
    throw new VolgridError(
      'INVALID_OPTION',
      `Give the position as ${-given.position}, with side: 'short'.`,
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

const LOWEST_LEVEL = 1e-8;

export function checkLevel(level: unknown): number {
  if (typeof level === 'number' && level >= LOWEST_LEVEL && level <= 0.5) return level;
  throw new VolgridError(
    'INVALID_OPTION',
    `Expected a tail probability from ${LOWEST_LEVEL} to 0.5 for a level but received ${describe(level)}. For 99% VaR, use 0.01; for a short position, keep 0.01 and add side: 'short'.`,
  );
}

export function checkLevels(levels: unknown = [0.01, 0.05]): number[] {
  if (!Array.isArray(levels) || levels.length === 0 || levels.length > LIMITS.levels) {
    throw invalid(
      'levels',
      `an array of 1 to ${LIMITS.levels} tail probabilities, such as [0.01],`,
      levels,
    );
  }
  return [...new Set(Array.from(levels, checkLevel))];
}

export function riskPlan(
  levels: readonly number[],
  exposure: Pick<Exposure, 'side'> & Partial<Measure>,
  probabilities: readonly number[] = [],
): RiskPlan {
  const { side, units = null, compounding } = exposure;
  return {
    probabilities: Float64Array.from(probabilities),
    levels: Float64Array.from(levels),
    upperTail: side === 'short' ? 1 : 0,
    logUnit: side === 'long' && compounding === 'log' ? (UNIT_SIZES.get(units) ?? 0) : 0,
  };
}

/** Of a return below the VaR's. The rounding makes 1 - 0.07 the same number as 0.93. */
export const probabilityOf = (level: number, side: Side): number =>
  side === 'long' ? level : Number((1 - level).toPrecision(15));

export const lossOf = (y: number, side: Side): number => (side === 'long' ? 0 - y : y + 0);

/** From entry `index` of the columns that run through the levels. */
export function riskOf(
  level: number,
  side: Side,
  columns: ReturnColumns,
  index: number,
  hasMean = true,
): Risk {
  const tailMean = columns.tailMeans[index];
  return {
    level,
    valueAtRisk: lossOf(columns.bounds[index], side),
    expectedShortfall: hasMean && Number.isFinite(tailMean) ? lossOf(tailMean, side) : null,
  };
}

const times = (factor: number, { valueAtRisk, expectedShortfall }: Losses): Losses => ({
  valueAtRisk: factor * valueAtRisk,
  expectedShortfall: expectedShortfall === null ? null : factor * expectedShortfall,
});

/** As shares of the position's value. */
function sharesOf(risk: Risk, exposure: Exposure, unit: number, tailGrowth: number): Losses {
  const { valueAtRisk, expectedShortfall } = times(1 / unit, risk);
  if (exposure.compounding === 'simple') return { valueAtRisk, expectedShortfall };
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

export function noMomentWarning(moment: 'mean' | 'variance', affected: string): Warning {
  return {
    code: 'MOMENT_UNDEFINED',
    message: `nu is so low that the returns have no ${moment}, so there is no ${affected}. Use the quantiles and Value at Risk, or bound nu from below.`,
  };
}

/** With fewer paths beyond it, a simulated VaR is off by 2% or more. */
const FEWEST_TAIL_PATHS = 100;

export function fewPathsWarning(levels: readonly number[], paths: number): Warning[] {
  const lowest = Math.min(...levels);
  if (lowest * paths >= FEWEST_TAIL_PATHS) return [];
  const message = `Only about ${Math.floor(lowest * paths)} simulated paths lie beyond the level ${lowest}, so its risk figures after the first step are imprecise. Raise paths to ${Math.ceil(FEWEST_TAIL_PATHS / lowest)} or more.`;
  return [{ code: 'FEW_TAIL_PATHS', message }];
}
