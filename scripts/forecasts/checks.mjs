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

/** @type {(markets: Markets) => Promise<void>} */
export async function accuracy(markets) {
  const rows = [];
  for (const [name, { returns, ranges }] of Object.entries(markets)) {
    for (const given of ranges ? [ranges, null] : [null]) {
      const options = /** @type {const} */ ({ model: 'auto', ranges: given });
      const large = await fit(returns, { ...options, draws: 16_384, seed: 99 });
      const { model, parameters, diagnostics } = await fit(returns, options);
      const own = new Map(Object.entries(parameters));
      const gaps = Object.entries(large.parameters).map(
        ([key, { mean, sd }]) => Math.abs((own.get(key)?.mean ?? NaN) - mean) / sd,
      );
      rows.push([
        name,
        model,
        Math.max(...gaps).toFixed(3),
        diagnostics.paretoK.toFixed(2),
        String(diagnostics.likelihoodEvaluations),
      ]);
    }
  }
  show(
    'A default fit against 16,384 draws',
    ['market', 'model', 'worst mean, in SDs', 'Pareto k', 'likelihoods'],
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
