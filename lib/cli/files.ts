// The files that a command reads and writes, and what it must not write over.
import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { VolgridError } from '../errors.js';
import { isRegularFile, readBytes, readStream } from '../io/files.js';
import { edgesOf, SAVED_KINDS, savedKindOf, type SavedKind } from '../io/saved/kinds.js';
import { checkWritable, descriptorOf, stampOf } from '../io/write.js';
import { LIMITS } from '../limits.js';
import { usageError } from './flags.js';
import { note } from './output.js';

export async function readInput(file = '-'): Promise<Buffer> {
  if (file !== '-') return readBytes(file, LIMITS.fileBytes);
  if (process.stdin.isTTY)
    throw usageError('Name a file, or pipe one in. Add --help for the usage.');
  return readStream(process.stdin, 'Standard input', LIMITS.fileBytes);
}

/** A pipe can be read only once, and an update may have to be done again. */
const PIPED = new Map<string, Buffer>();

/** A file's path, so that a large one is not held whole; or the bytes of a pipe. */
export async function sourceOf(file = '-'): Promise<string | Buffer> {
  if (file !== '-' && isRegularFile(file)) return file;
  const bytes = PIPED.get(file) ?? (await readInput(file));
  PIPED.set(file, bytes);
  return bytes;
}

export const kindOfSource = (source: string | Buffer): SavedKind | undefined =>
  savedKindOf(typeof source === 'string' ? edgesOf(source) : source);

/** Reads prices or returns. If that fails on one of our own files, the error says which it is. */
export async function readData<Data>(
  file: string | undefined,
  read: (source: string | Buffer) => Promise<Data>,
): Promise<Data> {
  const source = await sourceOf(file);
  try {
    return await read(source);
  } catch (cause) {
    const kind = kindOfSource(source);
    if (!kind) throw cause;
    const message = `${file ?? 'Standard input'} holds ${SAVED_KINDS[kind].holds}, but this command takes prices or returns. Give it the file that was fitted.`;
    throw new VolgridError('BAD_FILE', message, { cause });
  }
}

function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return process.platform === 'win32' ? resolve(path).toLowerCase() : resolve(path);
  }
}

/** Before any work is done: an output must be writable, and must not replace another file in use. */
export function checkOutputs(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): void {
  const used = new Set(inputs.filter((path) => path !== undefined).map(identityOf));
  for (const path of outputs) {
    if (path === undefined) continue;
    if (used.has(identityOf(path)))
      throw usageError(
        `Writing ${path} would replace a file that this command uses. Choose another name.`,
      );
    checkWritable(path);
    used.add(identityOf(path));
  }
}

export const looksLikeReport = (bytes: Uint8Array): boolean =>
  /^\s*<!doctype html/i.test(new TextDecoder().decode(bytes.subarray(0, 64)));

/** `--out *.csv` would otherwise write over the first of the user's own files. */
export function checkReplaceable(
  path: string | undefined,
  isOurs: (bytes: Uint8Array) => boolean,
  kind: string,
): void {
  if (path === undefined || !isRegularFile(path) || descriptorOf(path) !== undefined) return;
  if (statSync(path).size > 0 && !isOurs(edgesOf(path))) {
    throw usageError(`${path} exists and is not ${kind}. Choose another name, or remove it first.`);
  }
}

/** Each time, some other run has got its days in. */
const MOST_REPEATS = 100;

/** Runs an update of `saved`, and again if another process has written it in the meantime. */
export async function updating(
  saved: string,
  out: string | undefined,
  work: (isInPlace: boolean) => Promise<void>,
): Promise<void> {
  const isInPlace =
    out !== undefined &&
    isRegularFile(saved) &&
    isRegularFile(out) &&
    realpathSync(out) === realpathSync(saved);
  for (let repeats = 0; ; repeats++) {
    const stamp = stampOf(saved);
    try {
      return await work(isInPlace);
    } catch (error) {
      // A file that is written in place can be read half done.
      const isOvertaken =
        error instanceof VolgridError &&
        ['FILE_CHANGED', 'INVALID_FIT'].includes(error.code) &&
        stampOf(saved) !== stamp;
      if (!isInPlace || !isOvertaken || repeats === MOST_REPEATS) throw error;
      note(`Another run has just written ${saved}, so this one starts again from that.`);
    }
  }
}
