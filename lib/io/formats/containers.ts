// What is not plain text: archives, workbooks and Parquet. Each reader is loaded only when needed.
/* eslint-disable @typescript-eslint/no-require-imports -- import() would start the slower ES module loader */
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf, VolgridError } from '../../errors.js';
import { someOf } from '../../plural.js';
import { describe } from '../../validate.js';
import type { DecimalMark } from '../cells/numbers.js';
import { badFile } from '../cells/refusals.js';
import type { Block } from '../cells/row-store.js';
import { Allowance, Outgrown } from './allowance.js';
import { CHUNK_BYTES, peek, withHead, type Chunks } from './chunks.js';
import { decodeChunks } from './decode.js';
import { blocksOfText } from './rows.js';
import type { Member } from './zip.js';

const hasSignature = (bytes: Uint8Array, hex: string): boolean =>
  Buffer.from(bytes.subarray(0, hex.length / 2)).toString('hex') === hex;
const UNPACKED = 'Once unpacked, the file';
const [GZIP, ZIP, PARQUET] = ['1f8b', '504b0304', '50415231'];
const ZIPPED = 'a zip archive or a workbook';

export const isPacked = (head: Uint8Array): boolean =>
  [GZIP, ZIP, PARQUET].some((hex) => hasSignature(head, hex));

function damage(kind: string, error: unknown): Error {
  if (error instanceof VolgridError || error instanceof Outgrown) return error;
  // A slip of a parser says nothing to a user.
  const isPlain = !(error instanceof TypeError || error instanceof RangeError);
  return new VolgridError(
    'BAD_FILE',
    `The file is ${kind} that cannot be read: it is damaged or cut short${isPlain ? ` (${messageOf(error).slice(0, 100)})` : ''}. Fetch it again, or export the data as CSV.`,
    { cause: error },
  );
}

async function* explained<T>(kind: string, items: AsyncIterable<T>): AsyncGenerator<T, void> {
  try {
    yield* items;
  } catch (error) {
    throw damage(kind, error);
  }
}

export interface FormatOptions {
  /** The rows have names in them, so there are several columns, and a space is seldom a separator. */
  hasNames?: boolean;
  sheet?: string | number;
  encoding?: string;
  decimal?: DecimalMark;
}

function gunzipped(chunks: Chunks): Chunks {
  const { createGunzip } = require('node:zlib') as typeof import('node:zlib');
  // Whoever reads the stream hears of its errors.
  const stream = pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  return withHead(explained<Uint8Array>('gzip', stream), UNPACKED);
}

function openZip(bytes: Buffer, allowance: Allowance): Map<string, Member> {
  try {
    return (require('./zip.js') as typeof import('./zip.js')).membersOf(bytes, allowance);
  } catch (error) {
    throw damage(ZIPPED, error);
  }
}

function onlyFile(members: Map<string, Member>): Member {
  const files = [...members].filter(([name]) => !/\/$|^__MACOSX\/|\.DS_Store$/.test(name));
  if (files.length === 1) return files[0][1];
  throw badFile(
    `The zip archive holds ${files.length} files (${someOf(files.map(([name]) => describe(name)))}), where one is expected. Unpack the one that you want.`,
  );
}

/** The file's rows, whatever holds them. */
export async function* blocksOf(
  given: Chunks,
  options: FormatOptions,
  allowance: Allowance,
): AsyncGenerator<Block> {
  let [head, chunks] = await peek(given);
  if (hasSignature(head, GZIP)) [head, chunks] = await peek(gunzipped(chunks));
  // Twice, for a workbook in a zip.
  for (let depth = 0; depth < 2 && hasSignature(head, ZIP); depth++) {
    const members = openZip(await buffer(chunks), allowance);
    if ([...members.keys()].some((name) => /^xl[/\\][^/\\]+\.xml$/i.test(name))) {
      const { workbookBlocks } = require('./workbook.js') as typeof import('./workbook.js');
      yield* explained(ZIPPED, workbookBlocks(members, options.sheet, allowance));
      return;
    }
    [head, chunks] = await peek(withHead(explained(ZIPPED, onlyFile(members)()), UNPACKED));
  }
  if (options.sheet !== undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      'The file is not a workbook, so it has no sheets. Leave out sheet.',
    );
  if (hasSignature(head, PARQUET)) {
    const { parquetBlocks } = require('./parquet.js') as typeof import('./parquet.js');
    yield* explained('Parquet', parquetBlocks(await buffer(chunks), allowance));
  } else {
    yield* blocksOfText(decodeChunks(chunks, options.encoding), options, allowance);
  }
}
