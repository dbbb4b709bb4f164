// Collects a file's blocks into one store, letting go of unwanted rows as they come.
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { SAMPLE_ROWS, type Rows } from '../cells/cells.js';
import { indicesUpTo, keep } from '../cells/indices.js';
import {
  blockOf,
  rowIn,
  rowsIn,
  RowStore,
  type Block,
  type NumberedBlock,
} from '../cells/row-store.js';
import { Allowance, requireHeapToRead, requireWidth } from './allowance.js';

/** The limit on returns, with room for headers and footers. */
const MOST_ROWS = LIMITS.returns + 1000;
/** The heap that the later steps take for a row. The cells themselves are outside it. */
const BYTES_PER_ROW = 60;
/** They hold the titles and headers, and show what else a column has. */
const ALWAYS_KEPT = 200;
const ROWS_PER_BLOCK = 10_000;

export function* blocksOfRows(rows: Rows): Generator<Block> {
  for (let start = 0; start < rows.length; start += ROWS_PER_BLOCK)
    yield blockOf(rows.slice(start, start + ROWS_PER_BLOCK));
}

export async function gather(
  blocks: AsyncIterable<Block>,
  allowance: Allowance,
  wanted?: (block: Block, row: number) => boolean,
): Promise<RowStore> {
  const parts: NumberedBlock[] = [];
  let [seen, kept, widest] = [0, 0, 0];
  for await (const block of blocks) {
    const { bytes, starts, firstCells } = block;
    allowance.spend('text', bytes.length);
    // An empty row is work too.
    allowance.spend('cells', Math.max(starts.length, firstCells.length));
    for (let row = 1; row < firstCells.length; row++)
      widest = Math.max(widest, firstCells[row] - firstCells[row - 1]);
    requireWidth(widest);
    let rows = indicesUpTo(rowsIn(block));
    if (wanted) rows = keep(rows, (row) => seen + row < ALWAYS_KEPT || wanted(block, row));
    const part =
      rows.length < rowsIn(block) ? blockOf(Array.from(rows, (row) => rowIn(block, row))) : block;
    for (let k = 0; k < rows.length; k++) rows[k] += seen + 1;
    parts.push([part, rows]);
    seen += rowsIn(block);
    kept += rows.length;
    if (kept > MOST_ROWS) {
      throw new VolgridError(
        'LIMIT_EXCEEDED',
        `The file has over ${LIMITS.returns} rows, which is the limit. Use a part of it.`,
      );
    }
    requireHeapToRead(BYTES_PER_ROW * kept);
  }
  // The later steps make strings of a sample of the rows.
  allowance.hold(widest * Math.min(kept, SAMPLE_ROWS));
  return RowStore.of(parts);
}
