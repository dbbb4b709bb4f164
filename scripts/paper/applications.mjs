// The paper's tables 7 to 13 for one price file, and the same with leverage.
import { backtest, compare, fit } from 'volgrid';
import { MODEL_NAMES } from '../../dist/model/models.js';
import { backtestTable, comparisonTable, summaryTable } from '../../dist/report/tables.js';
import { interval, printTable, warningCodes } from './markdown.mjs';

const MODELS = /** @type {const} */ (['svm-n', 'svm-t', 'svm-s', 'svm-vg']);

/** @typedef {{ name: string, returns: number[], sample: number[], holdout: number }} Application */

/** @type {(returns: number[], options: import('volgrid').FitOptions) => Promise<import('volgrid').Fit & { seconds: number }>} */
async function timedFit(returns, options) {
  const started = performance.now();
  return {
    ...(await fit(returns, { ...options, priors: 'paper' })),
    seconds: (performance.now() - started) / 1000,
  };
}

/** @type {(application: Application, mcmc: 'tuned' | 'paper') => Promise<void>} */
export async function estimates({ name, sample }, mcmc) {
  const rows = [];
  const timings = [];
  for (const model of MODELS) {
    const fast = await timedFit(sample, { model });
    const exact = await timedFit(sample, { model, method: 'mcmc', mcmc });
    for (const parameter of /** @type {(keyof typeof fast.parameters)[]} */ (
      Object.keys(fast.parameters)
    )) {
      const chain = exact.diagnostics.mcmc?.parameters[parameter];
      const mixing = [chain?.geweke, chain?.inefficiency].map((value) => value?.toFixed(2) ?? '');
      rows.push([
        model,
        parameter,
        interval(fast.parameters[parameter]),
        interval(exact.parameters[parameter]),
        ...mixing,
      ]);
    }
    const { ess } = exact.diagnostics;
    timings.push([
      model,
      fast.seconds.toFixed(3),
      exact.seconds.toFixed(1),
      ess.toFixed(0),
      (ess / exact.seconds).toFixed(1),
      warningCodes(exact),
    ]);
  }
  printTable(
    `${name}: estimates`,
    ['model', 'parameter', 'importance sampling', 'MCMC', 'Geweke', 'IF'],
    rows,
  );
  printTable(
    `${name}: seconds`,
    ['model', 'importance sampling', 'MCMC', 'least ESS', 'ESS a second', 'warnings'],
    timings,
  );
}

/** @type {(application: Application) => Promise<void>} */
export async function criteria({ name, sample }) {
  const summary = summaryTable(await fit(sample, { model: 'sv-n' }));
  printTable(`${name}: summary statistics`, summary.header, summary.rows);
  const { header, rows } = comparisonTable(
    await compare(sample, { models: MODEL_NAMES, priors: 'paper' }),
  );
  printTable(`${name}: criteria`, header, rows);
}

/** @type {(application: Application) => Promise<void>} */
export async function backtests({ name, returns, holdout }) {
  if (holdout < 1) return console.log(`${name} has no returns to test on.\n`);
  const rows = [];
  let header = [''];
  for (const model of [
    ...MODELS,
    ...MODELS.map((plain) => /** @type {const} */ (`${plain}-lev`)),
  ]) {
    const result = await backtest(returns, { model, holdout, priors: 'paper' });
    const table = backtestTable(result);
    const overall = [
      result.jarqueBeraP.toFixed(3),
      result.ljungBoxP.toFixed(3),
      result.logScore.toFixed(4),
    ];
    header = ['model', 'Jarque-Bera p', 'Ljung-Box p', 'log score', ...table.header];
    rows.push(...table.rows.map((row) => [model, ...overall, ...row]));
  }
  printTable(`${name}: backtests on ${holdout} days`, header, rows);
}
