// The reference figures in fixtures/ are for the paper's own prices, which are not ours to ship.
// These tests run when VOLGRID_PAPER_DATA names a folder with them: see docs/accuracy.md.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backtest, compare, createFilter, fit, logLikelihood, readSeries } from '../dist/index.js';
import { expectNear, fixture } from './support/common.mjs';

const folder = process.env.VOLGRID_PAPER_DATA;
const returnsOf = async (name) => (await readSeries(join(folder, `${name}.csv`))).returns;

function expectPosterior(result, reference, meanSds, endSds) {
  for (const [name, { mean, sd, lower, median, upper }] of Object.entries(reference.parameters)) {
    const own = result.parameters[name];
    if (name === 'nu' && result.model.endsWith('-s')) {
      expectNear(own.median, median, 0.1 * median);
      continue;
    }
    expectNear(own.mean, mean, meanSds * sd, name);
    expectNear(own.lower, lower, endSds * sd, name);
    expectNear(own.upper, upper, endSds * sd, name);
  }
}

describe.skipIf(!folder)("on the paper's data", () => {
  test.each(fixture('sp500.fixed.json'))(
    'the likelihood and filter of $model match a dense SciPy filter',
    async ({ model, parameters, ...expected }) => {
      const returns = await returnsOf('sp500');
      expectNear(
        await logLikelihood(returns, { model, parameters }),
        expected.logLikelihood,
        0.002,
      );
      const live = createFilter({ model, parameters });
      const updates = returns.map((y) => live.update(y)).slice(-3);
      updates.forEach(({ pseudoResidual }, k) =>
        expectNear(pseudoResidual, expected.lastThreePseudoResiduals[k], 0.001),
      );
      expectNear(updates[2].logVariance, expected.lastFilteredLogVariance, 0.001);
      expectNear(live.valueAtRisk(0.01), expected.nextValueAtRisk01, 0.002);
      expectNear(live.expectedShortfall(0.01), expected.nextExpectedShortfall01, 0.005);
    },
  );

  describe.each(['sp500', 'ibovespa'])('%s', (name) => {
    test.each(Object.entries(fixture(`${name}.posterior.json`)))(
      '%s matches the reference posterior',
      async (model, reference) => {
        for (const seed of [1, 2, 3]) {
          const result = await fit(await returnsOf(name), { model, priors: 'paper', seed });
          expectPosterior(result, reference, 0.15, 0.4);
          expectNear(result.criteria.logMarginalLikelihood, reference.logMarginalLikelihood, 0.15);
          expect(result.diagnostics.paretoK).toBeLessThan(0.7);
          expect(result.warnings).toEqual([]);
        }
      },
    );
  });

  test.each(['svm-n', 'svm-t', 'svm-s', 'svm-vg'])(
    'MCMC for %s matches the reference posterior',
    async (model) => {
      const result = await fit(await returnsOf('sp500'), {
        model,
        priors: 'paper',
        method: 'mcmc',
      });
      expectPosterior(result, fixture('sp500.posterior.json')[model], 0.3, 0.7);
      expect(result.diagnostics.ess).toBeGreaterThan(400);
    },
  );

  test.each(Object.entries(fixture('sp500.backtest.json')))(
    'the backtest of %s matches',
    async (model, { parameters, levels, ...expected }) => {
      const result = await backtest(await returnsOf('sp500-to-2024'), {
        model,
        parameters,
        holdout: 687,
      });
      for (const [key, value] of Object.entries(expected))
        expectNear(result[key], value, 0.002, key);
      levels.forEach((level, k) =>
        Object.entries(level).forEach(([key, value]) =>
          expectNear(result.levels[k][key], value, 0.002, key),
        ),
      );
    },
  );

  test('svm-vg comes first by DIC', async () => {
    expect((await compare(await returnsOf('sp500'))).best.dic).toBe('svm-vg');
  });

  test("sv-n-lev is within a standard error of stochvolTMB's estimates", async () => {
    const { parameters } = await fit(await returnsOf('sp500'), { model: 'sv-n-lev' });
    for (const [name, value, error] of [
      ['rho', -0.749, 0.026],
      ['phi', 0.966, 0.004],
      ['sigma', 0.267, 0.015],
    ])
      expectNear(parameters[name].mean, value, error, name);
  });
});
