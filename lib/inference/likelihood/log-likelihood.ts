import { messageOf, VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { largest } from '../../math/statistics.js';
import { believedRanges, withAverages } from '../../model/averages.js';
import { modelOf, type Model, type ModelName } from '../../model/compose.js';
import { checkParameters, type Parameters } from '../../model/parameters.js';
import type { Draw } from '../../model/parts/part.js';
import { checkControl, type Control, type RunOptions } from '../../native/control.js';
import type { Grid } from '../../native/requests.js';
import { checkSeries } from '../../series/check.js';
import type { Returns, SeriesOptions } from '../../series/data.js';
import { requireRegressors } from '../../series/regressors.js';
import { screenRanges } from '../../series/screen-ranges.js';
import { checkCount, checkKeys, optional } from '../../validate.js';
import type { Warning } from '../../warnings.js';
import { subjectAt, type Subject } from './batch.js';
import { convergedLikelihoods } from './converged.js';
import { checkGrid, GRID_TOLERANCE, gridWarning } from './resolution.js';

export interface LikelihoodOptions<Given = Parameters>
  extends
    Omit<RunOptions, 'onProgress'>,
    Pick<SeriesOptions, 'y0' | 'ranges' | 'regressors' | 'averages'> {
  model?: ModelName;
  /** One set, or an array of sets for an array of answers. */
  parameters: Given;
  /** Automatic and verified by default. An inadequate one raises a process warning. */
  grid?: Grid;
}

function checkSets(model: Model, value: unknown): Draw[] {
  if (!Array.isArray(value)) return [checkParameters(model, value)];
  checkCount('the number of parameter sets', value.length, 0, LIMITS.draws);
  return Array.from(value, (set, index) => {
    try {
      return checkParameters(model, set);
    } catch (cause) {
      throw new VolgridError('INVALID_PARAMETER', `In parameters[${index}]: ${messageOf(cause)}`, {
        cause,
      });
    }
  });
}

async function gridWarnings(
  subject: Subject,
  draws: Draw[],
  values: number[],
  control: Control,
): Promise<Warning[]> {
  const { grid } = subject;
  if (!grid) return [];
  const exact = await convergedLikelihoods({ ...subject, grid: undefined }, draws, control);
  const gaps = values.map((value, index) => Math.abs(exact.values[index] - value));
  const worst = gaps.indexOf(largest(gaps));
  return gaps[worst] > GRID_TOLERANCE
    ? [gridWarning(grid, draws[worst], draws[worst].mu, gaps[worst])]
    : [];
}

/**
 * The log likelihood at given parameters.
 *
 * @example
 * const parameters = { mu: -0.3, phi: 0.98, sigma: 0.2 };
 * await logLikelihood(returns, { model: 'sv-n', parameters });
 */
export function logLikelihood(returns: Returns, options: LikelihoodOptions): Promise<number>;
export function logLikelihood(
  returns: Returns,
  options: LikelihoodOptions<readonly Parameters[]>,
): Promise<number[]>;
export async function logLikelihood(
  returns: Returns,
  options: LikelihoodOptions<unknown>,
): Promise<number | number[]> {
  const known = [
    'model',
    'parameters',
    'grid',
    'y0',
    'ranges',
    'regressors',
    'averages',
    'threads',
    'signal',
  ] as const;
  const given = checkKeys('the options of logLikelihood', options, known);
  const plain = checkSeries(returns, given);
  const many = Array.isArray(given.parameters);
  const sets = [given.parameters].flat();
  const model = modelOf(given.model, sets.length > 0 ? sets[0] : plain.regressors);
  requireRegressors(model.regressors, plain.regressors, 'for each return');
  const draws = checkSets(model, given.parameters);
  const grid = optional(given.grid, checkGrid);
  const control = checkControl(given);
  const series = withAverages(model, plain, given.averages);
  const warnings = screenRanges(series, believedRanges(series));
  if (draws.length === 0) return [];

  const subject = subjectAt(model, series, draws[0], grid);
  const { values, errors } = await convergedLikelihoods(subject, draws, control);
  const failed = errors.findIndex((error) => error > GRID_TOLERANCE);
  if (failed >= 0) {
    throw new VolgridError(
      'NUMERICAL_FAILURE',
      `The returns are too improbable at ${many ? `parameters[${failed}]` : 'these parameters'}${grid ? ' on this grid' : ''} for their likelihood to be computed. Check that mu is in the units of the returns, or use a larger sigma or heavier tails.`,
    );
  }
  for (const { code, message } of [
    ...warnings,
    ...(await gridWarnings(subject, draws, values, control)),
  ]) {
    process.emitWarning(message, { type: 'VolgridWarning', code });
  }
  return many ? values : values[0];
}
