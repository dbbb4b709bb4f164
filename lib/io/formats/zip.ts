// Zip archives, read from their directory, with every member's checksum and size verified.
import { createGunzip, gzipSync } from 'node:zlib';
import { badFile } from '../cells/refusals.js';
import { Allowance } from './allowance.js';
import { CHUNK_BYTES, chunksOfBytes } from './chunks.js';

const MARKS = { end: 0x06054b50, locator: 0x07064b50, listed: 0x02014b50, local: 0x04034b50 };
/** A field with this value has its true one in the 64-bit extension. */
const ELSEWHERE = 0xffffffff;
const METHODS = { stored: 0, deflated: 8 };
const GZIP_HEADER = Buffer.from('1f8b0800000000000003', 'hex');

/** Gives its bytes, and throws at their end if they are not those that were packed. */
export type Member = () => AsyncIterable<Uint8Array>;

function directoryStart(zip: Buffer): number {
  const mark = Buffer.alloc(4);
  mark.writeUInt32LE(MARKS.end);
  const end = zip.lastIndexOf(mark);
  if (end < 0) throw new Error('its end is missing');
  if (end < 20 || zip.readUInt32LE(end - 20) !== MARKS.locator) return zip.readUInt32LE(end + 16);
  return Number(zip.readBigUInt64LE(Number(zip.readBigUInt64LE(end - 12)) + 48));
}

/** `values` are the size, the packed size and the place, in the extension's own order. */
function widened(values: number[], extras: Buffer): number[] {
  let at = 0;
  while (at + 4 <= extras.length && extras.readUInt16LE(at) !== 1)
    at += 4 + extras.readUInt16LE(at + 2);
  at -= 4;
  return values.map((value) =>
    value === ELSEWHERE ? Number(extras.readBigUInt64LE((at += 8))) : value,
  );
}

/** The CRC-32 and the size, which end a gzip stream. Node has no other way to them before 20.15. */
export const checksumOf = (bytes: Uint8Array): Buffer => gzipSync(bytes, { level: 0 }).subarray(-8);

/** A gzip stream ends with the same checksum and size, so zlib can verify both. */
function unpacked(
  packed: Buffer,
  method: number,
  trailer: Buffer,
): AsyncIterable<Uint8Array> | Iterable<Uint8Array> {
  if (method === METHODS.stored) {
    if (!checksumOf(packed).equals(trailer)) throw new Error('incorrect data check');
    return chunksOfBytes(packed);
  }
  if (method !== METHODS.deflated)
    throw badFile(
      'The zip archive is packed by a method other than the usual one. Unpack it first.',
    );
  return createGunzip({ chunkSize: CHUNK_BYTES }).end(
    Buffer.concat([GZIP_HEADER, packed, trailer]),
  );
}

export function membersOf(zip: Buffer, allowance: Allowance): Map<string, Member> {
  const members = new Map<string, Member>();
  for (let next = directoryStart(zip); zip.readUInt32LE(next) === MARKS.listed;) {
    const entry = zip.subarray(next);
    const [nameSize, extrasSize, commentSize] = [28, 30, 32].map((at) => entry.readUInt16LE(at));
    const name = entry.subarray(46, 46 + nameSize);
    const extras = entry.subarray(46 + nameSize, 46 + nameSize + extrasSize);
    const [size, packedSize, place] = widened(
      [24, 20, 42].map((at) => entry.readUInt32LE(at)),
      extras,
    );
    const local = zip.subarray(place);
    if (
      local.readUInt32LE(0) !== MARKS.local ||
      !local.subarray(30, 30 + local.readUInt16LE(26)).equals(name)
    )
      throw new Error('its directory does not match its contents');
    const start = 30 + nameSize + local.readUInt16LE(28);
    async function* chunks(): AsyncGenerator<Uint8Array> {
      if (entry[8] & 1) throw badFile('The zip archive has a password. Unpack it first.');
      allowance.spend('unpacked', size);
      const trailer = Buffer.concat([entry.subarray(16, 20)], 8);
      trailer.writeUInt32LE(size, 4);
      let left = size;
      for await (const chunk of unpacked(
        local.subarray(start, start + packedSize),
        entry.readUInt16LE(10),
        trailer,
      )) {
        if ((left -= chunk.length) < 0) throw new Error('incorrect length check');
        yield chunk;
      }
    }
    members.set(name.toString(), chunks);
    next += 46 + nameSize + extrasSize + commentSize;
  }
  return members;
}
