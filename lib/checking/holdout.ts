// What the backtests of one series and of books share: their schedule, and the tests of their periods.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { plural } from '../plural.js';
import { testLevel, type LevelTests } from '../risk/coverage.js';
import { checkLevels, type Losses } from '../risk/levels.js';
import { qqPoints, type QqPoint } from '../risk/qq.js';
import { testResiduals, type ResidualTests } from '../risk/residual-tests.js';
import { lossOf, type Side } from '../risk/sides.js';
import { FEWEST_RETURNS } from '../series/screening.js';
import { checkCount, optional } from '../validate.js';

export const HOLDOUT_OPTIONS = ['holdout', 'refitEvery', 'horizon', 'levels', 'paths'] as const;

/** A 1% VaR is then right to 2%, which no backtest can tell from exact. */
const PATHS_PER_PERIOD = 20_000;

export interface Holdout {
  /** Its first day. Periods of `horizon` days follow it, back to back. */
  start: number;
  horizon: number;
  levels: readonly number[];
  paths: number;
}

/** The model needs `fewest` of the `days` before the holdout. */
export function checkHoldout(
  given: Partial<Record<(typeof HOLDOUT_OPTIONS)[number], unknown>>,
  days: number,
  longestHorizon: number,
  fewest = FEWEST_RETURNS,
): Holdout & { refitEvery: number } {
  const { horizon: steps = 1, paths = PATHS_PER_PERIOD } = given;
  const horizon = checkCount('horizon', steps, 1, longestHorizon);
  const { holdout: wanted = Math.min(250 * horizon, Math.ceil(days / 4)) } = given;
  const holdout = checkCount('holdout', wanted, horizon, LIMITS.returns);
  requireDaysBefore(days - holdout, days, fewest);
  return {
    start: days - holdout,
    horizon,
    levels: checkLevels(given.levels),
    paths: checkCount('paths', paths, 1000, LIMITS.pathsPerPeriod),
    refitEvery:
      optional(given.refitEvery, (n) => checkCount('refitEvery', n, 1, LIMITS.returns)) ?? Infinity,
  };
}

export function requireDaysBefore(start: number, days: number, fewest: number): void {
  if (start >= fewest) return;
  throw new VolgridError(
    'SERIES_TOO_SHORT',
    `A holdout of ${days - start} is too long for ${plural(days, 'return')}${fewest > 0 ? `: the model needs ${fewest} before it` : ''}. Shorten the holdout.`,
  );
}

/** An outcome is a return or a gain. */
export function testPeriods(
  periods: readonly { outcome: number; pseudoResidual: number; risk: Losses[] }[],
  levels: readonly number[],
  side: Side,
): ResidualTests & { observations: number; levels: LevelTests[]; qq: QqPoint[] } {
  const residuals = periods.map(({ pseudoResidual }) => pseudoResidual);
  return {
    observations: periods.length,
    ...testResiduals(residuals),
    levels: levels.map((level, k) =>
      testLevel(
        level,
        periods.map(({ outcome, pseudoResidual, risk }) => ({
          ...risk[k],
          loss: lossOf(outcome, side),
          surprise: lossOf(pseudoResidual, side),
        })),
      ),
    ),
    qq: qqPoints(residuals),
  };
}
