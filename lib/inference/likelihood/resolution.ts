// How finely the log variance is followed, and when that is fine enough.
import { LIMITS } from '../../limits.js';
import { transitionSd } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import type { Grid, Resolution } from '../../native/requests.js';
import { checkCount, checkKeys, checkNumber } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';

/**
 * Each tier is finer, wider and prunes less than the one before, so that the next tier verifies
 * it. The first serves ordinary series; a crash under normal errors needs the later ones.
 */
export const TIERS: readonly Resolution[] = [
  { spacing: 1.33, band: 4.25, reach: 12, lowerCut: 1e-6, upperCut: 1e-10, bits: 32 },
  { spacing: 1.05, band: 7, reach: 20, lowerCut: 1e-10, upperCut: 1e-21, bits: 32 },
  { spacing: 0.8, band: 11, reach: 30, lowerCut: 1e-24, upperCut: 1e-40, bits: 64 },
  { spacing: 0.6, band: 18, reach: 45, lowerCut: 1e-60, upperCut: 1e-100, bits: 64 },
  { spacing: 0.45, band: 27, reach: 70, lowerCut: 1e-150, upperCut: 1e-200, bits: 64 },
  { spacing: 0.3, band: 34, reach: 100, lowerCut: 1e-270, upperCut: 1e-270, bits: 64 },
];

/** Below the first grid is the moment filter, which has none. It serves nearly every market. */
export const MOMENT_TIER = -1;
export const FIRST_DOUBLE_TIER = TIERS.findIndex(({ bits }) => bits === 64);
export const FINEST_TIER = TIERS.length - 1;

/** For a likelihood that is wanted in itself: each is verified by the one before. */
export const EXACT_TIERS: readonly Resolution[] = [
  TIERS[0],
  { spacing: 0.95, band: 8, reach: 25, lowerCut: 1e-12, upperCut: 1e-24, bits: 64 },
  ...TIERS.slice(FIRST_DOUBLE_TIER),
];

/** For filtering a series again once its fit has verified `tier`: a step finer than that. */
export function resolutionAfter(tier: number): Resolution {
  if (tier > 0) return TIERS[tier + 1];
  return { spacing: 1.1, band: 5.5, reach: 20, lowerCut: 1e-8, upperCut: 1e-14, bits: 32 };
}

/** For the likelihood of a fit's estimate, in double precision with its states in the lanes. */
export const LONE_RESOLUTION: Resolution = { ...TIERS[1], bits: 64 };

/** An error of this size in the log likelihood changes a weight by 5%. */
export const GRID_TOLERANCE = 0.05;

/** Single precision leaves a noise of up to this SD in the log likelihood, which the weights absorb. */
export function roundingNoise(days: number, { bits }: Resolution): number {
  return bits === 32 ? 1.5e-7 * days : 0;
}

export function checkGrid(value: unknown): Grid {
  const given = checkKeys('grid', value, ['points', 'lower', 'upper']);
  const points = checkCount('grid.points', given.points, 2, LIMITS.gridPoints);
  const lower = checkNumber('grid.lower', given.lower, { lowest: -300, highest: 300 });
  const upper = checkNumber('grid.upper', given.upper, { lowest: lower + 1e-6, highest: 300 });
  return { points, lower, upper };
}

/** What is wrong with a user's grid whose log likelihood is off by `error`. */
export function gridWarning(grid: Grid, parameters: Draw, centre: number, error: number): Warning {
  const spacing = (grid.upper - grid.lower) / grid.points;
  const wanted = Math.min(0.5, TIERS[0].spacing * transitionSd(parameters));
  const size = Number.isFinite(error) ? `by ${error.toPrecision(2)}` : 'without bound';
  const harm = `the log likelihood is off ${size}. Leave out the grid option for an automatic one`;
  return spacing > wanted && centre > grid.lower && centre < grid.upper
    ? warning(
        'GRID_TOO_COARSE',
        `The grid's spacing of ${spacing.toPrecision(2)} is too coarse: ${harm}, or use more points, for a spacing under ${wanted.toPrecision(2)}.`,
      )
    : warning(
        'GRID_TOO_NARROW',
        `The grid from ${grid.lower} to ${grid.upper} does not cover the log variance: ${harm}, or widen it.`,
      );
}
