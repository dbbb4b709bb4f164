// A fit on disk: { format, version, fit }. docs/results.md describes it.
import { constants } from 'node:buffer';
import { VolgridError } from '../../errors.js';
import { checkFit } from '../../inference/check-fit.js';
import type { Fit } from '../../inference/result.js';
import { formatVersionOf, modelOf } from '../../model/compose.js';
import { requireHeap } from '../../native/heap.js';
import { describe, isRecord } from '../../validate.js';
import { readBytes } from '../files.js';
import { decode } from '../formats/decode.js';
import { checkPath, type Path } from '../path.js';
import { writeAtomically } from '../write.js';

const FORMAT = 'volgrid-fit';
/** A change to Fit that an old file does not meet needs a new version, and a migration here. */
const VERSIONS: readonly unknown[] = [1, 2];

/** Enough to see past a byte-order mark and blank lines. */
const OPENING_BYTES = 256;

/** Writes a fit as versioned JSON. An existing file is replaced whole or not at all. */
export async function saveFit(path: Path, result: Fit): Promise<void> {
  const fit = checkFit(result);
  const saved = { format: FORMAT, version: formatVersionOf(modelOf(fit.model, fit.estimate)), fit };
  await writeAtomically(checkPath(path), `${JSON.stringify(saved)}\n`);
}

export function opensAsObject(head: Uint8Array): boolean {
  try {
    return decode(head.subarray(0, OPENING_BYTES)).trimStart().startsWith('{');
  } catch {
    return false;
  }
}

/**
 * Whether bytes are meant as a fit, whole or damaged: a JSON object with the format's name, or with
 * a fit's own fields, in any order. No file of prices has either.
 */
export function looksLikeFit(bytes: Uint8Array): boolean {
  if (!opensAsObject(bytes)) return false;
  let text: string;
  try {
    text = decode(bytes);
  } catch {
    return false;
  }
  const hasKey = (key: string): boolean => new RegExp(`"${key}"\\s*:`).test(text);
  return text.includes(`"${FORMAT}"`) || ['model', 'method', 'seed'].every(hasKey);
}

export function parseFit(text: string, name: string): Fit {
  let saved: unknown;
  try {
    saved = JSON.parse(text);
  } catch (cause) {
    const message = `${name} is not a saved fit: it is not whole JSON. If it was cut short, fit and save again.`;
    throw new VolgridError('INVALID_FIT', message, { cause });
  }
  // What `volgrid fit --json` printed has no version, and is checked as it stands.
  if (isRecord(saved) && 'posterior' in saved)
    return checkFit(saved, `${name} is damaged: fit and save again.`);
  if (!isRecord(saved) || saved.format !== FORMAT) {
    throw new VolgridError(
      'INVALID_FIT',
      `${name} is not a saved fit. Write one with saveFit, or volgrid fit --out.`,
    );
  }
  if (!VERSIONS.includes(saved.version)) {
    throw new VolgridError(
      'INVALID_FIT',
      `${name} has format version ${describe(saved.version)}, and this volgrid reads versions ${VERSIONS.join(' and ')}. Upgrade volgrid.`,
    );
  }
  return checkFit(saved.fit, `${name} is damaged: fit and save again.`);
}

/** Reads a fit that saveFit wrote, and checks all of it. */
export async function loadFit(path: Path): Promise<Fit> {
  const name = checkPath(path);
  const bytes = await readBytes(name, constants.MAX_STRING_LENGTH);
  requireHeap(2.5 * bytes.length, `Opening ${name}`, 'Fit again with fewer draws');
  let text = '';
  try {
    text = decode(bytes);
  } catch {
    // What is not text is not JSON either, which parseFit explains.
  }
  return parseFit(text, name);
}
