// What a part of a model declares. All else that concerns its parameters follows from this.
import { LIMITS } from '../../limits.js';
import type { Transform } from '../../math/transforms.js';
import type { Equation } from '../../series/regressors.js';
import type { Range } from '../../validate.js';
import type { Family } from '../families.js';
import type { Distribution, PriorSpec } from '../priors/spec.js';

/** A value for each parameter of a model. Every model has these three. */
export type Draw = Record<string, number> & Record<'mu' | 'phi' | 'sigma', number>;

/** How the posterior departs from a normal along a parameter, the least normal first. */
export const SHAPES = ['longTailed', 'skewed', 'funnel', 'normal'] as const;
export type Shape = (typeof SHAPES)[number];

export interface Parameter {
  name: string;
  /** A few words for a person. */
  label: string;
  /** The values that the arithmetic accepts. */
  range: Range;
  /** Its bounds; or, if it has none, the map from a number that is the same in any units. */
  support: { lower: number; upper: number } | { inUnits(scale: number, spread: number): Transform };
  /** The default prior, for returns whose typical move is `unit`, and a regressor whose SD is `spread`. */
  prior(unit: number, spread: number): PriorSpec;
  /** What a user may put in its place. */
  distributions: readonly Distribution['distribution'][];
  movableBounds?: true;
  /** The value that a simulation takes if it is given none. */
  example: number;
  /** Its posterior SD for a stock index, unconstrained, times the square root of the length. */
  typicalSd: number;
  shape: Shape;
  /** For the coefficient of the column that has its name: what that column shifts. */
  regressor?: Equation;
}

/** What the series suggests before any likelihood is computed. */
export interface Clues {
  location: number;
  meanLogVariance: number;
  weakClustering: boolean;
  extremeReturn: boolean;
}

export interface Average {
  /** The name of its coefficient. */
  name: string;
  /** The size of the return, or the day's range. */
  source: 'size' | 'range';
  /** The newest day has weight 1 / days. */
  days: number;
}

export interface Part {
  /** Its piece of the model's name, if any. */
  token: string;
  label: string;
  parameters: Parameter[];
  averages?: Average[];
  family?: Family;
  /** Default priors that it gives to other parts' parameters. A later part has the last word. */
  revisedPriors?(family: Family): Record<string, PriorSpec>;
  /** Likewise, where it needs a narrower range. */
  revisedRanges?(family: Family): Record<string, Range> | undefined;
  /** Carries a guess at the earlier parts on, to each start that is worth trying. */
  starts(guess: Draw, clues: Clues): Draw[];
}

export const namesOf = ({ parameters }: Part): string[] => parameters.map(({ name }) => name);

export const ANY_COEFFICIENT: Range = { lowest: -LIMITS.returnSize, highest: LIMITS.returnSize };

/** What every parameter between -1 and 1 shares. */
export const CORRELATION = {
  range: { lowest: -1, highest: 1, open: true },
  support: { lower: -1, upper: 1 },
  distributions: ['beta', 'transformedNormal'],
} as const;

/** The paper gives each unbounded parameter a normal prior of variance 10. */
export const PAPER_SD = Math.sqrt(10);
