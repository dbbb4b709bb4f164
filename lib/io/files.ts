// Reading whole files, with errors that a person can act on.
import { createReadStream, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { messageOf, VolgridError } from '../errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'there is no such folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check its owner and mode.',
  EPERM: 'permission is denied. Check its owner and mode.',
  EROFS: 'its file system is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space.',
  EBUSY: 'another program has it locked. Close it there.',
};

export function fileError(verb: 'read' | 'write', path: string, cause: unknown): VolgridError {
  if (cause instanceof VolgridError) return cause;
  const reason = CAUSES[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new VolgridError('FILE_ERROR', `Cannot ${verb} ${path}: ${reason}`, { cause });
}

export function tooLarge(name: string, limit: number): VolgridError {
  const message = `${name} is over the limit of ${limit / 2 ** 20} MiB. Keep only the columns and rows that you need.`;
  return new VolgridError('LIMIT_EXCEEDED', message);
}

export async function readStream(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  limit: number,
): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) throw tooLarge(name, limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function isRegularFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Nothing, for a pipe or for a file that cannot be read. */
export async function sizeOf(path: string): Promise<number> {
  const info = await stat(path).catch(() => undefined);
  return info?.isFile() ? info.size : 0;
}

export async function readBytes(path: string, limit: number): Promise<Buffer> {
  try {
    const info = await stat(path);
    if (info.size > limit) throw tooLarge(path, limit);
    // A pipe has no size until it has been read.
    return info.isFile()
      ? await readFile(path)
      : await readStream(createReadStream(path), path, limit);
  } catch (error) {
    throw fileError('read', path, error);
  }
}
