import { VolgridError } from '../../errors.js';
import { checkModel, type ModelName } from '../../model/compose.js';
import { checkSeries, type Returns } from '../../model/data.js';
import { checkParameters, type Parameters } from '../../model/parameters.js';
import { checkControl, type RunOptions } from '../../native/control.js';
import type { Grid } from '../../native/requests.js';
import { checkKeys, optional } from '../../validate.js';
import { convergedLikelihood } from './batch.js';
import { checkGrid, GRID_TOLERANCE, gridWarning } from './resolution.js';

export interface LikelihoodOptions extends Omit<RunOptions, 'onProgress'> {
  model?: ModelName;
  parameters: Parameters;
  /** Automatic and verified by default. An inadequate one raises a process warning. */
  grid?: Grid;
  y0?: number;
}

/**
 * The log likelihood at given parameters.
 *
 * @example
 * const parameters = { mu: -0.3, phi: 0.98, sigma: 0.2 };
 * await logLikelihood(returns, { model: 'sv-n', parameters });
 */
export async function logLikelihood(returns: Returns, options: LikelihoodOptions): Promise<number> {
  const known = ['model', 'parameters', 'grid', 'y0', 'threads', 'signal'] as const;
  const given = checkKeys('the options of logLikelihood', options, known);
  const model = checkModel(given.model);
  const parameters = checkParameters(model, given.parameters);
  const grid = optional(given.grid, checkGrid);
  const control = checkControl(given);
  const subject = { model, series: checkSeries(returns, given), grid, centre: parameters.mu };

  const { value, error } = await convergedLikelihood(subject, parameters, control);
  if (error > GRID_TOLERANCE) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      `The returns are too improbable at these parameters${grid ? ' on this grid' : ''} for their likelihood to be computed. Check that mu is in the units of the returns, or use a larger sigma or heavier tails.`,
    );
  }
  if (grid) {
    const exact = await convergedLikelihood({ ...subject, grid: undefined }, parameters, control);
    const gridError = Math.abs(exact.value - value);
    if (gridError > GRID_TOLERANCE) {
      const { code, message } = gridWarning(grid, parameters, parameters.mu, gridError);
      process.emitWarning(message, { type: 'VolgridWarning', code });
    }
  }
  return value;
}
