// The values of JSON, workbooks and Parquet, as the cells that a text file would have.
import { shortened } from './cells.js';

export function toCell(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  // A fourth decimal keeps a number such as 1.234 from ever being read as thousands.
  if (typeof value === 'number') return String(value).replace(/\.\d{3}(?=e|$)/, '$&0');
  if (typeof value === 'string') return shortened(value.trim());
  return typeof value === 'bigint' || typeof value === 'boolean' ? String(value) : '(nested)';
}

/** From milliseconds since 1970. */
export function dateCell(instant: number): string {
  const date = new Date(instant);
  return Number.isNaN(date.getTime()) ? '#N/A' : date.toISOString().replace('T00:00:00.000Z', '');
}

/** From milliseconds since midnight. */
export const timeCell = (instant: number): string =>
  new Date(Math.round(instant)).toISOString().slice('1970-01-01T'.length, -1).replace('.000', '');
