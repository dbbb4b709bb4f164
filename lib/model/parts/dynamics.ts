// h[t+1] = mu + phi (h[t] - mu) + sigma eta[t], where leverage ties eta to the day's innovation.
import { linear } from '../../math/transforms.js';
import { CORRELATION, PAPER_SD, type Draw, type Parameter, type Part } from './part.js';

export const MU: Parameter = {
  name: 'mu',
  label: 'mean log variance',
  range: { lowest: -250, highest: 250 },
  support: { inUnits: (scale) => linear(2 * Math.log(scale), 1) },
  prior: (unit) => ({ distribution: 'normal', mean: 2 * Math.log(unit), sd: PAPER_SD }),
  distributions: ['normal'],
  example: 0.1,
  typicalSd: 10,
  shape: 'funnel',
};

const PHI: Parameter = {
  name: 'phi',
  label: 'persistence',
  ...CORRELATION,
  prior: () => ({ distribution: 'beta', a: 20, b: 1.5 }),
  example: 0.98,
  typicalSd: 10,
  shape: 'skewed',
};

const SIGMA: Parameter = {
  name: 'sigma',
  label: 'volatility of volatility',
  range: { lowest: 1e-8, highest: 50 },
  support: { lower: 0, upper: Infinity },
  prior: () => ({ distribution: 'inverseGamma', shape: 2.5, scale: 0.025 }),
  distributions: ['inverseGamma', 'gamma', 'transformedNormal'],
  example: 0.1,
  typicalSd: 4,
  shape: 'skewed',
};

const RHO: Parameter = {
  name: 'rho',
  label: 'leverage',
  ...CORRELATION,
  prior: () => ({ distribution: 'beta', a: 4, b: 4 }),
  example: -0.5,
  typicalSd: 8,
  shape: 'skewed',
};

/** phi and sigma. Unlike ones slow the vector that they share, so only the likely are tried. */
const PERSISTENT = [
  [0.98, 0.1],
  [0.985, 0.14],
  [0.995, 0.12],
  [0.96, 0.16],
  [0.98, 0.2],
  [0.93, 0.25],
  [0.97, 0.28],
  [0.9, 0.4],
];

/** Tried unless the clustering is beyond doubt. */
const FLEETING = [
  [0.8, 0.08],
  [0.7, 0.7],
  [0.2, 0.6],
  [-0.5, 0.7],
];

/** Tried only for a series with an extreme return, which nothing calmer may explain. */
const WILD = [
  [0.995, 0.3],
  [0.85, 1],
  [0.3, 2.2],
];

export const DYNAMICS: Part = {
  token: '',
  label: '',
  parameters: [MU, PHI, SIGMA],
  starts: (guess, { meanLogVariance: mu, weakClustering, extremeReturn }) =>
    [...PERSISTENT, ...(weakClustering ? FLEETING : []), ...(extremeReturn ? WILD : [])].map(
      ([phi, sigma]) => ({ ...guess, mu, phi, sigma }),
    ),
};

export const LEVERAGE: Part = {
  token: 'lev',
  label: 'leverage',
  parameters: [RHO],
  starts: (guess) => [-0.55, 0].map((rho) => ({ ...guess, rho })),
};

/** sigma eta[t]: how far the next log variance is from where today's would put it. */
export function shockOf(mu: number, phi: number, today: number, next: number): number {
  return next - mu - phi * (today - mu);
}

/** The SD of tomorrow's log variance given today's, and today's return. */
export function transitionSd({ sigma, rho = 0 }: Draw): number {
  return sigma * Math.sqrt(1 - rho * rho);
}

export function stationarySd({ phi, sigma }: Draw): number {
  return sigma / Math.sqrt(1 - phi * phi);
}
