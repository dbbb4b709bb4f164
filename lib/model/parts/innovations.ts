// The distribution of e[t], which the manual calls the errors.
import type { Family, Tails } from '../families.js';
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

export function familyPart({ name, label, tails }: Family): Part {
  return {
    token: name,
    label: `${label} errors`,
    parameters: tails ? [nuOf(tails)] : [],
    starts: (guess) =>
      tails?.starts.map((nu) => ({ ...guess, nu, mu: guess.mu - tails.addedLogVariance(nu) })) ?? [
        guess,
      ],
  };
}
