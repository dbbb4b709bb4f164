// Sobol points with Owen's scrambling: evenly spread, yet each one uniform.
import { deriveSeed, Random } from './random.js';

const BITS = 32;

/** Joe and Kuo's primitive polynomials (inner coefficients) and first direction numbers. */
const DIMENSIONS: readonly [polynomial: number, ...initial: number[]][] = [
  [0, 1],
  [1, 1, 3],
  [1, 1, 3, 1],
  [2, 1, 1, 1],
  [1, 1, 1, 3, 3],
  [4, 1, 3, 5, 13],
  [2, 1, 1, 5, 5, 17],
  [4, 1, 1, 5, 5, 5],
  [7, 1, 1, 7, 11, 19],
  [11, 1, 1, 5, 1, 1],
  [13, 1, 1, 1, 3, 11],
  [14, 1, 3, 5, 5, 31],
  [1, 1, 3, 3, 9, 7, 49],
  [13, 1, 1, 1, 15, 21, 21],
  [16, 1, 3, 1, 13, 27, 49],
];

function directionNumbers(dimension: number): Int32Array {
  const numbers = new Int32Array(BITS);
  if (dimension === 0) return numbers.map((_, bit) => 1 << (BITS - 1 - bit));
  const [polynomial, ...initial] = DIMENSIONS[dimension - 1];
  const degree = initial.length;
  for (let bit = 0; bit < BITS; bit++) {
    if (bit < degree) {
      numbers[bit] = initial[bit] << (BITS - 1 - bit);
      continue;
    }
    numbers[bit] = numbers[bit - degree] ^ (numbers[bit - degree] >>> degree);
    for (let back = 1; back < degree; back++) {
      if ((polynomial >> (degree - 1 - back)) & 1) numbers[bit] ^= numbers[bit - back];
    }
  }
  return numbers;
}

function reverseBits(value: number): number {
  let x = ((value >>> 1) & 0x55555555) | ((value & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return (x >>> 16) | (x << 16);
}

/** Flips each digit by a hash of those before it: in reverse, carries run only that way. */
function scramble(point: number, seed: number): number {
  let x = (reverseBits(point) + seed) | 0;
  x ^= Math.imul(x, 0x6c50b47c);
  x ^= Math.imul(x, 0xb82f1e52);
  x ^= Math.imul(x, 0xc7afe638);
  x ^= Math.imul(x, 0x8d22f6e6);
  return reverseBits(x) >>> 0;
}

/** The first coordinate needs no entry. */
const TABULATED = DIMENSIONS.length + 1;

/**
 * One coordinate of the first `count` points, strictly inside (0, 1). Past the table, coordinates
 * repeat with the points in another order, which keeps each even and the groups unrelated.
 */
export function sobolCoordinate(dimension: number, count: number, seed: number): Float64Array {
  const directions = directionNumbers(dimension % TABULATED);
  const scrambleSeed = deriveSeed(seed, dimension);
  const values = new Float64Array(count);
  let point = 0;
  for (let index = 0; index < count; index++) {
    values[index] = (scramble(point, scrambleSeed) + 0.5) / 2 ** BITS;
    point ^= directions[BITS - 1 - Math.clz32((index + 1) & -(index + 1))];
  }
  const group = Math.floor(dimension / TABULATED);
  if (group > 0) new Random(deriveSeed(seed, -group)).shuffle(values);
  return values;
}
