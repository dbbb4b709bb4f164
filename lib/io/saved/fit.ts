// The fit of one series on disk. docs/results.md describes it.
import { checkFit } from '../../inference/check-fit.js';
import type { Fit } from '../../inference/result.js';
import { formatVersionOf, modelOf } from '../../model/compose.js';
import type { Path } from '../path.js';
import { load, parseSaved, save, type Format } from './envelope.js';

const SAVED_FIT: Format<Fit> = {
  name: 'volgrid-fit',
  // A change to Fit that an old file does not meet needs a new version, and a migration in checkFit.
  versions: [1, 2],
  versionOf: ({ model, estimate }) => formatVersionOf(modelOf(model, estimate)),
  check: checkFit,
  // What `volgrid fit --json` printed has no envelope.
  isBare: (value) => 'posterior' in value,
  writtenBy: 'saveFit, or volgrid fit --out',
};

/** Writes a fit as versioned JSON. An existing file is replaced whole or not at all. */
export async function saveFit(path: Path, result: Fit): Promise<void> {
  await save(SAVED_FIT, path, result);
}

export const parseFit = (bytes: Uint8Array, name: string): Fit =>
  parseSaved(SAVED_FIT, bytes, name);

/** Reads a fit that saveFit wrote, and checks all of it. */
export async function loadFit(path: Path): Promise<Fit> {
  return load(SAVED_FIT, path);
}
