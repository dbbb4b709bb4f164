// Skew and regressors against extended.py's dense filter, on the series that it builds.
import { readFileSync } from 'node:fs';
import { createFilter, fit, forecast, logLikelihood } from 'volgrid';
import { difference } from './differences.mjs';

const LENGTH = 1200;
/** @type {(value: number, digits: number) => number} */
const round = (value, digits) => Math.round(value * 10 ** digits) / 10 ** digits;

/**
 * `range` is from the day before each return. The day after the last is a Monday.
 * @type {(path: string) => { returns: number[], columns: Record<string, number[]>, nextDay: Record<string, number> }}
 */
export function extendedSeries(path) {
  const bars = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .slice(-(LENGTH + 1))
    .map((line) => {
      const [date, , ...prices] = line.split(',');
      const [high, low, close] = prices.map(Number);
      return { date, high, low, close };
    });
  const days = bars.slice(1);
  const ranges = bars.map(({ high, low }) => round(Math.log(0.1 + 100 * Math.log(high / low)), 4));
  return {
    returns: days.map(({ close }, t) => round(100 * Math.log(close / bars[t].close), 5)),
    columns: {
      range: ranges.slice(0, -1),
      monday: days.map(({ date }) => Number(new Date(date).getUTCDay() === 1)),
    },
    nextDay: { range: ranges[LENGTH], monday: 1 },
  };
}

/**
 * @typedef {object} ExtendedCase
 * @property {import('volgrid').ModelName} model
 * @property {import('volgrid').Parameters} parameters
 * @property {number} logLikelihood
 * @property {{ mean: number } & Record<'long' | 'short', Record<'valueAtRisk' | 'expectedShortfall', number>>} next
 */

/** @type {<T>(parameters: object, valueOf: (column: string) => T) => import('volgrid').Regressors<T>} */
function regressorsFor(parameters, valueOf) {
  /** @type {(equation: string) => Record<string, ReturnType<typeof valueOf>>} */
  const within = (equation) =>
    Object.fromEntries(
      Object.keys(parameters)
        .map((name) => name.split('.'))
        .filter(([first, column]) => column && first === equation)
        .map(([, column]) => [column, valueOf(column)]),
    );
  return { mean: within('mean'), variance: within('variance') };
}

/** @type {(series: ReturnType<typeof extendedSeries>, reference: ExtendedCase) => Promise<import('./differences.mjs').Difference[]>} */
export async function extendedDifferences(
  { returns, columns, nextDay },
  { model, parameters, logLikelihood: expected, next },
) {
  const regressors = regressorsFor(parameters, (name) => columns[name]);
  const result = await fit(returns, { model, priors: parameters, regressors });
  const fresh = createFilter({ model, parameters });
  const updates = returns.map((y, day) =>
    fresh.update(y, { regressors: regressorsFor(parameters, (name) => columns[name][day]) }),
  );
  const differences = [
    await logLikelihood(returns, { model, parameters, regressors }),
    result.criteria.logLikelihood,
    updates.reduce((sum, { logDensity }) => sum + logDensity, 0),
  ].map((own) => difference('log likelihood', model, own - expected, 0.002));

  for (const side of /** @type {const} */ (['long', 'short'])) {
    const ahead = { side, regressors: regressorsFor(parameters, (name) => [nextDay[name]]) };
    const today = { side, regressors: regressorsFor(parameters, (name) => nextDay[name]) };
    const { daily } = (await forecast(result, { ...ahead, horizon: 1, levels: [0.01] })).steps[0];
    differences.push(difference('mean', model, (daily.mean ?? NaN) - next.mean, 1e-4));
    for (const key of /** @type {const} */ (['valueAtRisk', 'expectedShortfall'])) {
      const figures = [
        daily.risk[0][key] ?? NaN,
        ...[fresh, createFilter(result)].map((live) => live[key](0.01, today)),
      ];
      differences.push(
        ...figures.map((own) => difference(key, `${model}, ${side}`, own - next[side][key], 0.005)),
      );
    }
  }
  return differences;
}
