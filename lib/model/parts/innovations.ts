// The distribution of e[t], which the manual calls the errors.
import { linear } from '../../math/transforms.js';
import type { Family, Tails } from '../families.js';
import { openPriors } from '../priors/open.js';
import type { Parameter, Part } from './part.js';

function nuOf({ range, prior, example }: Tails): Parameter {
  return {
    name: 'nu',
    label: 'tails (lower is heavier)',
    range,
    support: { lower: range.lowest, upper: Infinity },
    prior: () => ({ ...prior }),
    distributions: ['gamma', 'beta', 'transformedNormal'],
    movableBounds: true,
    example,
    typicalSd: 25,
    shape: 'longTailed',
  };
}

export function familyPart(family: Family): Part {
  const { name, label, tails } = family;
  return {
    family,
    token: name,
    label: `${label} errors`,
    parameters: tails ? [nuOf(tails)] : [],
    starts: (guess) =>
      tails?.starts.map((nu) => ({ ...guess, nu, mu: guess.mu - tails.addedLogVariance(nu) })) ?? [
        guess,
      ],
  };
}

/** Jones and Pewsey's sinh-arcsinh transform. native/model/skew.h has the equation. */
export const SKEW: Part = {
  token: 'skew',
  label: 'skew',
  parameters: [
    {
      name: 'skew',
      label: 'asymmetry (below 0, falls are sharper)',
      range: { lowest: -3, highest: 3 },
      support: { inUnits: () => linear(0, 1) },
      prior: () => ({ distribution: 'normal', mean: 0, sd: 0.3 }),
      distributions: ['normal'],
      example: -0.15,
      typicalSd: 1.5,
      shape: 'normal',
    },
  ],
  revisedPriors: openPriors,
  revisedRanges: ({ tails }) =>
    tails ? { nu: { ...tails.range, lowest: tails.lowestForSkew } } : undefined,
  starts: (guess) => [{ ...guess, skew: 0 }],
};
