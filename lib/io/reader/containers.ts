// What is not plain text: archives, workbooks and Parquet. Each library is loaded only when needed.
import { promisify } from 'node:util';
import { messageOf, VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { FEWEST_RETURNS } from '../../model/screening.js';
import { requireHeap } from '../../native/heap.js';
import { describe } from '../../validate.js';
import { tooLarge } from '../files.js';
import type { Rows } from './cells.js';
import { toCell } from './json.js';
import type { ReadOptions } from './options.js';
import { ambiguous, badFile } from './refusals.js';

const MEMORY_PER_BYTE = 8;
const hasSignature = (bytes: Uint8Array, hex: string): boolean =>
  Buffer.from(bytes.subarray(0, hex.length / 2)).toString('hex') === hex;
const overLimit = (): VolgridError => tooLarge('Once unpacked, the file', LIMITS.fileBytes);

/** Libraries explain damage in their own terms. */
async function reading<T>(kind: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof VolgridError) throw error;
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw overLimit();
    throw badFile(
      `The file is ${kind} that cannot be read (${messageOf(error)}). Fetch it again, or export the data as CSV.`,
    );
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

async function workbookRows(bytes: Uint8Array, wanted: ReadOptions['sheet']): Promise<Rows> {
  const { default: readWorkbook } = await import('read-excel-file/node');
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
  sheet: ReadOptions['sheet'],
): Promise<Uint8Array | Rows> {
  const { unzipSync } = await import('fflate');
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

/** Of heap, for a value and then for its cell. */
const MEMORY_PER_CELL = 100;

async function parquetRows(bytes: Uint8Array): Promise<Rows> {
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
  requireHeap(
    MEMORY_PER_CELL * names.length * Number(metadata.num_rows),
    'Reading the file',
    'Keep only the columns and rows that you need',
  );
  const limit = { maxOutputLength: LIMITS.fileBytes };
  const records = await parquet.parquetReadObjects({
    file,
    metadata,
    compressors: {
      GZIP: (page) => zlib.gunzipSync(page, limit),
      BROTLI: (page) => zlib.brotliDecompressSync(page, limit),
      ZSTD: (page) => zstd.decompress(page),
    },
  });
  return [names, ...rowsOf(records.map((record) => names.map((name): unknown => record[name])))];
}

/** Rows, for a format that has its own; otherwise the bytes of the text. */
export async function unpack(
  given: Uint8Array,
  sheet: ReadOptions['sheet'],
): Promise<Uint8Array | Rows> {
  let contents: Uint8Array | Rows = given;
  if (hasSignature(given, '1f8b')) {
    const { gunzip } = await import('node:zlib');
    contents = await reading('gzip', () =>
      promisify(gunzip)(given, { maxOutputLength: LIMITS.fileBytes }),
    );
  }
  // Twice, for a workbook in a zip.
  for (
    let depth = 0;
    depth < 2 && !Array.isArray(contents) && hasSignature(contents, '504b0304');
    depth++
  ) {
    const bytes: Uint8Array = contents;
    contents = await reading('a zip archive or a workbook', () => unzipped(bytes, sheet));
  }
  if (Array.isArray(contents)) return contents;
  if (sheet !== undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      'The file is not a workbook, so it has no sheets. Leave out sheet.',
    );
  const bytes = contents;
  return hasSignature(bytes, '50415231') ? reading('Parquet', () => parquetRows(bytes)) : bytes;
}
