// Value at Risk and Expected Shortfall at a tail probability: how they are asked for, and read.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { ReturnColumns, RiskPlan } from '../native/requests.js';
import { describe, invalid } from '../validate.js';
import { warning, type Warning } from '../warnings.js';
import { logUnitOf, type Measure } from './measure.js';
import { lossOf, type Side } from './sides.js';

/** Both are losses: a positive number is a fall for a long position, and a rise for a short one. */
export interface Losses {
  valueAtRisk: number;
  /** The mean loss beyond `valueAtRisk`. Null where the errors have no mean. */
  expectedShortfall: number | null;
}

/** The losses are in the units of the returns. A log return of -100% is a fall of 63%: see `percent`. */
export interface Risk extends Losses {
  /** The probability of a loss beyond `valueAtRisk`: 0.01 for "99% VaR". */
  level: number;
}

const LOWEST_LEVEL = 1e-8;

export function checkLevel(level: unknown): number {
  if (typeof level === 'number' && level >= LOWEST_LEVEL && level <= 0.5) return level;
  throw new VolgridError(
    'INVALID_OPTION',
    `Expected a tail probability from ${LOWEST_LEVEL} to 0.5 for a level but received ${describe(level)}. For 99% VaR, use 0.01. For one series held short, keep 0.01 and add side: 'short' (--side short).`,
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
  exposure: { side: Side } & Partial<Measure>,
  probabilities: readonly number[] = [],
): RiskPlan {
  const { side, units = null, compounding = 'simple' } = exposure;
  return {
    probabilities: Float64Array.from(probabilities),
    levels: Float64Array.from(levels),
    upperTail: side === 'short' ? 1 : 0,
    logUnit: side === 'long' ? logUnitOf({ units, compounding }) : 0,
  };
}

/** Reads entry `index` of the columns that run through the levels. */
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

/** With fewer paths beyond it, a simulated VaR is off by 2% or more. */
export const FEWEST_TAIL_PATHS = 100;

export function fewPathsWarning(levels: readonly number[], paths: number): Warning[] {
  const lowest = Math.min(...levels);
  if (lowest * paths >= FEWEST_TAIL_PATHS) return [];
  const message = `Only about ${Math.floor(lowest * paths)} simulated paths lie beyond the level ${lowest}, so its risk figures after the first step are imprecise. Raise paths to ${Math.ceil(FEWEST_TAIL_PATHS / lowest)} or more.`;
  return [warning('FEW_TAIL_PATHS', message)];
}
