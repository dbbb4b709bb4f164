// The mean of a return: beta0 + beta1 y[t-1] + beta2 exp(h[t]).
import { linear } from '../../math/transforms.js';
import {
  ANY_COEFFICIENT,
  CORRELATION,
  PAPER_SD,
  type Draw,
  type Parameter,
  type Part,
} from './part.js';

const BETA0: Parameter = {
  name: 'beta0',
  label: 'mean return',
  range: ANY_COEFFICIENT,
  support: { inUnits: (scale) => linear(0, scale) },
  prior: (unit) => ({ distribution: 'normal', mean: 0, sd: PAPER_SD * unit }),
  distributions: ['normal'],
  example: 0.2,
  typicalSd: 1,
  shape: 'normal',
};

const BETA1: Parameter = {
  name: 'beta1',
  label: "effect of yesterday's return",
  ...CORRELATION,
  prior: () => ({ distribution: 'beta', a: 5, b: 1.5 }),
  example: 0.07,
  typicalSd: 2,
  shape: 'normal',
};

const BETA2: Parameter = {
  name: 'beta2',
  label: 'effect of variance on the mean',
  range: ANY_COEFFICIENT,
  support: { inUnits: (scale) => linear(0, 1 / scale) },
  prior: (unit) => ({ distribution: 'normal', mean: 0, sd: PAPER_SD / unit }),
  distributions: ['normal'],
  example: -0.18,
  typicalSd: 1,
  shape: 'normal',
};

export const ZERO_MEAN: Part = {
  token: 'sv',
  label: 'stochastic volatility',
  parameters: [],
  starts: (guess) => [guess],
};

export const IN_MEAN: Part = {
  token: 'svm',
  label: 'stochastic volatility in mean',
  parameters: [BETA0, BETA1, BETA2],
  starts: (guess, { location }) => [{ ...guess, beta0: location, beta1: 0, beta2: 0 }],
};

/** A return less the terms of the mean that do not depend on the volatility. */
export function residualOf({ beta0 = 0, beta1 = 0 }: Draw, y: number, lag: number): number {
  return y - beta0 - beta1 * lag;
}

/** The other term, beta2 exp(h), in units of the scale exp(h / 2). */
export function feedback({ beta2 = 0 }: Draw, scale: number): number {
  return beta2 * scale;
}
