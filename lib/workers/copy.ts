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

/** A value can be shallow enough to copy here, and still too deep for a worker to unpack. */
const DEEPEST_DATA = 32;

function requireShallow(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  if (depth > DEEPEST_DATA) throw new Error('they are nested too deeply');
  for (const item of Array.isArray(value) ? (value as unknown[]) : Object.values(value)) {
    if (typeof item === 'object') requireShallow(item, depth + 1);
  }
}

export function copyOf<T>(value: T): T {
  try {
    requireShallow(value, 0);
    return structuredClone(withOwnBuffers(value, 0) as T);
  } catch (cause) {
    const message = `The arguments cannot be sent to a worker (${messageOf(cause)}). Pass plain data.`;
    throw new VolgridError('INVALID_OPTION', message, { cause });
  }
}
