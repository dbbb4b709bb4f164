// A quick checksum of plain data, against accidental change. Serialising it for a real hash is far slower.
const NUMBER = new Float64Array(1);
const WORDS = new Int32Array(NUMBER.buffer);
/** An odd multiplier with well-spread bits: 2^32 over the golden ratio. */
const SPREAD = 0x9e3779b1;
/** It ends the walk of a value that contains itself. */
const DEEPEST = 8;

function mixed(digest: number, word: number): number {
  const product = Math.imul(digest ^ word, SPREAD);
  return product ^ (product >>> 15);
}

export function digestOf(value: unknown, digest = 1, depth = 0): number {
  if (typeof value === 'number') {
    NUMBER[0] = value;
    return mixed(mixed(digest, WORDS[0]), WORDS[1]);
  }
  if (typeof value === 'string') {
    for (let k = 0; k < value.length; k++) digest = mixed(digest, value.charCodeAt(k));
    return mixed(digest, value.length);
  }
  if (typeof value !== 'object' || value === null || depth > DEEPEST)
    return mixed(digest, value ? 2 : 3);
  const items: unknown[] = Array.isArray(value) ? value : Object.entries(value).flat();
  for (let k = 0; k < items.length; k++) digest = digestOf(items[k], digest, depth + 1);
  return mixed(digest, items.length);
}
