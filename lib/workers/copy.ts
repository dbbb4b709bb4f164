// A copy to send to a worker. structuredClone alone would share a SharedArrayBuffer, and would copy
// the whole buffer behind a small view.
import { messageOf, VolgridError } from '../errors.js';

/** Deeper than any typed array that a call takes. */
const DEEPEST = 6;

function withOwnBuffers(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null || depth > DEEPEST) return value;
  if (ArrayBuffer.isView(value))
    return value instanceof DataView ? value : Uint8Array.prototype.slice.call(value);
  const inner = (item: unknown): unknown => withOwnBuffers(item, depth + 1);
  if (Array.isArray(value))
    return typeof value[0] === 'object' && value[0] !== null ? value.map(inner) : value;
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
}

export function copyOf<T>(value: T): T {
  try {
    return structuredClone(withOwnBuffers(value, 0) as T);
  } catch (cause) {
    const message = `The arguments cannot be sent to a worker (${messageOf(cause)}). Pass plain data.`;
    throw new VolgridError('INVALID_OPTION', message, { cause });
  }
}
