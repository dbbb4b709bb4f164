// The default priors of every model beyond the paper's. Skew and the averages move phi and rho to
// where the paper's priors resist, so these are wide. None depends on the units.
import type { Family } from '../families.js';
import type { PriorSpec } from './spec.js';

/** A normal prior on atanh(x), for x between -1 and 1. */
export function onAtanh(mean: number, sd: number): PriorSpec {
  return { distribution: 'transformedNormal', mean: 2 * mean, sd: 2 * sd };
}

export function openPriors({ tails }: Family): Record<string, PriorSpec> {
  return {
    phi: onAtanh(2.2, 0.7),
    sigma: { distribution: 'transformedNormal', mean: -1.7, sd: 0.6 },
    rho: onAtanh(-0.3, 0.6),
    ...(tails && { nu: tails.openPrior }),
  };
}
