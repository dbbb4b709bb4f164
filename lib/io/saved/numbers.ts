// Long lists of numbers as Base64 of little-endian doubles: exact, half the size of their digits, and far quicker.
import { invalid } from '../../validate.js';

export function packNumbers(values: Float64Array | readonly number[]): string {
  const { buffer, byteOffset, byteLength } =
    values instanceof Float64Array ? values : new Float64Array(values);
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

export function unpackNumbers(text: unknown, path: string, length?: number): Float64Array {
  const bytes = Buffer.from(typeof text === 'string' ? text : '', 'base64');
  const values = new Float64Array(
    length ?? Math.floor(bytes.length / Float64Array.BYTES_PER_ELEMENT),
  );
  if (typeof text !== 'string' || bytes.length !== values.byteLength)
    throw invalid(path, `${length ?? 'some'} numbers in Base64`, text, 'INVALID_FIT');
  new Uint8Array(values.buffer).set(bytes);
  return values;
}
