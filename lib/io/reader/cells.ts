// Small questions about rows.
import { filled } from '../../math/linear.js';

/** Row n of the file is at index n - 1. Cells are trimmed. */
export type Rows = string[][];

export const isBlank = (row: string[]): boolean => row.every((cell) => cell === '');
export const filledWidth = (row: string[]): number => row.findLastIndex((cell) => cell !== '') + 1;
export const cellsOf = (rows: Rows, column: number): string[] =>
  rows.map((row) => row[column] ?? '');

export function mostly(rows: Rows, column: number, test: (cell: string) => unknown): boolean {
  return cellsOf(rows, column).filter(test).length > rows.length / 2;
}

export const SAMPLE_ROWS = 200;

/** Evenly spread, and in order. */
export function sampleOf<T>(items: readonly T[]): T[] {
  const count = Math.min(items.length, SAMPLE_ROWS);
  return filled(count, (k) => items[Math.floor(((k + 0.5) * items.length) / count)]);
}
