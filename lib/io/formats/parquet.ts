// A Parquet file as rows, a group at a time, so that those which are not wanted can go.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { ColumnMetaData, Compressors } from 'hyparquet' with { 'resolution-mode': 'import' };
import type { Block } from '../cells/row-store.js';
import { badFile } from '../cells/refusals.js';
import { blockOf } from '../cells/row-store.js';
import { toCell } from '../cells/values.js';
import { Allowance } from './allowance.js';
import { blocksOfRows } from './gather.js';
import { spellersOf } from './parquet-dates.js';
import { checksumOf } from './zip.js';

const NO_PRICES = ['INTERVAL', 'BSON'];

/** LZ4's block format: runs of literal bytes, each followed by a copy of earlier ones. */
function unpackLz4(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let [from, to] = [0, 0];
  const lengthOf = (first: number): number => {
    let length = first;
    for (let more = first === 15; more; more = packed[from++] === 255) length += packed[from];
    return length;
  };
  while (from < packed.length) {
    const token = packed[from++];
    const literals = lengthOf(token >> 4);
    bytes.set(packed.subarray(from, (from += literals)), to);
    to += literals;
    if (from >= packed.length) break;
    const back = packed[from++] | (packed[from++] << 8);
    const end = to + lengthOf(token & 15) + 4;
    if (back === 0 || back > to || !(end <= size)) break;
    for (; to < end; to++) bytes[to] = bytes[to - back];
  }
  if (to !== size || from !== packed.length) throw new Error('a page of LZ4 is damaged');
  return bytes;
}

async function compressorsOf(): Promise<Compressors> {
  const zstd = await import('fzstd');
  const within = (size: number) => ({ maxOutputLength: Math.max(1, size) });
  return {
    GZIP: (page, size) => gunzipSync(page, within(size)),
    BROTLI: (page, size) => brotliDecompressSync(page, within(size)),
    LZ4_RAW: unpackLz4,
    ZSTD(page, size) {
      const bytes = new Uint8Array(size);
      let filled = 0;
      // As a stream, so that it stops at the size that was declared.
      new zstd.Decompress((chunk) => {
        bytes.set(chunk, filled);
        filled += chunk.length;
      }).push(page, true);
      return bytes.subarray(0, filled);
    },
  };
}

/** The library trusts each page's own header, so the bounds must come from those and not from the footer. */
async function requireBounded(
  file: ArrayBuffer,
  chunk: ColumnMetaData,
  rows: number,
  allowance: Allowance,
): Promise<void> {
  const { parquetHeader } = await import('hyparquet/src/column.js');
  const start = Number(chunk.dictionary_page_offset ?? 0) || Number(chunk.data_page_offset);
  const reader = {
    view: new DataView(file, start, Number(chunk.total_compressed_size)),
    offset: 0,
  };
  for (let values = 0; reader.offset < reader.view.byteLength - 1;) {
    const page = parquetHeader(reader);
    const count = (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0;
    const sizes = [count, page.compressed_page_size, page.uncompressed_page_size];
    if (!sizes.every((size) => size >= 0) || (values += count) > rows)
      throw new Error('a page has the wrong size');
    allowance.spend('unpacked', page.uncompressed_page_size);
    allowance.hold(page.dictionary_page_header?.num_values ?? 0);
    const packed = new Uint8Array(file, start + reader.offset, page.compressed_page_size);
    if (page.crc !== undefined && checksumOf(packed).readInt32LE() !== (page.crc | 0))
      throw new Error('a page fails its checksum');
    reader.offset += page.compressed_page_size;
  }
}

export async function* parquetBlocks(
  bytes: Uint8Array,
  allowance: Allowance,
): AsyncGenerator<Block> {
  const [parquet, compressors] = await Promise.all([import('hyparquet'), compressorsOf()]);
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquet.parquetMetadata(file);
  // A list, a record or a span of time holds no price, and can unpack to any size.
  const elements = parquet
    .parquetSchema(metadata)
    .children.filter(
      ({ children, element }) =>
        children.length === 0 &&
        element.repetition_type !== 'REPEATED' &&
        !NO_PRICES.includes(element.converted_type ?? ''),
    )
    .map(({ element }) => element);
  const columns = elements.map(({ name }) => name);
  const spellers = spellersOf(elements, metadata.key_value_metadata ?? []);
  yield blockOf([columns.map(toCell)]);
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    allowance.hold(columns.length * rows);
    for (const { meta_data: chunk } of group.columns) {
      if (!chunk || !columns.includes(chunk.path_in_schema[0])) continue;
      if (!['UNCOMPRESSED', 'SNAPPY', ...Object.keys(compressors)].includes(chunk.codec))
        throw badFile(
          `The Parquet file is compressed with ${chunk.codec}, which is not read. Save it with Snappy or zstd.`,
        );
      await requireBounded(file, chunk, rows, allowance);
    }
    // As arrays, since an object would lose a column called __proto__.
    let records: unknown[][] = [];
    await parquet.parquetRead({
      file,
      metadata,
      columns,
      compressors,
      rowStart,
      rowEnd: (rowStart += rows),
      onComplete: (read) => (records = read),
    });
    yield* blocksOfRows(
      records.map((record) =>
        record.map((value, k) => (value === null || value === undefined ? '' : spellers[k](value))),
      ),
    );
  }
}
