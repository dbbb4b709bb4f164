// Every saved fit is JSON of the form { format, version, fit }.
import { constants } from 'node:buffer';
import { VolgridError } from '../../errors.js';
import { requireHeap } from '../../native/heap.js';
import { describe, isRecord } from '../../validate.js';
import { readBytes } from '../files.js';
import { decode } from '../formats/decode.js';
import { checkPath, type Path } from '../path.js';
import { writeAtomically } from '../write.js';
import { SAVED_KINDS, savedKindOf, type SavedKind } from './kinds.js';

export interface Format<Saved> {
  name: SavedKind;
  versions: readonly number[];
  /** The oldest version that can hold it, so that older releases open what they can. */
  versionOf(fit: Saved): number;
  /** Throws unless the value is whole and usable, ending its message with the remedy. */
  check(value: unknown, remedy?: string): Saved;
  isBare(value: object): boolean;
  writtenBy: string;
}

export async function save<Saved>(format: Format<Saved>, path: Path, value: Saved): Promise<void> {
  const fit = format.check(value);
  const saved = { format: format.name, version: format.versionOf(fit), fit };
  await writeAtomically(checkPath(path), `${JSON.stringify(saved)}\n`);
}

export function parseSaved<Saved>(format: Format<Saved>, bytes: Uint8Array, name: string): Saved {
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
  if (isRecord(saved) && format.isBare(saved)) return format.check(saved, remedy);
  if (!isRecord(saved) || saved.format !== format.name)
    throw foreign(`. Write one with ${format.writtenBy}.`);
  if (!format.versions.includes(saved.version as number)) {
    throw new VolgridError(
      'INVALID_FIT',
      `${name} has format version ${describe(saved.version)}, and this volgrid reads up to version ${format.versions.at(-1)}. Upgrade volgrid.`,
    );
  }
  return format.check(saved.fit, remedy);
}

/** The text and the values parsed from it are on the heap together. */
const HEAP_PER_BYTE = 2.5;

export async function load<Saved>(format: Format<Saved>, path: Path): Promise<Saved> {
  const name = checkPath(path);
  const bytes = await readBytes(name, constants.MAX_STRING_LENGTH);
  requireHeap(HEAP_PER_BYTE * bytes.length, `Opening ${name}`, 'Fit again with fewer draws');
  return parseSaved(format, bytes, name);
}
