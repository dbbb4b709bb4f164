// A result as JSON, which must fit in one string and on the heap.
import { constants } from 'node:buffer';
import { VolgridError } from '../errors.js';
import { toArray } from '../math/linear.js';
import { requireHeap } from '../native/heap.js';

/** A number with all its digits, or a date. */
const BYTES_PER_VALUE = 20;
/** The text is built in parts, and then joined. */
const COPIES = 2;

function valuesIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 1;
  const isPlainList =
    (Array.isArray(value) || value instanceof Float64Array) && typeof (value[0] ?? 0) !== 'object';
  return isPlainList
    ? value.length
    : Object.values(value).reduce((total: number, own) => total + valuesIn(own), 0);
}

const withPlainArrays = (_: string, value: unknown): unknown =>
  value instanceof Float64Array ? toArray(value) : value;

export function jsonText(value: object, remedy: string): string {
  const bytes = BYTES_PER_VALUE * valuesIn(value);
  if (bytes > constants.MAX_STRING_LENGTH)
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `The result would be about ${Math.ceil(bytes / 1e6)} MB of JSON, which is more than Node can hold as text. ${remedy}.`,
    );
  requireHeap(COPIES * bytes, 'Writing the result as JSON', remedy);
  return `${JSON.stringify(value, 'paths' in value ? withPlainArrays : undefined)}\n`;
}
