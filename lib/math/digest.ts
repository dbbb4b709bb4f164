// A quick checksum of plain data, against accidental change. Serialising it for a real hash is far slower.
const NUMBER = new Float64Array(1);
const WORDS = new Int32Array(NUMBER.buffer);
/** An odd multiplier with well-spread bits: 2^32 over the golden ratio. */
const SPREAD = 0x9e3779b1;
/** It ends the walk of a value that contains itself. */
const DEEPEST = 12;

function mixed(digest: number, word: number): number {
  const product = Math.imul(digest ^ word, SPREAD);
  return product ^ (product >>> 15);
}

/** A list of this many that starts with a number is a column of them. Null then counts as zero. */
const SHORTEST_COLUMN = 64;

function digestOfColumn(column: readonly unknown[]): number {
  // Two chains, since each multiplication waits for the last.
  let [low, high] = [column.length, 0];
  for (let k = 0; k < column.length; k++) {
    NUMBER[0] = column[k] as number;
    low = mixed(low, WORDS[0]);
    high = mixed(high, WORDS[1]);
  }
  return mixed(low, high);
}

export function digestOf(items: readonly unknown[], depth = 0): number {
  if (items.length >= SHORTEST_COLUMN && (items[0] === null || typeof items[0] === 'number'))
    return digestOfColumn(items);
  let digest = items.length;
  for (let k = 0; k < items.length; k++) {
    const item = items[k];
    if (typeof item === 'number') {
      NUMBER[0] = item;
      digest = mixed(mixed(digest, WORDS[0]), WORDS[1]);
    } else if (typeof item === 'string') {
      digest = mixed(digest, item.length);
      for (let at = 0; at < item.length; at++) digest = mixed(digest, item.charCodeAt(at));
    } else if (typeof item === 'object' && item !== null && depth < DEEPEST) {
      const inner = Array.isArray(item) ? item : Object.entries(item);
      digest = mixed(digest, digestOf(inner, depth + 1));
    } else {
      digest = mixed(digest, item ? 1 : 2);
    }
  }
  return digest;
}
