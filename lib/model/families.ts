// Each family of innovations, once. They are N(0, 1) / sqrt(lambda); a family is the law of lambda.
// native/distributions/families.cc has the densities.
import type { Random } from '../math/random.js';
import { gamma, generalisedInverseGaussian, truncatedGamma } from '../math/variates.js';
import { addon } from '../native/addon.js';
import type { Range } from '../validate.js';
import type { PriorSpec } from './priors/spec.js';

export type FamilyName = 'n' | 't' | 's' | 'vg';

/** log p(lambda | nu) is logConstant(nu) - nu statistic(lambda), up to terms without nu. */
export interface Mixing {
  statistic(lambda: number): number;
  /** logConstant and its first three derivatives. */
  logConstant(nu: number): [number, number, number, number];
  /** Whether logConstant is log nu, which makes a gamma prior conjugate. */
  conjugateToGamma: boolean;
  /** Draws lambda given the squared standardised residual. */
  draw(random: Random, squared: number, nu: number): number;
}

export interface Tails {
  range: Range;
  /** The paper's, and the one for models beyond the paper. */
  prior: PriorSpec;
  openPrior: PriorSpec;
  /** Its prior beside -slow or -range, around a Student-t's usual nu, where that has been measured. */
  pooledPrior?(usualNu: number): PriorSpec;
  /** A skew is centred on its mean, so nu must stay clear of where there is none. */
  lowestForSkew: number;
  /** The true value in the paper's simulations. */
  example: number;
  /** Values of nu from which to look for the mode: the usual one, then a heavy one. */
  starts: [number, number];
  /** About E[-log lambda]: how much the tails add to the log variance. */
  addedLogVariance(nu: number): number;
  /** About proportional to Var[log lambda]. The other parameters move linearly with it. */
  heaviness(nu: number): number;
  /** The absolute moments of this order and above do not exist. */
  momentLimit(nu: number): number;
  mixing: Mixing;
}

export interface Family {
  name: FamilyName;
  label: string;
  /** Whether the paper has it. Only those have MCMC, and fit the first saved format. */
  inPaper: boolean;
  /** Null for the normal family, which has no nu. */
  tails: Tails | null;
}

/** Whether its density falls as a power, so that no day is too wild for it. */
export const hasPowerTails = ({ tails }: Family): boolean =>
  tails !== null && tails.momentLimit(tails.example) < Infinity;

const HIGHEST_NU = 1e6;

// nu = 21 + 19 tanh(xi / 20) with xi ~ N(-10, 100), written for xi / 10, the logit of nu's range.
const BOUNDED_PRIOR: PriorSpec = {
  distribution: 'transformedNormal',
  mean: -1,
  sd: 1,
  lower: 2,
  upper: 40,
};

/** (nu/2) log(nu/2) - log Gamma(nu/2), for lambda or 1 / lambda ~ gamma(nu/2, nu/2). */
function halfGammaConstant(nu: number): [number, number, number, number] {
  const special = addon();
  const half = nu / 2;
  return [
    half * Math.log(half) - special.logGamma(half),
    (Math.log(half) + 1 - special.digamma(half)) / 2,
    1 / (2 * nu) - special.trigamma(half) / 4,
    -1 / (2 * nu * nu) - special.tetragamma(half) / 8,
  ];
}

export const FAMILIES: Record<FamilyName, Family> = {
  n: { name: 'n', label: 'normal', inPaper: true, tails: null },
  t: {
    name: 't',
    label: 'Student-t',
    inPaper: true,
    tails: {
      range: { lowest: 0.1, highest: HIGHEST_NU },
      prior: BOUNDED_PRIOR,
      openPrior: { distribution: 'transformedNormal', mean: 2.3, sd: 0.9, lower: 2 },
      pooledPrior: (nu) => ({
        distribution: 'transformedNormal',
        mean: Math.log(nu - 2),
        sd: 0.65,
        lower: 2,
      }),
      lowestForSkew: 1.1,
      example: 10,
      starts: [14, 6.5],
      addedLogVariance: (nu) => 1 / nu,
      heaviness: (nu) => 1 / nu,
      momentLimit: (nu) => nu,
      mixing: {
        statistic: (lambda) => (lambda - Math.log(lambda)) / 2,
        logConstant: halfGammaConstant,
        conjugateToGamma: false,
        draw: (random, squared, nu) => (2 * gamma(random, (nu + 1) / 2)) / (squared + nu),
      },
    },
  },
  s: {
    name: 's',
    label: 'slash',
    inPaper: true,
    tails: {
      range: { lowest: 0.1, highest: HIGHEST_NU },
      prior: { distribution: 'gamma', shape: 0.08, rate: 0.04, lower: 1 },
      openPrior: { distribution: 'transformedNormal', mean: 0.8, sd: 0.9, lower: 1 },
      lowestForSkew: 0.55,
      example: 2,
      starts: [3.5, 1.8],
      addedLogVariance: (nu) => 1 / nu,
      heaviness: (nu) => 1 / (nu * nu),
      momentLimit: (nu) => 2 * nu,
      mixing: {
        statistic: (lambda) => -Math.log(lambda),
        logConstant: (nu) => [Math.log(nu), 1 / nu, -1 / nu ** 2, 2 / nu ** 3],
        conjugateToGamma: true,
        draw: (random, squared, nu) => truncatedGamma(random, nu + 0.5, squared / 2, 0, 1),
      },
    },
  },
  vg: {
    name: 'vg',
    label: 'variance-gamma',
    inPaper: true,
    tails: {
      // At nu = 1 the density at zero is infinite.
      range: { lowest: 1.01, highest: HIGHEST_NU },
      prior: BOUNDED_PRIOR,
      openPrior: { distribution: 'transformedNormal', mean: 2, sd: 0.9, lower: 2 },
      lowestForSkew: 1.01,
      example: 10,
      starts: [11, 4],
      addedLogVariance: (nu) => -1 / nu,
      heaviness: (nu) => 1 / nu,
      momentLimit: () => Infinity,
      mixing: {
        statistic: (lambda) => (Math.log(lambda) + 1 / lambda) / 2,
        logConstant: halfGammaConstant,
        conjugateToGamma: false,
        draw: (random, squared, nu) =>
          generalisedInverseGaussian(random, (1 - nu) / 2, squared, nu),
      },
    },
  },
};
