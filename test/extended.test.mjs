// Skew and regressors against a dense SciPy filter: scripts/oracle/extended.py.
import { expect, test } from 'vitest';
import { createFilter, fit, forecast, logLikelihood } from '../dist/index.js';
import { expectNear, fixture } from './support/common.mjs';
import { extendedSeries } from './support/extended.mjs';

const { returns, regressors: columns, nextRegressors } = extendedSeries();

function regressorsFor(parameters, valueOf) {
  const regressors = { mean: {}, variance: {} };
  for (const [equation, column] of Object.keys(parameters).map((name) => name.split('.'))) {
    if (column) regressors[equation][column] = valueOf(column);
  }
  return regressors;
}

test.each(fixture('extended.json'))(
  'case %#, $model, matches',
  async ({ model, parameters, logLikelihood: expected, next }) => {
    const regressors = regressorsFor(parameters, (name) => columns[name]);
    expectNear(await logLikelihood(returns, { model, parameters, regressors }), expected, 0.002);

    const result = await fit(returns, { model, priors: parameters, regressors });
    expectNear(result.criteria.logLikelihood, expected, 0.002);
    const ahead = { regressors: regressorsFor(parameters, (name) => [nextRegressors[name]]) };
    const nextDay = async (side) =>
      (await forecast(result, { ...ahead, horizon: 1, levels: [0.01], side })).steps[0].daily;

    const fresh = createFilter({ model, parameters });
    const total = returns.reduce(
      (sum, y, day) =>
        sum +
        fresh.update(y, { regressors: regressorsFor(parameters, (name) => columns[name][day]) })
          .logDensity,
      0,
    );
    expectNear(total, expected, 0.002);
    for (const side of ['long', 'short']) {
      const daily = await nextDay(side);
      expectNear(daily.mean, next.mean, 1e-4);
      for (const [key, value] of Object.entries(next[side])) {
        expectNear(daily.risk[0][key], value, 0.005, key);
        for (const live of [fresh, createFilter(result)])
          expectNear(live[key](0.01, { ...ahead, side }), value, 0.005, key);
      }
    }
  },
);

test('an array of parameter sets gives an array, and a bad set is named', async () => {
  const [, , first] = fixture('extended.json');
  const parameters = [first.parameters, { ...first.parameters, skew: -0.1, sigma: 0.4 }];
  const at = (given) => logLikelihood(returns, { model: first.model, parameters: given });
  const both = await at(parameters);
  expectNear(both[0], first.logLikelihood, 0.002);
  expectNear(both[1], await at(parameters[1]), 1e-5);
  expect(await at([])).toEqual([]);
  await expect(at([first.parameters, {}])).rejects.toThrow(/parameters\[1\]/);
});
