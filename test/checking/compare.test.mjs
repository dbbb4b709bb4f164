import { expect, test } from 'vitest';
import { compare, fit, simulate, study } from '../../dist/index.js';
import { deriveSeed } from '../../dist/math/random.js';
import {
  codes,
  expectNear,
  expectRefusal,
  mean,
  range,
  simulated,
  sum,
  typical,
} from '../support/common.mjs';

test('compare finds the model that made the series, from the same fits as fit()', async () => {
  const returns = simulated('sv-t-lev', 3000, 2, { nu: 5 });
  const result = await compare(returns, {
    models: ['sv-n', 'sv-t', 'sv-t-lev', 'sv-n-lev'],
    priors: { nu: { upper: 30 } },
  });
  expect(result.best).toEqual({
    logMarginalLikelihood: 'sv-t-lev',
    dic: 'sv-t-lev',
    lps: 'sv-t-lev',
  });
  expect(result.models.map(({ rank }) => rank.logMarginalLikelihood)).toEqual([1, 2, 3, 4]);
  const [first, second] = result.models;
  expectNear(sum(result.models.map(({ probability }) => probability)), 1, 1e-12);
  expectNear(
    Math.log(first.probability / second.probability),
    first.logMarginalLikelihood - second.logMarginalLikelihood,
    1e-9,
  );
  expect(first.dic).toBe(
    (await fit(returns, { model: first.model, priors: first.priors })).criteria.dic,
  );
});

test('compare reports a model that fails, and refuses what none can use', async () => {
  const returns = simulated('sv-t', 600);
  const impossible = { distribution: 'gamma', shape: 1, rate: 1000, lower: 900, upper: 901 };
  const result = await compare(returns, { models: ['sv-n', 'sv-vg'], priors: { nu: impossible } });
  expect([
    result.models.map(({ model }) => model),
    result.failures.map(({ model }) => model),
  ]).toEqual([['sv-n'], ['sv-vg']]);
  expect(codes(result)).toContain('MODEL_FAILED');
  await expectRefusal(() => compare(returns, { models: [] }), 'INVALID_OPTION');
  await expectRefusal(() => compare(returns, { priors: { rho: 0 } }), 'INVALID_OPTION', /rho/);
  await expectRefusal(() => compare([1, -1]), 'SERIES_TOO_SHORT');
});

test("a study's figures are those of its replicates, on any number of threads", async () => {
  const design = { model: 'sv-n', parameters: typical('sv-n', { mu: 0 }), length: 400 };
  const result = await study({ ...design, replicates: 6, seed: 3 });
  expect(await study({ ...design, replicates: 6, seed: 3, threads: 1 })).toEqual(result);
  const seeds = range(6).map((replicate) => deriveSeed(3, replicate));
  const sigmas = await Promise.all(
    seeds.map(
      async (seed) =>
        (await fit(simulate({ ...design, seed }).returns, { model: 'sv-n', seed })).parameters
          .sigma,
    ),
  );
  const errors = sigmas.map((sigma) => sigma.mean / 0.25 - 1);
  expect(result.parameters.sigma).toEqual({
    truth: 0.25,
    mean: expect.closeTo(mean(sigmas.map((sigma) => sigma.mean)), 12),
    mrb: expect.closeTo(mean(errors), 12),
    mrad: expect.closeTo(mean(errors.map(Math.abs)), 12),
    relativeMse: expect.closeTo(mean(errors.map((error) => error ** 2)), 12),
    coverage: mean(sigmas.map(({ lower, upper }) => Number(lower < 0.25 && upper > 0.25))),
  });
  expect(result.parameters.mu.mrb).toBeNull();
});

test('a study counts its failed replicates as misses', async () => {
  // A large mean makes some of these series look like prices.
  const parameters = { beta0: 20, beta1: 0, beta2: 0, mu: 0, phi: 0.5, sigma: 0.1 };
  const result = await study({
    model: 'svm-n',
    parameters,
    priors: { beta1: 0, beta2: 0 },
    length: 40,
    replicates: 12,
  });
  expect(result.failed).toBeGreaterThan(0);
  expect(result.failures).toHaveLength(result.failed);
  expect(result.parameters.beta1.coverage).toBe((12 - result.failed) / 12);
  expect(codes(result)).toContain('REPLICATES_FAILED');
});
