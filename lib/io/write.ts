// Writing a file so that nothing is lost: neither its old contents on a failure, nor its mode, its
// owner, its other names, or what else is being written to it.
import {
  accessSync,
  closeSync,
  constants,
  openSync,
  rmSync,
  fstatSync,
  fsync,
  lstatSync,
  statSync,
  writeFile as writeTo,
  type Stats,
} from 'node:fs';
import { appendFile, open, readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { VolgridError } from '../errors.js';
import { fileError } from './files.js';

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

async function writeToDescriptor(descriptor: number, contents: string): Promise<void> {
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

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const temporaries = new Set<string>();

function removeTemporaries(): void {
  for (const path of temporaries) rmSync(path, { force: true });
}

/** A host with a listener of its own decides whether it ends. Without one, the signal does what it would have. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeTemporaries();
  watchForTheEnd(false);
  process.kill(process.pid, signal);
}

function watchForTheEnd(isWanted: boolean): void {
  const change = isWanted ? 'prependListener' : 'off';
  process[change]('exit', removeTemporaries);
  for (const signal of ENDING_SIGNALS) process[change](signal, onSignal);
}

async function replace(
  target: string,
  contents: string,
  existing: Stats | undefined,
): Promise<void> {
  const temporary = join(
    dirname(target),
    `.volgrid-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
  );
  if (temporaries.add(temporary).size === 1) watchForTheEnd(true);
  try {
    // Made at once, so that a signal cannot come before it exists and yet leave it behind.
    closeSync(openSync(temporary, 'wx', existing && 0o600));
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
    await renameWhenFree(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  } finally {
    // A signal that has just come must be heard before its listener goes.
    await setImmediate();
    temporaries.delete(temporary);
    if (temporaries.size === 0) watchForTheEnd(false);
  }
}

/** The old contents keep their space until the new are written, so that they can be put back. */
async function overwrite(path: string, contents: string): Promise<void> {
  const put = async (bytes: Buffer): Promise<void> => {
    const file = await open(path, 'r+');
    try {
      await file.writeFile(bytes);
      await file.truncate(bytes.length);
      await flush(file.fd);
    } finally {
      await file.close();
    }
  };
  const old = await readFile(path);
  try {
    await put(Buffer.from(contents));
  } catch (error) {
    await put(old).catch(() => undefined);
    throw error;
  }
}

/** A bind mount, a folder that is not ours to write in, or an owner that is not ours to give. */
const CANNOT_REPLACE = ['EBUSY', 'EXDEV', 'EACCES', 'EPERM', 'EROFS', 'EINVAL', 'ENOTSUP'];

/** Where it can be replaced, the file holds either its old contents or all of the new, whatever happens. */
export async function writeAtomically(path: string, contents: string): Promise<void> {
  const existing = checkWritable(path);
  const descriptor = descriptorOf(path);
  try {
    if (descriptor !== undefined) {
      await writeToDescriptor(descriptor, contents);
    } else if (existing ? !existing.isFile() : lstatSync(path, { throwIfNoEntry: false })) {
      // Renaming would replace the device, the pipe or the link to nothing.
      await writeFile(path, contents);
    } else if (!existing) {
      await replace(path, contents, undefined);
    } else if (existing.nlink > 1) {
      await overwrite(path, contents);
    } else {
      await replace(await realpath(path), contents, existing).catch((error: unknown) => {
        if (!CANNOT_REPLACE.includes(codeOf(error))) throw error;
        return overwrite(path, contents);
      });
    }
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
