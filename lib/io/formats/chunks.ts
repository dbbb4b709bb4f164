// Bytes a piece at a time, so that a large file need not be held whole.
import { createReadStream } from 'node:fs';
import { LIMITS } from '../../limits.js';
import { fileError, sizeOf, tooLarge } from '../files.js';

export type Chunks = AsyncGenerator<Uint8Array, void>;

export const CHUNK_BYTES = 2 ** 18;
/** Enough to show a file's kind, encoding and layout. */
const HEAD_BYTES = 2 ** 20;

async function* chunksOfFile(path: string): Chunks {
  try {
    if ((await sizeOf(path)) > LIMITS.fileBytes) throw tooLarge(path, LIMITS.fileBytes);
    yield* createReadStream(path, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Uint8Array>;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export function* chunksOfBytes(bytes: Uint8Array): Generator<Uint8Array> {
  if (bytes.length > LIMITS.fileBytes) throw tooLarge('The data', LIMITS.fileBytes);
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    yield bytes.subarray(start, start + CHUNK_BYTES);
}

/** The same bytes, within the size limit. There is always a first chunk, and it is the file's head. */
export async function* withHead(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  name: string,
): Chunks {
  let head: Uint8Array[] | undefined = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > LIMITS.fileBytes) throw tooLarge(name, LIMITS.fileBytes);
    if (!head) yield chunk;
    else if (head.push(chunk) && size >= HEAD_BYTES) {
      yield Buffer.concat(head);
      head = undefined;
    }
  }
  if (head) yield Buffer.concat(head);
}

export function chunksOf(source: string | Uint8Array): Chunks {
  return typeof source === 'string'
    ? withHead(chunksOfFile(source), source)
    : withHead(chunksOfBytes(source), 'The data');
}

/** The head, and all the chunks again. */
export async function peek(chunks: Chunks): Promise<[head: Uint8Array, all: Chunks]> {
  const head = (await chunks.next()).value ?? new Uint8Array();
  async function* all(): Chunks {
    yield head;
    yield* chunks;
  }
  return [head, all()];
}

/** Not for a pipe, which can be read only once. */
export async function headOf(source: string | Uint8Array): Promise<Uint8Array> {
  const chunks = chunksOf(source);
  const [head] = await peek(chunks);
  await chunks.return();
  return head;
}
