// Writing a file so that nothing is lost: neither its old contents on a failure, nor its mode, its
// owner, its other names, or what else is being written to it.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  fsync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  openSync,
  statSync,
  writeFile as writeTo,
  writeFileSync,
  type BigIntStats,
  type Stats,
} from 'node:fs';
import { appendFile, open, readFile, realpath, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { VolgridError } from '../errors.js';
import { fileError } from './files.js';
import { clearOthers, withTemporary } from './temporaries.js';

type Contents = string | Uint8Array;

/** Yarn's file handles have no sync(). */
const flush = promisify(fsync);

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

/** The descriptor, if the path leads to a file that this process was given to write to. */
export function descriptorOf(path: string): number | undefined {
  const numbered = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path);
  if (numbered) return Number(numbered[1]);
  return [1, 2].find((descriptor) => {
    try {
      const [own, named] = [fstatSync(descriptor), statSync(path)];
      return own.ino !== 0 && own.dev === named.dev && own.ino === named.ino;
    } catch {
      return false;
    }
  });
}

async function writeToDescriptor(descriptor: number, contents: Contents): Promise<void> {
  const stream = [undefined, process.stdout, process.stderr][descriptor];
  if (!stream) return promisify(writeTo)(descriptor, contents);
  await new Promise<void>((resolve, reject) => {
    stream.write(contents, (error) => {
      // A reader that has left wants no more.
      if (error && codeOf(error) !== 'EPIPE') reject(error);
      else resolve();
    });
  });
}

const ANY_WRITE = 0o222;

/** What is at the path now, once it is known that it may be written. */
export function checkWritable(path: string): Stats | undefined {
  try {
    if (descriptorOf(path) !== undefined) return undefined;
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw Object.assign(new Error('a folder'), { code: 'EISDIR' });
    if (!existing && !statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
      throw new VolgridError(
        'FILE_ERROR',
        `Cannot write ${path}: there is no such folder. Create it first.`,
      );
    // The system lets root write to anything.
    if (existing && (existing.mode & ANY_WRITE) === 0)
      throw new VolgridError(
        'FILE_ERROR',
        `Cannot write ${path}: it is read-only. Change its mode, or choose another name.`,
      );
    accessSync(existing ? path : dirname(path), constants.W_OK);
    return existing;
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Windows cannot replace a file while a reader or a virus scanner has it open, so it waits these milliseconds. */
const RENAME_PAUSES = process.platform === 'win32' ? [10, 40, 150, 300, 500] : [];

async function renameWhenFree(from: string, to: string): Promise<void> {
  for (const pause of RENAME_PAUSES) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error))) throw error;
      await setTimeout(pause);
    }
  }
  await rename(from, to);
}

/** It tells one state of a file from any other. */
export type Stamp = string;

const stampFrom = ({ ino, size, mtimeNs }: BigIntStats): Stamp => `${ino} ${size} ${mtimeNs}`;

/** Empty if there is no such file. */
export function stampOf(path: string): Stamp {
  try {
    return stampFrom(statSync(path, { bigint: true }));
  } catch {
    return '';
  }
}

function requireUnchanged(path: string, expected: Stamp | undefined): void {
  if (expected === undefined || stampOf(path) === expected) return;
  throw new VolgridError(
    'FILE_CHANGED',
    `${path} has changed since it was read, so it was left as it is. Load it again, and repeat the update.`,
  );
}

const MOST_ATTEMPTS = 30;
const LONGEST_BACKOFF_MS = 100;

/** Writes again whenever a rival has removed the temporary file. */
async function despiteRivals(
  target: string,
  expected: Stamp | undefined,
  mode: number | undefined,
  write: (temporary: string) => Promise<Stamp>,
): Promise<Stamp> {
  for (let attempt = 1; ; attempt++) {
    requireUnchanged(target, expected);
    try {
      return await withTemporary(target, { isUpdate: expected !== undefined, mode }, write);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || attempt === MOST_ATTEMPTS) throw error;
    }
    await setTimeout(Math.random() * LONGEST_BACKOFF_MS);
  }
}

function replace(
  target: string,
  contents: Contents,
  existing: Stats | undefined,
  expected: Stamp | undefined,
): Promise<Stamp> {
  return despiteRivals(target, expected, existing && 0o600, async (temporary) => {
    const file = await open(temporary, 'r+');
    try {
      await file.writeFile(contents);
      if (existing) {
        await file.chown(existing.uid, existing.gid);
        await file.chmod(existing.mode);
      }
      await flush(file.fd);
    } finally {
      await file.close();
    }
    const stamp = stampOf(temporary);
    await clearOthers(temporary);
    requireUnchanged(target, expected);
    await renameWhenFree(temporary, target);
    return stamp;
  });
}

/** The old contents keep their space until the new are written, so that they can be put back. */
async function overwrite(
  path: string,
  contents: Contents,
  expected: Stamp | undefined,
): Promise<Stamp> {
  // No other work may come between the confirmation and the writing.
  const put = (bytes: Uint8Array): void => {
    const descriptor = openSync(path, 'r+');
    try {
      writeFileSync(descriptor, bytes);
      ftruncateSync(descriptor, bytes.length);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  };
  const [old, bytes] = [await readFile(path), Buffer.from(contents)];
  const write = (claim?: string): Stamp => {
    requireUnchanged(path, expected);
    if (claim !== undefined) statSync(claim);
    try {
      put(bytes);
    } catch (error) {
      put(old);
      throw error;
    }
    return stampOf(path);
  };
  return despiteRivals(path, expected, undefined, async (claim) => {
    await clearOthers(claim);
    return write(claim);
  }).catch((error: unknown) => {
    if (!CANNOT_REPLACE.includes(codeOf(error))) throw error;
    return write();
  });
}

/** A bind mount, a folder that is not ours to write in, or an owner that is not ours to give. */
const CANNOT_REPLACE = ['EBUSY', 'EXDEV', 'EACCES', 'EPERM', 'EROFS', 'EINVAL', 'ENOTSUP'];

/**
 * Where it can be replaced, the file holds either its old contents or all of the new, whatever happens.
 * With `expected`, it is replaced only if it still has that stamp. Gives its new one.
 */
export async function writeAtomically(
  path: string,
  contents: Contents,
  expected?: Stamp,
): Promise<Stamp> {
  const existing = checkWritable(path);
  const descriptor = descriptorOf(path);
  try {
    if (descriptor !== undefined) {
      await writeToDescriptor(descriptor, contents);
    } else if (existing ? !existing.isFile() : lstatSync(path, { throwIfNoEntry: false })) {
      // Renaming would replace the device, the pipe or the link to nothing.
      await writeFile(path, contents);
    } else if (!existing) {
      return await replace(path, contents, undefined, expected);
    } else {
      const target = await realpath(path);
      if (existing.nlink > 1) return await overwrite(target, contents, expected);
      return await replace(target, contents, existing, expected).catch((error: unknown) => {
        if (!CANNOT_REPLACE.includes(codeOf(error))) throw error;
        return overwrite(target, contents, expected);
      });
    }
    return stampOf(path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

export async function appendTo(path: string, contents: string): Promise<void> {
  const descriptor = descriptorOf(path);
  try {
    await (descriptor === undefined
      ? appendFile(path, contents)
      : writeToDescriptor(descriptor, contents));
  } catch (error) {
    throw fileError('write', path, error);
  }
}
