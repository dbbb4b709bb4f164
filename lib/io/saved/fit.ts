// The fit of one series on disk. docs/results.md describes it.
import { checkFit } from '../../inference/check-fit.js';
import type { Fit } from '../../inference/result.js';
import { formatVersionOf, modelOf } from '../../model/compose.js';
import { jsonText } from '../json-text.js';
import type { Path } from '../path.js';
import { load, save, type Format, type SaveOptions } from './envelope.js';

export const SAVED_FIT: Format<Fit> = {
  name: 'volgrid-fit',
  // A change to Fit that an old file does not meet needs a new version, and a migration in checkFit.
  versions: [1, 2],
  write(value) {
    const fit = checkFit(value);
    // The oldest version that can hold it, so that older releases open what they can.
    const version = formatVersionOf(modelOf(fit.model, fit.estimate));
    return jsonText({ format: this.name, version, fit }, 'Fit fewer days, draws or regressors');
  },
  read: checkFit,
  // What `volgrid fit --json` printed has no envelope.
  isBare: (value) => 'posterior' in value,
  writtenBy: 'saveFit, or volgrid fit --out',
};

/** Writes a fit as versioned JSON. An existing file is replaced whole or not at all. */
export async function saveFit(
  path: Path,
  result: Fit,
  options: SaveOptions<Fit> = {},
): Promise<void> {
  await save(SAVED_FIT, path, result, options);
}

/** Reads a fit that saveFit wrote, and checks all of it. */
export async function loadFit(path: Path): Promise<Fit> {
  return load(SAVED_FIT, path);
}
