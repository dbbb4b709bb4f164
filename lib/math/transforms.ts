/** A map from the whole real line (u) to a parameter's range. */
export interface Transform {
  natural(u: number): number;
  free(value: number): number;
  slope(u: number): number;
  /** The derivative of log slope. */
  bend(u: number): number;
}

export function linear(offset: number, factor: number): Transform {
  return {
    natural: (u) => offset + factor * u,
    free: (value) => (value - offset) / factor,
    slope: () => factor,
    bend: () => 0,
  };
}

export function logistic(u: number): number {
  return 1 / (1 + Math.exp(-u));
}

export function bounded(lower: number, upper: number): Transform {
  if (upper === Infinity) {
    return {
      natural: (u) => lower + Math.exp(u),
      free: (value) => Math.log(value - lower),
      slope: (u) => Math.exp(u),
      bend: () => 1,
    };
  }
  return {
    natural: (u) => lower + (upper - lower) * logistic(u),
    free: (value) => Math.log((value - lower) / (upper - value)),
    slope: (u) => (upper - lower) * logistic(u) * logistic(-u),
    bend: (u) => 1 - 2 * logistic(u),
  };
}
