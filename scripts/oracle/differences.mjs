// How far volgrid is from a reference, and how far it may be. The tests, `npm run reproduce` and
// `npm run test:release` all judge by these.
import { backtest, createFilter, fit, logLikelihood } from 'volgrid';

/**
 * @typedef {import('volgrid').Fit} Fit
 * @typedef {import('volgrid').ModelName} ModelName
 * @typedef {import('volgrid').Parameters} Parameters
 * @typedef {{ what: string, where: string, size: number, limit: number }} Difference
 * @typedef {Record<'mean' | 'sd' | 'lower' | 'median' | 'upper', number>} Summary
 * @typedef {{ parameters: Partial<Record<string, Summary>>, logMarginalLikelihood: number }} Posterior
 *
 * @typedef {object} FixedCase
 * @property {ModelName} model
 * @property {Parameters} parameters
 * @property {number} logLikelihood
 * @property {number} lastFilteredLogVariance
 * @property {number[]} lastThreePseudoResiduals
 * @property {number} nextValueAtRisk01
 * @property {number} nextExpectedShortfall01
 *
 * @typedef {object} BacktestCase
 * @property {Parameters} parameters
 * @property {number} observations
 * @property {number} jarqueBeraP
 * @property {number} ljungBoxP
 * @property {Record<string, number>[]} levels
 */

/** In posterior SDs. A chain's draws are correlated, so it gets more room. */
const POSTERIOR_LIMITS = { importance: { mean: 0.15, end: 0.4 }, mcmc: { mean: 0.3, end: 0.7 } };
const FEWEST_EFFECTIVE_DRAWS = 400;

/** @type {(what: string, where: string, gap: number, limit: number) => Difference} */
export const difference = (what, where, gap, limit) => ({
  what,
  where,
  size: Math.abs(gap),
  limit,
});

/**
 * Those beyond their limits, and those that are not numbers.
 * @type {(differences: Difference[]) => Difference[]}
 */
export const faults = (differences) => differences.filter(({ size, limit }) => !(size <= limit));

/** @type {(returns: number[], reference: FixedCase) => Promise<Difference[]>} */
export async function fixedDifferences(returns, { model, parameters, ...expected }) {
  const likelihood = await logLikelihood(returns, { model, parameters });
  const live = createFilter({ model, parameters });
  const updates = returns.map((y) => live.update(y)).slice(-3);
  /** @type {(what: string, own: number, reference: number, limit: number) => Difference} */
  const near = (what, own, reference, limit) => difference(what, model, own - reference, limit);
  return [
    near('log likelihood', likelihood, expected.logLikelihood, 0.002),
    ...updates.map(({ pseudoResidual }, k) =>
      near('pseudo-residual', pseudoResidual, expected.lastThreePseudoResiduals[k], 0.001),
    ),
    near('filtered log variance', updates[2].logVariance, expected.lastFilteredLogVariance, 0.001),
    near('VaR', live.valueAtRisk(0.01), expected.nextValueAtRisk01, 0.002),
    near('ES', live.expectedShortfall(0.01), expected.nextExpectedShortfall01, 0.005),
  ];
}

/** @type {(returns: number[], model: ModelName, reference: BacktestCase) => Promise<Difference[]>} */
export async function backtestDifferences(returns, model, { parameters, levels, ...overall }) {
  const result = await backtest(returns, { model, parameters, holdout: overall.observations });
  /** @type {(own: object, reference: Record<string, number>) => Difference[]} */
  const fields = (own, reference) =>
    Object.entries(reference).map(([key, value]) =>
      difference('backtest figure', `${model} ${key}`, Reflect.get(own, key) - value, 0.002),
    );
  return [
    ...fields(result, overall),
    ...levels.flatMap((level, k) => fields(result.levels[k], level)),
  ];
}

/** @type {(result: Fit, reference: Posterior) => Difference[]} */
function parameterDifferences({ model, method, seed, parameters }, reference) {
  const limits = POSTERIOR_LIMITS[method];
  return Object.entries(reference.parameters).flatMap(([name, summary]) => {
    const { mean, sd, lower, median, upper } = /** @type {Summary} */ (summary);
    const own = /** @type {Summary} */ (Reflect.get(parameters, name));
    const where = `${model} ${name}, seed ${seed}`;
    // Its long right tail leaves the mean and the upper end to a few draws.
    if (name === 'nu' && model.endsWith('-s'))
      return [difference('slash nu median, relative', where, own.median / median - 1, 0.1)];
    return [
      difference('mean, in SDs', where, (own.mean - mean) / sd, limits.mean),
      difference('interval end, in SDs', where, (own.lower - lower) / sd, limits.end),
      difference('interval end, in SDs', where, (own.upper - upper) / sd, limits.end),
    ];
  });
}

/** @type {(returns: number[], model: ModelName, reference: Posterior, seed: number) => Promise<Difference[]>} */
export async function importanceDifferences(returns, model, reference, seed) {
  const result = await fit(returns, { model, priors: 'paper', seed });
  const evidence = result.criteria.logMarginalLikelihood - reference.logMarginalLikelihood;
  const where = `${model}, seed ${seed}`;
  const codes = result.warnings.map(({ code }) => code);
  return [
    ...parameterDifferences(result, reference),
    difference('log marginal likelihood', where, evidence, 0.15),
    { what: 'Pareto k', where, size: result.diagnostics.paretoK, limit: 0.7 },
    { what: 'warnings', where: [where, ...codes].join(' '), size: codes.length, limit: 0 },
  ];
}

/** @type {(returns: number[], model: ModelName, reference: Posterior, mcmc?: import('volgrid').FitOptions['mcmc']) => Promise<Difference[]>} */
export async function mcmcDifferences(returns, model, reference, mcmc) {
  const result = await fit(returns, { model, priors: 'paper', method: 'mcmc', mcmc });
  const size = FEWEST_EFFECTIVE_DRAWS / result.diagnostics.ess;
  return [
    ...parameterDifferences(result, reference),
    { what: `${FEWEST_EFFECTIVE_DRAWS} over the least ESS`, where: model, size, limit: 1 },
  ];
}
