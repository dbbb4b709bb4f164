// Which way a position loses.
import { checkChoice } from '../validate.js';

const SIDES = ['long', 'short'] as const;
/** A long position loses by a fall, and a short one by a rise. */
export type Side = (typeof SIDES)[number];

export const checkSide = (side: unknown = 'long'): Side => checkChoice('side', side, SIDES);

/** The probability of a return below the VaR's. The rounding makes 1 - 0.07 the same number as 0.93. */
export const probabilityOf = (level: number, side: Side): number =>
  side === 'long' ? level : Number((1 - level).toPrecision(15));

export const lossOf = (y: number, side: Side): number => (side === 'long' ? 0 - y : y + 0);
