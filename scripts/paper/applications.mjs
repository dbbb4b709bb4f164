// The paper's tables 7 to 13 for one price file, and the same with leverage.
import { backtest, compare, fit } from 'volgrid';
import { interval, printTable, warningCodes } from './markdown.mjs';
import { andWithLeverage, PLAIN_MODELS, SVM_MODELS } from './models.mjs';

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
  for (const model of SVM_MODELS) {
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
  const { summary } = await fit(sample, { model: 'sv-n' });
  const statistics = /** @type {const} */ ([
    'mean',
    'sd',
    'minimum',
    'maximum',
    'skewness',
    'kurtosis',
  ]);
  printTable(
    `${name}: summary statistics`,
    ['count', ...statistics],
    [[summary.observations, ...statistics.map((key) => summary[key].toPrecision(4))]],
  );
  const { models } = await compare(sample, {
    models: andWithLeverage(PLAIN_MODELS),
    priors: 'paper',
  });
  printTable(
    `${name}: criteria`,
    ['model', 'log marginal likelihood', 'probability', 'DIC', 'LPS'],
    models.map(({ model, logMarginalLikelihood, probability, dic, lps }) => [
      model,
      logMarginalLikelihood.toFixed(2),
      probability.toFixed(3),
      dic.toFixed(2),
      lps.toFixed(4),
    ]),
  );
}

/** @type {(application: Application) => Promise<void>} */
export async function backtests({ name, returns, holdout }) {
  if (holdout < 1) return console.log(`${name} has no returns to test on.\n`);
  const rows = [];
  for (const model of andWithLeverage(SVM_MODELS)) {
    const result = await backtest(returns, { model, holdout, priors: 'paper' });
    for (const tests of result.levels) {
      const { unconditionalP, independenceP, conditionalP, expectedShortfallP } = tests;
      rows.push([
        model,
        result.jarqueBeraP.toFixed(3),
        result.ljungBoxP.toFixed(3),
        result.logScore.toFixed(4),
        tests.level,
        tests.violations,
        tests.expectedViolations.toFixed(1),
        ...[unconditionalP, independenceP, conditionalP, expectedShortfallP].map((p) =>
          p.toFixed(3),
        ),
        tests.trafficLight,
      ]);
    }
  }
  const overall = ['model', 'Jarque-Bera p', 'Ljung-Box p', 'log score'];
  const counts = ['VaR level', 'violations', 'expected'];
  const tests = ['Kupiec p', 'independence p', 'conditional p', 'ES p', 'Basel zone'];
  printTable(`${name}: backtests on ${holdout} days`, [...overall, ...counts, ...tests], rows);
}
