// What every filter of days that could not be looked at beforehand has in common.
import type { Resolution } from '../native/requests.js';
import { warning, type Warning } from '../warnings.js';

/**
 * Tomorrow's return cannot be verified beforehand, so this keeps far more of the tail than a fit
 * needs. Saved states are numbered on its lattice: changing it takes a new state version.
 */
export const LIVE_RESOLUTION: Resolution = {
  spacing: 0.75,
  band: 15,
  reach: 60,
  lowerCut: 1e-20,
  upperCut: 1e-50,
  bits: 64,
};

/** A right model gives a pseudo-residual beyond this once in a billion days. */
export const EXTREME_RESIDUAL = 6.1;

export function extremeWarning(subject: string, date?: string): Warning {
  return warning(
    'EXTREME_RETURN',
    `${subject} far beyond what the model allows, so the forecasts of the next days are doubtful. Check the data, and refit if it is right.`,
    { date },
  );
}
