import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { createFilter, fit, forecast } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { gamma } from '../../dist/math/variates.js';
import { addon } from '../../dist/native/addon.js';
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
import { curve, plainHmm } from '../support/plain-hmm.mjs';

test.each(['svm-t', 'svm-t-lev'])(
  'ten days of %s match a long, separate simulation',
  async (model) => {
    // A strong lag and a large last return, so that a mistake in either would show.
    const p = typical(model, { beta1: 0.5, beta2: -0.15 });
    const returns = simulated(model, 40).with(-1, -3);
    const { steps } = await forecast(await fit(returns, { model, priors: p }), {
      levels: [0.01],
      paths: 500_000,
    });

    const hmm = plainHmm(model, p, { points: 70, lower: -5, upper: 5 });
    const predicted = returns.reduce((before, y, t) => {
      const weights = hmm
        .densities(y, returns[t - 1] ?? 0)
        .map((density, i) => density * before[i]);
      const [moves, total] = [hmm.moves(y, returns[t - 1] ?? 0), sum(weights)];
      return range(70).map((j) => sum(weights.map((weight, i) => (weight / total) * moves[i][j])));
    }, hmm.initial);
    const random = new Random(1);
    const paths = predicted.flatMap((share, i) =>
      range(Math.round(250_000 * share)).map(() => ({ h: hmm.states[i], y: -3, total: 0 })),
    );
    const { rho = 0 } = p;
    for (const step of steps) {
      const scales = Float64Array.from(paths, ({ h }) => Math.exp(h / 2)).sort();
      const errors = paths.map(
        () => random.normal() / Math.sqrt((2 * gamma(random, p.nu / 2)) / p.nu),
      );
      const tails = rho ? curve('t', p.nu, 'logTail', errors) : [];
      paths.forEach((path, k) => {
        const score = rho ? -Math.sign(errors[k]) * addon().normalQuantile(Math.exp(tails[k])) : 0;
        path.y =
          p.beta0 +
          p.beta1 * path.y +
          p.beta2 * Math.exp(path.h) +
          Math.exp(path.h / 2) * errors[k];
        path.total += path.y;
        path.h =
          p.mu +
          p.phi * (path.h - p.mu) +
          p.sigma * (rho * score + Math.sqrt(1 - rho * rho) * random.normal());
      });
      if (![1, 2, 10].includes(step.step)) continue;
      expectNear(step.volatility.mean / mean(scales), 1, 0.005);
      if (step.step > 2)
        expectNear(step.volatility.upper / scales[Math.floor(0.975 * scales.length)], 1, 0.015);
      for (const [own, key] of [
        [step.daily, 'y'],
        [step.cumulative, 'total'],
      ]) {
        const sorted = Float64Array.from(paths, (path) => path[key]).sort();
        const worst = sorted.subarray(0, Math.round(0.01 * sorted.length));
        expectNear(own.mean, mean(sorted), 0.01 * own.standardDeviation);
        expectNear(
          own.standardDeviation / Math.sqrt(mean(sorted.map((y) => (y - own.mean) ** 2))),
          1,
          0.02,
        );
        expectNear(own.risk[0].valueAtRisk / -worst.at(-1), 1, 0.025);
        expectNear(own.risk[0].expectedShortfall / -mean(worst), 1, 0.035);
      }
    }
  },
);

test('one step is the mixture of the filters over the posterior', async () => {
  const returns = simulated('sv-t', 80);
  const result = await fit(returns, { model: 'sv-t', draws: 64 });
  const [{ daily, cumulative, method }] = (await forecast(result, { horizon: 1, levels: [0.025] }))
    .steps;
  const { weights, draws } = result.posterior;
  const probabilities = weights.map((weight, k) => {
    const live = createFilter({
      model: 'sv-t',
      parameters: Object.fromEntries(
        Object.entries(draws).map(([name, values]) => [name, values[k]]),
      ),
    });
    returns.forEach((y) => live.update(y));
    return weight * addon().normalCdf(live.update(-daily.risk[0].valueAtRisk).pseudoResidual);
  });
  expectNear(sum(probabilities), 0.025, 2e-4);
  expect([method, cumulative]).toEqual(['exact', daily]);
});

const returns = simulated('sv-t', 300);
const fixedAt = (nu) => fit(returns, { model: 'sv-t', priors: typical('sv-t', { nu }) });

test('a seed repeats it on any number of threads', async () => {
  const result = await fixedAt(7);
  const run = (options) => forecast(result, { horizon: 3, paths: 20_000, ...options });
  expect(await run({ threads: 1 })).toEqual(await run({}));
  expect((await run({ seed: 2 })).steps[2]).not.toEqual((await run({})).steps[2]);
  expect(codes(await run({ levels: [0.001] }))).toEqual(['FEW_TAIL_PATHS']);
});

test('a moment that does not exist is null, with a warning', async () => {
  const [noVariance, noMean] = await Promise.all(
    [1.8, 0.9].map(async (nu) => forecast(await fixedAt(nu), { horizon: 2, paths: 20_000 })),
  );
  for (const step of [0, 1]) {
    expect(noVariance.steps[step].daily).toMatchObject({
      mean: expect.any(Number),
      standardDeviation: null,
    });
    expect(noMean.steps[step].cumulative).toMatchObject({
      mean: null,
      risk: [{ valueAtRisk: expect.any(Number), expectedShortfall: null }, {}],
    });
  }
  expect([codes(noVariance), codes(noMean)]).toEqual([['MOMENT_UNDEFINED'], ['MOMENT_UNDEFINED']]);
});

test.each([
  [{ horizon: 0 }, 'INVALID_OPTION'],
  [{ horizon: 1e6 }, 'LIMIT_EXCEEDED'],
  [{ levels: [99] }, 'INVALID_OPTION'],
  [{ levels: 0.01 }, 'INVALID_OPTION'],
  [{ steps: 3 }, 'INVALID_OPTION'],
])('%j is refused', async (options, code) =>
  expectRefusal(async () => forecast(await fixedAt(7), options), code),
);

test('moments that a few paths rule are warned of', async () => {
  const wild = await fit(returns, {
    model: 'svm-n',
    priors: typical('svm-n', { beta2: -0.5, phi: 0.999, sigma: 0.4 }),
  });
  expect(codes(await forecast(wild, { horizon: 60, paths: 20_000 }))).toEqual(['FEW_TAIL_PATHS']);
});

test('long forecasts on every core do not hold up a fit', async () => {
  const result = await fixedAt(7);
  const stop = new AbortController();
  const long = range(availableParallelism()).map(() =>
    forecast(result, { horizon: 2520, paths: 2e6, signal: stop.signal }).catch(({ code }) => code),
  );
  await fit(returns);
  stop.abort();
  expect(new Set(await Promise.all(long))).toEqual(new Set(['ABORTED']));
});
