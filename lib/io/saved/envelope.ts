// Every saved fit is JSON of the form { format, version, fit }.
import { constants } from 'node:buffer';
import { VolgridError } from '../../errors.js';
import { requireHeap } from '../../native/heap.js';
import { checkKeys, describe, invalid, isRecord } from '../../validate.js';
import { readBytes } from '../files.js';
import { decode } from '../formats/decode.js';
import { checkPath, type Path } from '../path.js';
import { stampOf, writeAtomically, type Stamp } from '../write.js';
import { SAVED_KINDS, savedKindOf, type SavedKind } from './kinds.js';

export interface Format<Saved> {
  name: SavedKind;
  versions: readonly number[];
  /** The whole file. It checks the value first. */
  write(value: Saved): string | Promise<Uint8Array>;
  /** Throws unless it is whole and usable, ending its message with the remedy. A bare result has no version. */
  read(fit: unknown, remedy: string, version?: number): Saved | Promise<Saved>;
  isBare(value: object): boolean;
  writtenBy: string;
}

export interface SaveOptions<Saved> {
  /** The fit that was loaded from this file, or last saved to it. If the file has changed since, it is left alone, and the error is FILE_CHANGED. */
  replaces?: Saved;
}

/** The state of the file that each fit was loaded from or saved to. */
const STAMPS = new WeakMap<object, Stamp>();

export const isAsSaved = (fit: object, path: string): boolean => STAMPS.get(fit) === stampOf(path);

export async function save<Saved extends object>(
  format: Format<Saved>,
  path: Path,
  value: Saved,
  options: SaveOptions<Saved>,
): Promise<void> {
  const { replaces } = checkKeys('the options of saveFit', options, ['replaces']);
  const expected = STAMPS.get(replaces as object);
  if (replaces !== undefined && expected === undefined)
    throw invalid('replaces', 'a fit that loadFit gave or saveFit took', replaces);
  STAMPS.set(value, await writeAtomically(checkPath(path), await format.write(value), expected));
}

/** The text and the values parsed from it are on the heap together. */
const HEAP_PER_BYTE = 2.5;

export async function parseSaved<Saved>(
  format: Format<Saved>,
  bytes: Uint8Array,
  name: string,
): Promise<Saved> {
  requireHeap(HEAP_PER_BYTE * bytes.length, `Opening ${name}`, 'Fit fewer days or draws');
  const foreign = (advice: string, cause?: unknown): VolgridError => {
    const kind = savedKindOf(bytes);
    const message =
      kind && kind !== format.name
        ? `${name} holds ${SAVED_KINDS[kind].holds}, not ${SAVED_KINDS[format.name].holds}. ${SAVED_KINDS[kind].use}`
        : `${name} is not a saved fit${advice}`;
    return new VolgridError('INVALID_FIT', message, { cause });
  };
  let saved: unknown;
  try {
    saved = JSON.parse(decode(bytes));
  } catch (cause) {
    throw foreign(': it is not whole JSON. If it was cut short, fit and save again.', cause);
  }
  const remedy = `${name} is damaged: fit and save again.`;
  if (isRecord(saved) && format.isBare(saved)) return format.read(saved, remedy);
  if (!isRecord(saved) || saved.format !== format.name)
    throw foreign(`. Write one with ${format.writtenBy}.`);
  if (!format.versions.includes(saved.version as number)) {
    throw new VolgridError(
      'INVALID_FIT',
      `${name} has format version ${describe(saved.version)}, and this volgrid reads up to version ${format.versions.at(-1)}. Upgrade volgrid.`,
    );
  }
  return format.read(saved.fit, remedy, saved.version as number);
}

export async function load<Saved extends object>(
  format: Format<Saved>,
  path: Path,
): Promise<Saved> {
  const name = checkPath(path);
  const stamp = stampOf(name);
  const fit = await parseSaved(format, await readBytes(name, constants.MAX_STRING_LENGTH), name);
  STAMPS.set(fit, stamp);
  return fit;
}
