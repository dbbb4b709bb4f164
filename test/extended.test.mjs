// Skew and regressors against a dense SciPy filter: scripts/oracle/extended.py.
import { expect, test } from 'vitest';
import { logLikelihood } from '../dist/index.js';
import { faults } from '../scripts/oracle/differences.mjs';
import { extendedDifferences, extendedSeries } from '../scripts/oracle/extended.mjs';
import { expectNear, fixture, PRICES } from './support/common.mjs';

const series = extendedSeries(PRICES);
const { returns } = series;

test.each(fixture('extended.json'))('case %#, $model, matches', async (reference) => {
  expect(faults(await extendedDifferences(series, reference))).toEqual([]);
});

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
