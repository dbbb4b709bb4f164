// volgrid against the independent references for the paper's own prices, which we cannot ship.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { compare, fit } from 'volgrid';
import {
  backtestDifferences,
  faults,
  fixedDifferences,
  importanceDifferences,
  mcmcDifferences,
} from '../oracle/differences.mjs';
import { printTable } from './markdown.mjs';
import { PLAIN_MODELS, SVM_MODELS } from './models.mjs';

/**
 * @typedef {import('./applications.mjs').Application} Application
 * @typedef {import('../oracle/differences.mjs').Difference} Difference
 * @typedef {import('../oracle/differences.mjs').Posterior} Posterior
 * @typedef {import('volgrid').ModelName} ModelName
 */

/** A file's name does not say whose prices it holds, so a series is known by these. */
const KNOWN = {
  sp500: { length: 5100, sumOfSquares: 7664.0092 },
  ibovespa: { length: 5013, sumOfSquares: 15496.9105 },
  'sp500-to-2024': { length: 5788, sumOfSquares: 8464.4393 },
};

/** stochvolTMB 0.3.0's estimates and standard errors, for sv-n-lev on the S&P 500. */
const STOCHVOL_TMB = /** @type {const} */ ([
  ['rho', -0.749, 0.026],
  ['phi', 0.966, 0.004],
  ['sigma', 0.267, 0.015],
]);

/** For a series with no independent reference: 32 times a default fit's first round. */
const REFERENCE_DRAWS = 16_384;

/** @type {(returns: number[], name: keyof typeof KNOWN) => boolean} */
const isSeries = (returns, name) =>
  returns.length === KNOWN[name].length &&
  Math.abs(returns.reduce((sum, y) => sum + y * y, 0) - KNOWN[name].sumOfSquares) < 0.001;

/** @type {(name: string) => any} */
const load = (name) =>
  JSON.parse(readFileSync(new URL(`references/${name}.json`, import.meta.url), 'utf8'));

/**
 * A check that does not hold fails the run.
 * @type {(holds: boolean) => string}
 */
function verdictOf(holds) {
  if (!holds) process.exitCode = 1;
  return holds ? 'yes' : '**no**';
}

/**
 * The largest difference of each kind.
 * @type {(title: string, differences: Difference[]) => void}
 */
function printWorst(title, differences) {
  const rows = [...new Set(differences.map(({ what }) => what))].map((kind) => {
    const all = differences.filter(({ what }) => what === kind);
    const { size, limit, where } = all.reduce((a, b) => (b.size > a.size ? b : a));
    const verdict = verdictOf(faults(all).length === 0);
    return [kind, size === 0 ? 0 : size.toPrecision(2), size === 0 ? '' : where, limit, verdict];
  });
  printTable(title, ['what', 'worst', 'where', 'limit', 'within it'], rows);
}

/** @type {(sample: number[]) => Promise<void>} */
async function checkSp500(sample) {
  const fixed = [];
  for (const reference of load('sp500.fixed'))
    fixed.push(...(await fixedDifferences(sample, reference)));
  printWorst('S&P 500: fixed parameters against a dense filter', fixed);

  const chains = [];
  for (const model of SVM_MODELS)
    chains.push(...(await mcmcDifferences(sample, model, load('sp500.posterior')[model])));
  printWorst('S&P 500: MCMC against the reference posterior', chains);

  const { parameters } = await fit(sample, { model: 'sv-n-lev' });
  const rows = STOCHVOL_TMB.map(([name, estimate, error]) => {
    const { mean = NaN, sd = NaN } = parameters[name] ?? {};
    const own = `${mean.toFixed(3)} (${sd.toFixed(3)})`;
    return [name, own, `${estimate} (${error})`, verdictOf(Math.abs(mean - estimate) <= error)];
  });
  const header = ['parameter', 'mean (SD)', 'stochvolTMB (SE)', 'within one SE'];
  printTable('S&P 500: sv-n-lev against stochvolTMB', header, rows);

  const { dic } = (await compare(sample)).best;
  const ranking = [[dic, 'svm-vg', verdictOf(dic === 'svm-vg')]];
  printTable('S&P 500: the best model by DIC', ['ours', "the paper's", 'the same'], ranking);
}

/** @type {(applications: Application[]) => Promise<void>} */
export async function references(applications) {
  const fitted = applications.find(({ sample }) => isSeries(sample, 'sp500'));
  if (fitted) await checkSp500(fitted.sample);
  else console.log("No file has the paper's S&P 500 sample, so its checks are left out.\n");

  const continued = applications.find(({ returns }) => isSeries(returns, 'sp500-to-2024'));
  if (!continued)
    return console.log('No file continues it to 2024-12-31, so its backtests are left out.\n');
  const differences = [];
  for (const model of SVM_MODELS)
    differences.push(
      ...(await backtestDifferences(continued.returns, model, load('sp500.backtest')[model])),
    );
  printWorst('S&P 500: backtests against a dense filter', differences);
}

/** @type {(sample: number[], model: ModelName) => Promise<Posterior>} */
async function ownReference(sample, model) {
  // Seed 0, which none of the fits that it judges has.
  const options = { model, draws: REFERENCE_DRAWS, seed: 0 };
  const { parameters, criteria } = await fit(sample, { ...options, priors: 'paper' });
  return { parameters, logMarginalLikelihood: criteria.logMarginalLikelihood };
}

/**
 * Default fits of every sample, model and seed, against the best reference that there is.
 * @type {(applications: Application[], seeds: number) => Promise<void>}
 */
export async function accuracy(applications, seeds) {
  if (applications.length === 0) return console.log('There are no files to fit.\n');
  const distinct = applications.filter(
    ({ sample }, index) =>
      !applications.slice(0, index).some((other) => isDeepStrictEqual(other.sample, sample)),
  );
  const all = [];
  /** @type {number[]} */
  const worstEnds = [];
  for (const { name, sample } of distinct) {
    const known = /** @type {const} */ (['sp500', 'ibovespa']).find((key) => isSeries(sample, key));
    const differences = [];
    for (const model of PLAIN_MODELS) {
      const reference = known
        ? load(`${known}.posterior`)[model]
        : await ownReference(sample, model);
      for (let seed = 1; seed <= seeds; seed++) {
        const own = await importanceDifferences(sample, model, reference, seed);
        const ends = own.filter(({ what }) => what.startsWith('interval end'));
        worstEnds.push(Math.max(...ends.map(({ size }) => size)));
        differences.push(...own);
      }
    }
    const source = known ? 'the independent reference' : `${REFERENCE_DRAWS} draws of our own`;
    printWorst(`${name}: ${PLAIN_MODELS.length * seeds} fits against ${source}`, differences);
    all.push(...differences.map((each) => ({ ...each, where: `${name}, ${each.where}` })));
  }
  if (distinct.length > 1) printWorst(`All ${worstEnds.length} fits`, all);
  const median = worstEnds.sort((a, b) => a - b)[worstEnds.length >> 1];
  console.log(`The median fit's worst interval end is off by ${median.toFixed(2)} SD.\n`);
}
