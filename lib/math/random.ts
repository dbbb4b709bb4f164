/** A 32-bit mixer in which every input bit moves every output bit. */
export function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/** A 32-bit seed for one numbered use of the caller's seed. */
export function deriveSeed(seed: number, stream: number): number {
  return mix(mix(mix(Math.floor(seed / 2 ** 32) + 0x9e3779b9) ^ seed) + stream);
}

/** Seeded uniform and normal variates, from the xoshiro128** generator. */
export class Random {
  private readonly state: Int32Array;
  private spareNormal = NaN;

  constructor(seed: number) {
    this.state = Int32Array.from([0, 1, 2, 3], (word) => deriveSeed(seed, word));
  }

  /** Never 0 or 1. */
  uniform(): number {
    const s = this.state;
    const scaled = Math.imul(s[1], 5);
    const bits = Math.imul((scaled << 7) | (scaled >>> 25), 9) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return (bits + 0.5) / 2 ** 32;
  }

  /** Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    if (!Number.isNaN(spare)) {
      this.spareNormal = NaN;
      return spare;
    }
    for (;;) {
      const u = 2 * this.uniform() - 1;
      const v = 2 * this.uniform() - 1;
      const squared = u * u + v * v;
      if (squared >= 1) continue;
      const factor = Math.sqrt((-2 * Math.log(squared)) / squared);
      this.spareNormal = v * factor;
      return u * factor;
    }
  }

  shuffle(values: Float64Array): void {
    for (let last = values.length - 1; last > 0; last--) {
      const other = Math.floor((last + 1) * this.uniform());
      [values[last], values[other]] = [values[other], values[last]];
    }
  }

  /** The Metropolis decision. A NaN is a refusal. */
  accepts(logRatio: number): boolean {
    return Math.log(this.uniform()) < logRatio;
  }
}
