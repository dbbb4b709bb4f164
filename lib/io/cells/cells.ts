// Small questions about rows.
import { filled } from '../../math/linear.js';

/** A few rows, or those of a format that is read whole. Cells are trimmed. */
export type Rows = string[][];

/** No name, date or number is longer, and patterns could take for ever over a cell that is. */
const LONGEST_CELL = 300;

export const shortened = (cell: string): string =>
  cell.length > LONGEST_CELL ? `${cell.slice(0, LONGEST_CELL - 1)}…` : cell;

export function clean(cell: string): string {
  const trimmed = shortened(cell.trim());
  const first = trimmed[0];
  // Spreadsheets mark text with ="..." or a leading apostrophe; some programs quote with a pair.
  return first === "'" || first === '=' || first === '"'
    ? trimmed.replace(/^=?"(.*)"$|^'(.*?)'?$/s, '$1$2').trim()
    : trimmed;
}

export const isBlank = (row: string[]): boolean => row.every((cell) => cell === '');
export const filledWidth = (row: string[]): number => row.findLastIndex((cell) => cell !== '') + 1;
export const cellsOf = (rows: Rows, column: number): string[] =>
  rows.map((row) => row[column] ?? '');

export function mostly(rows: Rows, column: number, test: (cell: string) => unknown): boolean {
  return cellsOf(rows, column).filter(test).length > rows.length / 2;
}

export const SAMPLE_ROWS = 200;

/** Evenly spread, and in order. */
export function sampledPlaces(length: number): number[] {
  const count = Math.min(length, SAMPLE_ROWS);
  return filled(count, (k) => Math.floor(((k + 0.5) * length) / count));
}

export const sampleOf = <T>(items: ArrayLike<T>): T[] =>
  sampledPlaces(items.length).map((k) => items[k]);
