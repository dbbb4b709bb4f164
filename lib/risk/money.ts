// From a return to a loss in percent of a position, and in money.
import { VolgridError, type Remedy } from '../errors.js';
import { LIMITS } from '../limits.js';
import { checkNumber } from '../validate.js';
import type { Losses, Risk } from './levels.js';
import { gainOf, unitSize, type Measure } from './measure.js';
import { checkSide, lossOf, type Side } from './sides.js';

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

export interface Exposure extends Measure {
  side: Side;
  position: number | null;
}

export const WHICH_UNITS: Remedy = { option: 'units', choices: ['percent', 'decimal'] };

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
  if (unitSize(units) || units === 'points') return { units, compounding, side, position };
  throw new VolgridError(
    'INVALID_OPTION',
    "Figures in money need to know what the returns are. Fit with units: 'percent', 'decimal' or 'points' (--units); readSeries gives them for prices.",
    WHICH_UNITS,
  );
}

const times = (factor: number, { valueAtRisk, expectedShortfall }: Losses): Losses => ({
  valueAtRisk: factor * valueAtRisk,
  expectedShortfall: expectedShortfall === null ? null : factor * expectedShortfall,
});

/** From losses in decimal returns to shares of the position's value. */
function sharesOf(
  { valueAtRisk, expectedShortfall }: Losses,
  exposure: Exposure,
  tailGrowth: number,
): Losses {
  const { side, compounding } = exposure;
  const shareOf = (loss: number): number =>
    Math.min(
      Number.MAX_VALUE ** 0.5,
      lossOf(gainOf(lossOf(loss, side), { units: 'decimal', compounding }), side),
    );
  // Under heavy tails exp(return) has no mean, so a short's is the loss at the tail's mean log return.
  const isExact = side === 'long' && compounding === 'log';
  return {
    valueAtRisk: shareOf(valueAtRisk),
    expectedShortfall:
      expectedShortfall === null ? null : isExact ? -tailGrowth : shareOf(expectedShortfall),
  };
}

export function quoteRisk(risk: Risk, exposure: Exposure, tailGrowth: number): QuotedRisk {
  const unit = unitSize(exposure.units);
  const shares = unit ? sharesOf(times(1 / unit, risk), exposure, tailGrowth) : null;
  return {
    ...risk,
    percent: shares && times(100, shares),
    money: exposure.position === null ? null : times(exposure.position, shares ?? risk),
  };
}
