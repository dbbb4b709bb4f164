// Priors as the user writes them, and as a fit records them: plain data in the user's units.

/** For a parameter whose bounds can move. Without `upper` it is unbounded. */
export interface PriorBounds {
  lower?: number;
  upper?: number;
}

export type PriorSpec =
  | { fixed: number }
  /** For an unbounded parameter. */
  | { distribution: 'normal'; mean: number; sd: number }
  /** On log((x - lower) / (upper - x)), or on log(x - lower) where there is no upper bound. */
  | ({ distribution: 'transformedNormal'; mean: number; sd: number } & PriorBounds)
  /** On (x - lower) / (upper - lower). */
  | ({ distribution: 'beta'; a: number; b: number } & PriorBounds)
  /** On sigma, or on nu truncated to its bounds. */
  | ({ distribution: 'gamma'; shape: number; rate: number } & PriorBounds)
  /** On sigma squared. */
  | { distribution: 'inverseGamma'; shape: number; scale: number };

export type Distribution = Exclude<PriorSpec, { fixed: number }>;
