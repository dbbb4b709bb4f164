// -slow and -range: regressors in the log variance that the library builds from earlier days.
// Each is 2 log A, where A is an exponential average up to yesterday.
import { linear } from '../../math/transforms.js';
import type { Family } from '../families.js';
import { onAtanh, openPriors } from '../priors/open.js';
import type { PriorSpec } from '../priors/spec.js';
import type { Average, Part } from './part.js';

interface Term extends Average {
  mean: number;
  sd: number;
}

/** Where phi, sigma and the Student-t nu usually lie once the averages are in. */
interface Usual {
  phi: number;
  sigma: number;
  nu: number;
}

/**
 * Markets of every kind agree on these far more closely than a few years of one can tell, so the
 * priors are centred on what they share. docs/models.md has the table.
 */
function pooledPriors({ phi, sigma, nu }: Usual, family: Family): Record<string, PriorSpec> {
  return {
    ...openPriors(family),
    phi: onAtanh(Math.atanh(phi), 0.3),
    sigma: { distribution: 'transformedNormal', mean: Math.log(sigma), sd: 0.4 },
    rho: onAtanh(-0.7, 0.55),
    skew: { distribution: 'normal', mean: -0.08, sd: 0.09 },
    ...(family.tails?.pooledPrior && { nu: family.tails.pooledPrior(nu) }),
  };
}

function memoryPart(token: string, label: string, terms: Term[], usual: Usual): Part {
  const coefficients = Object.fromEntries(terms.map(({ name, mean }) => [name, mean]));
  return {
    token,
    label,
    averages: terms.map(({ name, source, days }) => ({ name, source, days })),
    parameters: terms.map(({ name, source, days, mean, sd }) => ({
      name,
      label: `effect of the ${days}-day average ${source === 'range' ? 'range' : 'size of returns'}`,
      range: { lowest: -5, highest: 5 },
      support: { inUnits: () => linear(0, 1) },
      prior: () => ({ distribution: 'normal', mean, sd }),
      distributions: ['normal'],
      example: mean,
      typicalSd: 3,
      shape: 'normal',
      regressor: 'variance',
    })),
    revisedPriors: (family) => pooledPriors(usual, family),
    starts: (guess) => [{ ...guess, ...coefficients, phi: Math.min(guess.phi, usual.phi) }],
  };
}

export const SLOW = memoryPart(
  'slow',
  'a slow average of returns',
  [{ name: 'slow', source: 'size', days: 45, mean: 0.7, sd: 0.12 }],
  { phi: 0.91, sigma: 0.22, nu: 10 },
);

export const RANGE = memoryPart(
  'range',
  'averages of the daily range',
  [
    { name: 'slow', source: 'size', days: 100, mean: 0.17, sd: 0.08 },
    { name: 'rangeFast', source: 'range', days: 2, mean: 0.23, sd: 0.1 },
    { name: 'rangeSlow', source: 'range', days: 15, mean: 0.5, sd: 0.1 },
  ],
  { phi: 0.9, sigma: 0.165, nu: 8 },
);
