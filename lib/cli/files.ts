// The files that a command reads and writes, and what it must not write over.
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { VolgridError } from '../errors.js';
import { isRegularFile, readBytes, readStream } from '../io/files.js';
import { headOf } from '../io/formats/chunks.js';
import { opensAsObject, SAVED_KINDS, savedKindOf } from '../io/saved/kinds.js';
import { checkWritable, descriptorOf } from '../io/write.js';
import { LIMITS } from '../limits.js';
import { usageError } from './flags.js';

export async function readInput(file = '-'): Promise<Buffer> {
  if (file !== '-') return readBytes(file, LIMITS.fileBytes);
  if (process.stdin.isTTY)
    throw usageError('Name a file, or pipe one in. Add --help for the usage.');
  return readStream(process.stdin, 'Standard input', LIMITS.fileBytes);
}

/** A file's path, so that a large one is not held whole; or the bytes of a pipe. */
export const sourceOf = async (file: string | undefined): Promise<string | Buffer> =>
  file !== undefined && file !== '-' && isRegularFile(file) ? file : readInput(file);

/** The bytes of a pipe, or of a file that could be a saved fit. */
export async function bytesIfObject(source: string | Buffer): Promise<Buffer | undefined> {
  if (typeof source !== 'string') return source;
  return opensAsObject(await headOf(source)) ? readInput(source) : undefined;
}

/** Reads prices or returns. If that fails on one of our own files, the error says which it is. */
export async function readData<Data>(
  file: string | undefined,
  bytes: Buffer | undefined,
  read: (source: string | Buffer) => Promise<Data>,
): Promise<Data> {
  const source = bytes ?? (await sourceOf(file));
  try {
    return await read(source);
  } catch (cause) {
    const whole = await bytesIfObject(source);
    const kind = whole && savedKindOf(whole);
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

export const looksLikeReport = (bytes: Buffer): boolean =>
  /^\s*<!doctype html/i.test(bytes.toString('utf8', 0, 64));

/** `--out *.csv` would otherwise write over the first of the user's own files. */
export function checkReplaceable(
  path: string | undefined,
  isOurs: (bytes: Buffer) => boolean,
  kind: string,
): void {
  if (path === undefined || !isRegularFile(path) || descriptorOf(path) !== undefined) return;
  const { size } = statSync(path);
  if (size > LIMITS.fileBytes || (size > 0 && !isOurs(readFileSync(path)))) {
    throw usageError(`${path} exists and is not ${kind}. Choose another name, or remove it first.`);
  }
}
