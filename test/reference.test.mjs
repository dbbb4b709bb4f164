// Against references that share no code with volgrid. `npm run references` makes them.
import { describe, expect, test } from 'vitest';
import {
  backtestDifferences,
  faults,
  fixedDifferences,
  importanceDifferences,
  mcmcDifferences,
} from '../scripts/oracle/differences.mjs';
import { fixture, realSeries } from './support/common.mjs';

const { returns } = await realSeries();
const recent = returns.slice(-1500);

test.each(fixture('vega.fixed.json'))(
  'the likelihood and filter of $model match a dense SciPy filter',
  async (reference) => {
    expect(faults(await fixedDifferences(returns, reference))).toEqual([]);
  },
);

describe.each([
  ['the whole series', returns, 'vega.posterior.json'],
  ['its last 1,500 returns', recent, 'vega-1500.posterior.json'],
])('on %s', (_, series, name) => {
  test.each(Object.entries(fixture(name)))(
    '%s matches the reference posterior',
    async (model, reference) => {
      for (const seed of [1, 2, 3])
        expect(faults(await importanceDifferences(series, model, reference, seed))).toEqual([]);
    },
  );
});

// The shorter series and two chains keep this affordable. `npm run reproduce` runs the full size.
// svm-t is held to the importance sampler instead, in inference/mcmc.test.mjs.
test.each(['svm-n', 'svm-s', 'svm-vg'])(
  'MCMC for %s matches the reference posterior',
  async (model) => {
    const reference = fixture('vega-1500.posterior.json')[model];
    expect(faults(await mcmcDifferences(recent, model, reference, { chains: 2 }))).toEqual([]);
  },
);

test.each(Object.entries(fixture('vega.backtest.json')))(
  'the backtest of %s matches',
  async (model, reference) => {
    expect(faults(await backtestDifferences(returns, model, reference))).toEqual([]);
  },
);
