// What is not plain text: archives, workbooks and Parquet. Each library is loaded only when needed.
/* eslint-disable @typescript-eslint/no-require-imports -- fflate's ES module clashes with the usual banner of a bundle */
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type readXlsxFile from 'read-excel-file/node' with { 'resolution-mode': 'import' };
import { messageOf, VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { requireHeap } from '../../native/heap.js';
import { FEWEST_RETURNS } from '../../series/screening.js';
import { describe } from '../../validate.js';
import type { Rows } from '../cells/cells.js';
import type { DecimalMark } from '../cells/numbers.js';
import { ambiguous, badFile } from '../cells/refusals.js';
import { blockOf, type Block } from '../cells/row-store.js';
import { tooLarge } from '../files.js';
import { CHUNK_BYTES, chunksOf, peek, withHead, type Chunks } from './chunks.js';
import { decodeChunks } from './decode.js';
import { blocksOfRows, requireHeapToRead } from './gather.js';
import { toCell } from './json.js';
import { blocksOfText } from './rows.js';

type Workbooks = { default: typeof readXlsxFile };

const MEMORY_PER_BYTE = 8;
const hasSignature = (bytes: Uint8Array, hex: string): boolean =>
  Buffer.from(bytes.subarray(0, hex.length / 2)).toString('hex') === hex;
const UNPACKED = 'Once unpacked, the file';
const overLimit = (): VolgridError => tooLarge(UNPACKED, LIMITS.fileBytes);
const [GZIP, ZIP, PARQUET] = ['1f8b', '504b0304', '50415231'];

export const isPacked = (head: Uint8Array): boolean =>
  [GZIP, ZIP, PARQUET].some((hex) => hasSignature(head, hex));

/** Libraries explain damage in their own terms. */
function damage(kind: string, error: unknown): VolgridError {
  if (error instanceof VolgridError) return error;
  if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return overLimit();
  return badFile(
    `The file is ${kind} that cannot be read (${messageOf(error)}). Fetch it again, or export the data as CSV.`,
  );
}

async function* explained<T>(kind: string, items: AsyncIterable<T>): AsyncGenerator<T, void> {
  try {
    yield* items;
  } catch (error) {
    throw damage(kind, error);
  }
}

function rowsOf(values: readonly (readonly unknown[])[]): Rows {
  const cellOf = (value: unknown): string => {
    if (value instanceof Date) {
      // A workbook's times are fractions of a day, a little off the second.
      const instant = Math.round(value.getTime() / 1000) * 1000;
      return Number.isNaN(instant)
        ? '#N/A'
        : new Date(instant).toISOString().replace('T00:00:00.000Z', '');
    }
    return value === null || value === undefined
      ? ''
      : typeof value === 'bigint'
        ? String(value)
        : toCell(value);
  };
  return values.map((row) => row.map(cellOf));
}

interface FormatOptions {
  sheet?: string | number;
  encoding?: string;
  decimal?: DecimalMark;
}

async function workbookRows(bytes: Uint8Array, wanted: FormatOptions['sheet']): Promise<Rows> {
  const { default: readWorkbook } = require('read-excel-file/node') as Workbooks;
  const sheets = await readWorkbook(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  const names = sheets.map(({ sheet }) => describe(sheet)).join(', ');
  if (wanted !== undefined) {
    const chosen =
      sheets.find(({ sheet }) => sheet === wanted) ??
      sheets.find((_, k) => String(k + 1) === String(wanted));
    if (chosen) return rowsOf(chosen.data);
    throw new VolgridError(
      'INVALID_OPTION',
      `The workbook has no sheet ${describe(wanted)}. Choose from: ${names}.`,
    );
  }
  // A far shorter sheet is a cover or notes.
  const longest = Math.max(...sheets.map(({ data }) => data.length));
  const tables = sheets.filter(({ data }) => data.length >= Math.min(FEWEST_RETURNS, longest));
  if (tables.length === 1) return rowsOf(tables[0].data);
  throw ambiguous(`${tables.length} sheets could hold the series.`, 'sheet', `one of: ${names}`);
}

async function unzipped(
  bytes: Uint8Array,
  sheet: FormatOptions['sheet'],
): Promise<Uint8Array | Rows> {
  const { unzipSync } = require('fflate') as typeof import('fflate');
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
  const total = sum([...sizes.values()]);
  if (total > LIMITS.fileBytes) throw overLimit();
  if (sizes.has('xl/workbook.xml')) {
    requireHeap(MEMORY_PER_BYTE * total, 'Reading the workbook', 'Save the sheet as CSV');
    return workbookRows(bytes, sheet);
  }
  const files = [...sizes.keys()].filter((name) => !/\/$|^__MACOSX\/|\.DS_Store$/.test(name));
  if (files.length === 1)
    return unzipSync(bytes, { filter: ({ name }) => name === files[0] })[files[0]];
  throw badFile(
    `The zip archive holds ${files.length} files (${files.slice(0, 5).map(describe).join(', ')}), where one is expected. Unpack the one that you want.`,
  );
}

/** The heap that a value takes, and then its cell. */
const MEMORY_PER_CELL = 100;

/** A group of rows at a time, so that those which are not wanted can go. */
async function* parquetBlocks(bytes: Uint8Array): AsyncGenerator<Block> {
  const [parquet, zstd, zlib] = await Promise.all([
    import('hyparquet'),
    import('fzstd'),
    import('node:zlib'),
  ]);
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquet.parquetMetadata(file);
  if (sum(metadata.row_groups.map((group) => Number(group.total_byte_size))) > LIMITS.fileBytes)
    throw overLimit();
  const names = parquet.parquetSchema(metadata).children.map(({ element }) => element.name);
  const limit = { maxOutputLength: LIMITS.fileBytes };
  yield blockOf([names]);
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    requireHeapToRead(MEMORY_PER_CELL * names.length * (rowEnd - rowStart));
    const records = await parquet.parquetReadObjects({
      file,
      metadata,
      rowStart,
      rowEnd,
      compressors: {
        GZIP: (page) => zlib.gunzipSync(page, limit),
        BROTLI: (page) => zlib.brotliDecompressSync(page, limit),
        ZSTD: (page) => zstd.decompress(page),
      },
    });
    yield* blocksOfRows(
      rowsOf(records.map((record) => names.map((name): unknown => record[name]))),
    );
    rowStart = rowEnd;
  }
}

async function gunzipped(chunks: Chunks): Promise<Chunks> {
  const { createGunzip } = await import('node:zlib');
  // Whoever reads the stream hears of its errors.
  const stream = pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  return withHead(explained<Uint8Array>('gzip', stream), UNPACKED);
}

/** The file's rows, whatever holds them. */
export async function* blocksOf(given: Chunks, options: FormatOptions): AsyncGenerator<Block> {
  let [head, chunks] = await peek(given);
  if (hasSignature(head, GZIP)) [head, chunks] = await peek(await gunzipped(chunks));
  // Twice, for a workbook in a zip.
  for (let depth = 0; depth < 2 && hasSignature(head, ZIP); depth++) {
    const contents = await unzipped(await buffer(chunks), options.sheet).catch((error: unknown) => {
      throw damage('a zip archive or a workbook', error);
    });
    if (Array.isArray(contents)) {
      yield* blocksOfRows(contents);
      return;
    }
    [head, chunks] = await peek(chunksOf(contents));
  }
  if (options.sheet !== undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      'The file is not a workbook, so it has no sheets. Leave out sheet.',
    );
  yield* hasSignature(head, PARQUET)
    ? explained('Parquet', parquetBlocks(await buffer(chunks)))
    : blocksOfText(decodeChunks(chunks, options.encoding), options.decimal);
}
