// Whether 'auto' can be trusted: its long forecasts, its Monte Carlo error and its intervals.
import { fit, forecast, study } from 'volgrid';
import { moments } from '../../dist/math/statistics.js';
import { show } from '../bench/measure.mjs';

/** @typedef {Record<string, import('./protocol.mjs').Market>} Markets */

const ORIGINS = { calm: '2017-10-31', crash: '2020-03-20' };
const STEPS = [1, 63, 252];

/** @type {(markets: Markets) => Promise<void>} */
export async function year(markets) {
  const rows = [];
  for (const [name, { returns, dates, ranges }] of Object.entries(markets)) {
    for (const [label, origin] of Object.entries(ORIGINS)) {
      const end = (dates?.findLastIndex((date) => date <= origin) ?? -1) + 1;
      if (end < 500 || end === returns.length) continue;
      const past = returns.slice(0, end);
      const row = [name, label, Math.sqrt(moments(past).variance).toFixed(2)];
      const warned = new Set();
      for (const given of [ranges?.slice(0, end), null]) {
        const result = await fit(past, { model: 'auto', ranges: given });
        const { steps, warnings } = await forecast(result, {
          horizon: 252,
          paths: 4096,
          levels: [0.05],
        });
        row.push(
          STEPS.map((step) => steps[step - 1].daily.standardDeviation?.toFixed(2)).join(' '),
        );
        for (const { code } of warnings) warned.add(code);
      }
      rows.push([...row, [...warned].join(' ')]);
    }
  }
  show(
    `The daily SD forecast for days ${STEPS.join(', ')}`,
    ['market', 'from', 'past SD', 'with ranges', 'closes alone', 'warnings'],
    rows,
  );
}

const SEEDS = [1, 2, 3, 4];

/** @type {(markets: Markets) => Promise<void>} */
export async function accuracy(markets) {
  const rows = [];
  for (const choice of /** @type {const} */ (['auto', 'closes alone', 'svm-t', 'svm-t-lev'])) {
    const worst = { mean: 0, end: 0, paretoK: 0, gridError: 0 };
    for (const { returns, ranges } of Object.values(markets)) {
      const options =
        choice === 'closes alone'
          ? { model: /** @type {const} */ ('auto') }
          : { model: choice, ranges };
      const large = await fit(returns, { ...options, draws: 16_384, seed: 99 });
      for (const seed of SEEDS) {
        const { parameters, diagnostics } = await fit(returns, { ...options, seed });
        const truths = Object.values(large.parameters);
        Object.values(parameters).forEach((own, k) => {
          /** @type {(key: 'mean' | 'lower' | 'upper') => number} */
          const gap = (key) => Math.abs(own[key] - truths[k][key]) / truths[k].sd;
          worst.mean = Math.max(worst.mean, gap('mean'));
          worst.end = Math.max(worst.end, gap('lower'), gap('upper'));
        });
        worst.paretoK = Math.max(worst.paretoK, diagnostics.paretoK);
        worst.gridError = Math.max(worst.gridError, diagnostics.gridError);
      }
    }
    rows.push([choice, ...Object.values(worst).map((value) => value.toFixed(3))]);
  }
  show(
    `The worst of ${SEEDS.length} default fits of each market, against 16,384 draws`,
    ['model', 'mean, in SDs', "interval's end", 'Pareto k', 'grid error'],
    rows,
  );
}

export async function coverage() {
  const [length, replicates] = [2500, 400];
  const { parameters, failed } = await study({
    model: 'svc-t-skew-lev',
    parameters: {
      beta0: 0.03,
      mu: -0.3,
      phi: 0.96,
      sigma: 0.22,
      nu: 9,
      skew: -0.15,
      rho: -0.6,
      'variance.monday': 0.3,
    },
    regressors: { variance: { monday: Array.from({ length }, (_, day) => day % 5 === 0) } },
    length,
    replicates,
  });
  show(
    `95% intervals in ${replicates} simulated series of ${length} returns; ${failed} failed`,
    ['', 'true', 'mean', 'coverage'],
    Object.entries(parameters).map(([name, own]) => [
      name,
      String(own.truth),
      own.mean.toFixed(3),
      own.coverage.toFixed(3),
    ]),
  );
}
