// Value at Risk and Expected Shortfall: their levels, and their sign.
import { VolgridError, type Warning } from '../errors.js';
import { LIMITS } from '../limits.js';
import { describe, invalid } from '../validate.js';

/** Both are losses, in the units of the returns: a positive number is a fall in price. */
export interface Risk {
  /** The probability of a loss beyond `valueAtRisk`: 0.01 for "99% VaR". */
  level: number;
  valueAtRisk: number;
  /** The mean loss beyond `valueAtRisk`. Null where the errors have no mean. */
  expectedShortfall: number | null;
}

const LOWEST_LEVEL = 1e-8;

export function checkLevel(level: unknown): number {
  if (typeof level === 'number' && level >= LOWEST_LEVEL && level <= 0.5) return level;
  throw new VolgridError(
    'INVALID_OPTION',
    `Expected a tail probability from ${LOWEST_LEVEL} to 0.5 for a level but received ${describe(level)}. For 99% VaR, use 0.01.`,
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

export function riskOf(level: number, quantile: number, tailMean: number): Risk {
  return {
    level,
    valueAtRisk: 0 - quantile,
    expectedShortfall: Number.isFinite(tailMean) ? 0 - tailMean : null,
  };
}

export function noMomentWarning(moment: 'mean' | 'variance', affected: string): Warning {
  return {
    code: 'MOMENT_UNDEFINED',
    message: `nu is so low that the returns have no ${moment}, so there is no ${affected}. Use the quantiles and Value at Risk, or bound nu from below.`,
  };
}
