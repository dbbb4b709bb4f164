// The mean of a return: beta0 + beta1 y[t-1] + beta2 exp(h[t]).
import { linear } from '../../math/transforms.js';
import { openPriors } from '../priors/open.js';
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

export const CONSTANT_MEAN: Part = {
  token: 'svc',
  label: 'stochastic volatility with a constant mean',
  parameters: [BETA0],
  revisedPriors: openPriors,
  starts: (guess, { location }) => [{ ...guess, beta0: location }],
};

export const IN_MEAN: Part = {
  token: 'svm',
  label: 'stochastic volatility in mean',
  parameters: [BETA0, BETA1, BETA2],
  starts: (guess, { location }) => [{ ...guess, beta0: location, beta1: 0, beta2: 0 }],
};

/** The mean at one draw, in the two parts that a day's innovation is made from. */
export function meanAt({ beta0 = 0, beta1 = 0, beta2 = 0 }: Draw) {
  return {
    /** A return less the terms that do not depend on the volatility. */
    residual: (y: number, lag: number): number => y - beta0 - beta1 * lag,
    /** The other term, beta2 exp(h), in units of the scale exp(h / 2). */
    feedback: (scale: number): number => beta2 * scale,
  };
}
