// The one bound on reading. It counts what a file becomes, since a few kilobytes can unpack to anything.
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { requireHeap } from '../../native/heap.js';
import { tooLarge } from '../files.js';

/** Thrown when a file proves too much work for the thread that is reading it. */
export class Outgrown extends Error {}

const MOST_CELLS = 100_000_000;
/** A spreadsheet has 16,384 columns. */
const WIDEST_ROW = 20_000;
/** The heap that a cell takes while it is a value, and then a string. */
const HEAP_PER_CELL = 100;

const overLimit = (cause: string): VolgridError =>
  new VolgridError(
    'LIMIT_EXCEEDED',
    `${cause}, which is the limit. Keep only the columns and rows that you need.`,
  );

export function requireHeapToRead(bytes: number): void {
  requireHeap(bytes, 'Reading the file', 'Keep only the columns and rows that you need');
}

export function requireWidth(cells: number): void {
  if (cells > WIDEST_ROW) throw overLimit(`A row of the file has over ${WIDEST_ROW} cells`);
}

export class Allowance {
  private readonly spent = { unpacked: 0, text: 0, cells: 0 };

  /** Past `bytesHere`, it throws Outgrown. */
  constructor(private readonly bytesHere = Infinity) {}

  /** Call it before the work, wherever the size is known beforehand. */
  spend(what: 'unpacked' | 'text' | 'cells', amount: number): void {
    const total = (this.spent[what] += amount);
    if (what === 'cells' && !(total <= MOST_CELLS))
      throw overLimit(`The file has over ${MOST_CELLS} cells`);
    if (what !== 'cells' && !(total <= LIMITS.fileBytes))
      throw tooLarge('Once unpacked, the file', LIMITS.fileBytes);
    if (total > this.bytesHere) throw new Outgrown();
  }

  /** For cells that are all made at once. */
  hold(cells: number): void {
    if (cells > Math.min(MOST_CELLS, this.bytesHere / 4)) {
      if (this.bytesHere < Infinity) throw new Outgrown();
      throw overLimit(`The file has over ${MOST_CELLS} cells`);
    }
    requireHeapToRead(HEAP_PER_CELL * cells);
  }
}
