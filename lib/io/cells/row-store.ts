// A file's cells, kept as its bytes and the places where they start. Strings would take ten times the memory.
import { filled } from '../../math/linear.js';
import { clean, sampledPlaces, type Rows } from './cells.js';
import { indicesWhere, picked, type Indices } from './indices.js';

/** Some whole rows. One character follows each cell. */
export interface Block {
  /** UTF-8. */
  bytes: Buffer;
  /** Where each cell starts in the bytes, and the one that would follow the last. */
  starts: Int32Array;
  /** Where each row starts among the cells, and the one that would follow the last. */
  firstCells: Int32Array;
  /** The cells still have their quotes and spaces. */
  isRaw: boolean;
}

/** A block, and the number in the file of each of its rows. */
export type NumberedBlock = [Block, numbers: Int32Array];

export interface Place {
  bytes: Buffer;
  from: number;
  to: number;
}

export const rowsIn = (block: Block): number => block.firstCells.length - 1;

export function blockOf(rows: Rows): Block {
  const cells = rows.flat();
  const text = cells.join(',');
  const bytes = Buffer.from(text);
  const sizeOf = (cell: string): number =>
    bytes.length === text.length ? cell.length : Buffer.byteLength(cell);
  const starts = new Int32Array(cells.length + 1);
  cells.forEach((cell, k) => (starts[k + 1] = starts[k] + sizeOf(cell) + 1));
  const firstCells = new Int32Array(rows.length + 1);
  rows.forEach((row, k) => (firstCells[k + 1] = firstCells[k] + row.length));
  return { bytes, starts, firstCells, isRaw: false };
}

const QUOTE = 34;

/** The width of the quote on each side of a cell. */
const quotesOf = ({ bytes, starts, isRaw }: Block, index: number): number =>
  isRaw && bytes[starts[index]] === QUOTE ? 1 : 0;

/** A long file repeats its tickers on every row, and making a string takes longer than all else. These are known by their bytes. */
const WORDS = { known: new Map<number, string>(), most: 4096, bytes: 6, firstLetter: 65 };

function cellIn(block: Block, index: number): string {
  const { bytes, starts, isRaw } = block;
  const from = starts[index];
  const size = starts[index + 1] - 1 - from;
  if (!isRaw || size < 1 || size > WORDS.bytes || bytes[from] < WORDS.firstLetter)
    return textIn(block, index);
  const key = bytes.readUIntLE(from, size);
  let word = WORDS.known.get(key);
  if (word === undefined) {
    if (WORDS.known.size === WORDS.most) WORDS.known.clear();
    WORDS.known.set(key, (word = textIn(block, index)));
  }
  return word;
}

function textIn(block: Block, index: number): string {
  const { bytes, starts, isRaw } = block;
  const quotes = quotesOf(block, index);
  const cell = bytes.toString('utf8', starts[index] + quotes, starts[index + 1] - 1 - quotes);
  return isRaw ? clean(cell) : cell;
}

export function rowIn(block: Block, row: number): string[] {
  const first = block.firstCells[row];
  return filled(block.firstCells[row + 1] - first, (column) => cellIn(block, first + column));
}

export function textOfRow({ bytes, starts, firstCells }: Block, row: number): string {
  return bytes.toString('utf8', starts[firstCells[row]], starts[firstCells[row + 1]]);
}

export class RowStore {
  private constructor(
    private readonly blocks: readonly Block[],
    private readonly blockOfRow: Int32Array,
    private readonly placeOfRow: Int32Array,
    /** The number of each row in the file, from 1. */
    readonly numbers: Int32Array,
  ) {}

  static of(parts: readonly NumberedBlock[]): RowStore {
    const length = parts.reduce((total, [block]) => total + rowsIn(block), 0);
    const [blockOfRow, placeOfRow, numbers] = filled(3, () => new Int32Array(length));
    let row = 0;
    parts.forEach(([, own], index) => {
      numbers.set(own, row);
      blockOfRow.fill(index, row, row + own.length);
      for (let place = 0; place < own.length; place++) placeOfRow[row++] = place;
    });
    return new RowStore(
      parts.map(([block]) => block),
      blockOfRow,
      placeOfRow,
      numbers,
    );
  }

  get length(): number {
    return this.numbers.length;
  }

  widthOf(row: number): number {
    const { firstCells } = this.blocks[this.blockOfRow[row]];
    return firstCells[this.placeOfRow[row] + 1] - firstCells[this.placeOfRow[row]];
  }

  /** Without the empty cells at its end: 0 for a blank row. */
  filledWidthOf(row: number): number {
    let width = this.widthOf(row);
    while (width > 0 && this.cell(row, width - 1) === '') width--;
    return width;
  }

  /** Empty beyond the row's end. */
  cell(row: number, column: number): string {
    const block = this.blocks[this.blockOfRow[row]];
    const index = block.firstCells[this.placeOfRow[row]] + column;
    return index < block.firstCells[this.placeOfRow[row] + 1] ? cellIn(block, index) : '';
  }

  /** Where a cell stands, within any quotes. Its spaces are not trimmed. */
  locate(row: number, column: number): Place {
    const block = this.blocks[this.blockOfRow[row]];
    const { bytes, starts, firstCells } = block;
    const index = firstCells[this.placeOfRow[row]] + column;
    const isThere = index < firstCells[this.placeOfRow[row] + 1];
    const quotes = isThere ? quotesOf(block, index) : 0;
    return {
      bytes,
      from: isThere ? starts[index] + quotes : 0,
      to: isThere ? starts[index + 1] - 1 - quotes : 0,
    };
  }

  /** No cells beyond either end. */
  at(row: number): string[] {
    const isInside = row >= 0 && row < this.length;
    return isInside ? rowIn(this.blocks[this.blockOfRow[row]], this.placeOfRow[row]) : [];
  }

  /** The first row that passes, or -1. */
  find(test: (row: number) => unknown): number {
    for (let row = 0; row < this.length; row++) if (test(row)) return row;
    return -1;
  }

  findAll(test: (row: number) => unknown): Indices {
    return indicesWhere(this.length, test);
  }

  sample(): Rows {
    return sampledPlaces(this.length).map((row) => this.at(row));
  }

  /** The rows must be ascending. */
  pick(rows: Indices): RowStore {
    const [blockOfRow, placeOfRow, numbers] = [this.blockOfRow, this.placeOfRow, this.numbers].map(
      (all) => picked(all, rows),
    );
    return new RowStore(this.blocks, blockOfRow, placeOfRow, numbers);
  }
}
