// A fit by the moment filter must be the fit that the grid gives.
import { expect, test } from 'vitest';
import { fit, logLikelihood } from '../../dist/index.js';
import { expectNear, realSeries, simulated, sum } from '../support/common.mjs';

const real = await realSeries();

test.each([
  ['auto', real.returns, real.ranges],
  ['svm-n', real.returns.slice(-3000)],
  ['sv-t-lev', simulated('sv-t-lev', 1500, 1, { sigma: 0.9, phi: 0.8 })],
])("%s has each draw's likelihood within its grid error", async (model, returns, ranges) => {
  const result = await fit(returns, { model, ranges });
  const { draws, weights, logLikelihoods } = result.posterior;
  const places = [...weights.keys()].filter((index) => index % 8 === 3);
  const parameters = places.map((index) =>
    Object.fromEntries(Object.entries(draws).map(([name, all]) => [name, all[index]])),
  );
  const exact = await logLikelihood(returns, {
    model: result.model,
    ranges,
    parameters: [result.estimate, ...parameters],
  });
  expectNear(result.criteria.logLikelihood, exact[0], 0.005);
  const squares = places.map(
    (index, k) => weights[index] * (logLikelihoods[index] - exact[k + 1]) ** 2,
  );
  const error = Math.sqrt(sum(squares) / sum(places.map((index) => weights[index])));
  expect(error).toBeLessThan(Math.min(0.05, 0.005 + 2 * result.diagnostics.gridError));
});

test('a bent proposal keeps the marginal likelihood of the plain one, and needs fewer draws', async () => {
  const returns = simulated('svc-t-lev', 1500, 2, { sigma: 0.1, phi: 0.9, nu: 5 });
  const options = { model: 'svc-t-lev', draws: 8192 };
  const [bent, plain] = [
    await fit(returns, options),
    await fit(returns, { ...options, proposal: 'normal' }),
  ];
  expectNear(bent.criteria.logMarginalLikelihood, plain.criteria.logMarginalLikelihood, 0.1);
  expect(bent.diagnostics.ess).toBeGreaterThan(plain.diagnostics.ess);
});
