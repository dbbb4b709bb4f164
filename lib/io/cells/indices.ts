// Lists of rows. As plain arrays, a million of them would leave tens of megabytes behind at each step.

export type Indices = Int32Array;

export function indicesWhere(length: number, test: (index: number) => unknown): Indices {
  const indices = new Int32Array(length);
  let count = 0;
  for (let index = 0; index < length; index++) if (test(index)) indices[count++] = index;
  return indices.subarray(0, count);
}

export function countWhere(length: number, test: (index: number) => unknown): number {
  let count = 0;
  for (let index = 0; index < length; index++) if (test(index)) count++;
  return count;
}

export function indicesUpTo(length: number): Indices {
  const indices = new Int32Array(length);
  for (let index = 0; index < length; index++) indices[index] = index;
  return indices;
}

/** Those of the indices that pass. If all do, it is the same list. */
export function keep(indices: Indices, test: (index: number) => unknown): Indices {
  let count = 0;
  while (count < indices.length && test(indices[count])) count++;
  if (count === indices.length) return indices;
  const kept = new Int32Array(indices.length);
  kept.set(indices.subarray(0, count));
  for (let k = count + 1; k < indices.length; k++) if (test(indices[k])) kept[count++] = indices[k];
  return kept.subarray(0, count);
}

/** The indices must ascend. An unbroken run shares the memory of `all`. */
export function picked(all: Int32Array, indices: Indices): Int32Array {
  const { length } = indices;
  if (indices[length - 1] - indices[0] === length - 1)
    return all.subarray(indices[0], indices[0] + length);
  const some = new Int32Array(length);
  for (let k = 0; k < length; k++) some[k] = all[indices[k]];
  return some;
}

export function valuesAt(values: Float64Array, indices: Indices): Float64Array {
  const some = new Float64Array(indices.length);
  for (let k = 0; k < some.length; k++) some[k] = values[indices[k]];
  return some;
}
