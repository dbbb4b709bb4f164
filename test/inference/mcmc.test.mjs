import { describe, expect, test } from 'vitest';
import { backtest, fit, forecast, volatility } from '../../dist/index.js';
import { betasGiven, dynamicsGiven, nuGiven } from '../../dist/inference/mcmc/conditionals.js';
import { diagnose, inefficiency } from '../../dist/inference/mcmc/convergence.js';
import { PathDensity } from '../../dist/inference/mcmc/latent.js';
import { positionOf, unconstrained } from '../../dist/inference/mcmc/rmhmc.js';
import { Sampler } from '../../dist/inference/mcmc/sampler.js';
import { checkMcmc } from '../../dist/inference/mcmc/settings.js';
import { ChainState } from '../../dist/inference/mcmc/state.js';
import { diagonal } from '../../dist/math/linear.js';
import { Random } from '../../dist/math/random.js';
import { checkModel } from '../../dist/model/compose.js';
import { resolvePriors } from '../../dist/model/priors/resolve.js';
import { Space } from '../../dist/model/space.js';
import {
  codes,
  expectNear,
  expectRefusal,
  mean,
  range,
  realSeries,
  simpson,
  simulated,
  sum,
  typical,
} from '../support/common.mjs';

function stateOf(name, returns, overrides = {}) {
  const model = checkModel(name);
  const { priors } = new Space(model, resolvePriors(model, { base: 'paper', ...overrides }, 1), 1);
  const h = Float64Array.from(returns, (_, t) => Math.sin(t));
  return new ChainState(model.family, priors, typical(name), h, Float64Array.from(returns), 0.3);
}

describe.each(['t', 's', 'vg'])('derivatives under svm-%s', (family) => {
  const state = stateOf(`svm-${family}`, simulated('sv-t', 30).with(4, NaN));
  state.lambda.set(state.lambda.map((lambda, t) => lambda * (0.3 + 0.02 * t)));
  const STEP = 1e-5;
  const blocks = {
    dynamics: dynamicsGiven(state.h),
    betas: betasGiven(state),
    nu: nuGiven(state.family.tails.mixing, state),
  };

  test.each(Object.keys(blocks))(
    'the gradient and metric derivatives of %s match finite differences',
    (name) => {
      const priors = state.priorsOf(blocks[name].names);
      const target = unconstrained(blocks[name], priors, state.draw);
      const position = positionOf(state.draw, priors);
      const { gradient, metricSlopes } = target(position);
      position.forEach((u, k) => {
        const [up, down] = [STEP, -STEP].map((step) => target(position.with(k, u + step)));
        const near = (analytic, above, below) =>
          expectNear(analytic, (above - below) / (2 * STEP), 1e-6 * (1 + Math.abs(analytic)));
        near(gradient[k], up.logDensity, down.logDensity);
        metricSlopes[k].forEach((row, i) =>
          row.forEach((slope, j) => near(slope, up.metric[i][j], down.metric[i][j])),
        );
      });
    },
  );

  test('the gradient in h matches finite differences', () => {
    const density = new PathDensity(state);
    density.refresh();
    const [gradient, unused] = [new Float64Array(30), new Float64Array(30)];
    density.evaluate(state.h, state.draw, gradient);
    state.h.forEach((h, t) => {
      const [up, down] = [STEP, -STEP].map((step) =>
        density.evaluate(state.h.with(t, h + step), state.draw, unused),
      );
      expectNear(gradient[t], (up - down) / (2 * STEP), 1e-6);
    });
  });
});

// Geweke (2004): alternating a sweep with fresh data must leave the parameters following their prior.
test.each([
  ['svm-t', 'tuned'],
  ['sv-s', 'tuned'],
  ['svm-vg', 'tuned'],
  ['svm-t', 'paper'],
])('%s, %s sampler, passes the joint-distribution test', (model, preset) => {
  const days = 6;
  const normal = (centre, sd) => ({ distribution: 'normal', mean: centre, sd });
  const state = stateOf(
    model,
    range(days).map((t) => (t === 2 ? NaN : 0.1)),
    {
      ...(model.startsWith('svm') && {
        beta0: normal(0.1, 0.4),
        beta1: { distribution: 'beta', a: 12, b: 9 },
        beta2: normal(-0.2, 0.3),
      }),
      mu: normal(0.2, 0.5),
      phi: { distribution: 'beta', a: 12, b: 4 },
      sigma: { distribution: 'inverseGamma', shape: 8, scale: 1.5 },
      ...(model.endsWith('-s') && { nu: { distribution: 'gamma', shape: 3, rate: 1 } }),
    },
  );
  const random = new Random(3);
  const flat = (value) => new Float64Array(days).fill(value);
  const guide = {
    reference: { mean: flat(0.2), variance: flat(1.4), inverseVariance: flat(1) },
    spread: diagonal([0.5, 0.5, 0.2]),
  };
  const sampler = new Sampler(state, random, preset === 'tuned' ? guide : undefined);
  const sweeps = preset === 'tuned' ? 14_000 : 5000;
  const positions = [];
  const shocks = [];
  for (let sweep = 0; sweep < sweeps + 300; sweep++) {
    const { beta0 = 0, beta1 = 0, beta2 = 0 } = state.draw;
    for (let t = 0; t < days; t++) {
      const variance = Math.exp(state.h[t]);
      if (state.present[t])
        state.returns[t] =
          beta0 +
          beta1 * state.lags[t] +
          beta2 * variance +
          Math.sqrt(variance / state.lambda[t]) * random.normal();
      if (t + 1 < days) state.lags[t + 1] = state.returns[t];
    }
    sampler.warmingUp = sweep < 300;
    sampler.sweep();
    if (sampler.warmingUp) continue;
    const { mu, phi, sigma } = state.draw;
    positions.push(positionOf(state.draw, state.priors));
    shocks.push(((state.h[4] - mu - phi * (state.h[3] - mu)) / sigma) ** 2);
  }
  const expectMean = (values, expected, label) => {
    const variance = mean(values.map((value) => (value - expected) ** 2));
    const error = Math.sqrt((variance * inefficiency([values])) / values.length);
    expect(error, `the power for ${label}`).toBeLessThan(0.12 * Math.sqrt(variance));
    expectNear(mean(values), expected, 3.7 * error, label);
  };
  expectMean(shocks, 1, 'a shock');
  state.priors.forEach((prior, k) => {
    const expectation = (f) => simpson((u) => f(u) * Math.exp(prior.logDensity(u)), -20, 20);
    const centre = expectation((u) => u);
    for (const f of [(u) => u, (u) => (u - centre) ** 2])
      expectMean(
        positions.map((position) => f(position[k])),
        expectation(f),
        prior.name,
      );
  });
});

test('the diagnostics know an AR(1) chain, and chains that disagree or drift', () => {
  const random = new Random(8);
  const chain = (offset = () => 0) => {
    let x = 0;
    return range(20_000).map((t) => (x = 0.8 * x + random.normal()) + offset(t));
  };
  const sound = diagnose([chain(), chain()]);
  expectNear(sound.inefficiency, 9, 1);
  expectNear(sound.rHat, 1, 0.002);
  expect(Math.abs(sound.geweke)).toBeLessThan(3);
  expect(diagnose([chain(), chain(() => 1)]).rHat).toBeGreaterThan(1.05);
  expect(diagnose([chain((t) => (t < 2000 ? 1 : 0))]).geweke).toBeGreaterThan(5);
  expect(diagnose([range(50).map(() => 1)])).toMatchObject({ ess: 1, rHat: 1000 });
});

const returns = (await realSeries()).returns.slice(-900).with(100, NaN);

// Each family's chains are also held to a reference posterior, in reference.test.mjs.
test('MCMC and importance sampling agree on real returns', async () => {
  const model = 'svm-t';
  const exact = await fit(returns, {
    model,
    method: 'mcmc',
    mcmc: { chains: 2, warmup: 200, iterations: 1500 },
  });
  const fast = await fit(returns, { model, draws: 4096 });
  expect(codes(exact)).toEqual(['MISSING_RETURNS']);
  for (const [name, { mean: expected, mcse }] of Object.entries(fast.parameters)) {
    expectNear(
      exact.parameters[name].mean,
      expected,
      4 * Math.hypot(mcse, exact.parameters[name].mcse),
      name,
    );
  }
  expectNear(exact.criteria.dic, fast.criteria.dic, 1);
  // At the chains' own draws, so that this tests the sampled path and not nu again.
  const { smoothed } = await volatility(exact);
  for (const key of ['mean', 'lower', 'upper']) {
    const sampled = exact.diagnostics.mcmc.volatility[key];
    expect(
      mean(sampled.map((value, t) => Math.abs(value / smoothed[key][t] - 1))),
      key,
    ).toBeLessThan(key === 'mean' ? 0.01 : 0.04);
  }
  const risk = async (result) =>
    (await forecast(result, { horizon: 1 })).steps[0].daily.risk[0].valueAtRisk;
  expectNear((await risk(exact)) / (await risk(fast)), 1, 0.02);
});

describe('a short run', () => {
  const short = { model: 'sv-t', method: 'mcmc', mcmc: { warmup: 10, iterations: 40, thin: 2 } };

  test('is warned of, is plain data, does not depend on the threads, and can be backtested', async () => {
    const fractions = [];
    const result = await fit(returns.slice(0, 700), {
      ...short,
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    expect(codes(result)).toContain('NOT_CONVERGED');
    expect(result.posterior.weights).toHaveLength(80);
    expectNear(sum(result.posterior.weights), 1, 1e-12);
    expect(fractions.at(-1)).toBe(1);
    expect(
      JSON.parse(JSON.stringify(await fit(returns.slice(0, 700), { ...short, threads: 1 }))),
    ).toStrictEqual(result);
    expect(await backtest(returns, { parameters: result, holdout: 200 })).toMatchObject({
      model: 'sv-t',
      observations: 200,
    });
  });

  test('holds fixed parameters still', async () => {
    const { parameters, diagnostics } = await fit(returns, {
      ...short,
      priors: { phi: 0.95, nu: 9 },
    });
    expect(parameters.phi.mean).toBe(0.95);
    expect(Object.keys(diagnostics.mcmc.parameters)).toEqual(['mu', 'sigma']);
  });

  test("with the paper's preset uses its moves alone", async () => {
    expect(checkMcmc('paper')).toEqual({
      preset: 'paper',
      chains: 1,
      warmup: 50_000,
      iterations: 50_000,
      thin: 25,
    });
    const { diagnostics } = await fit(returns, {
      method: 'mcmc',
      mcmc: { preset: 'paper', warmup: 50, iterations: 100, thin: 1 },
    });
    expect(Object.keys(diagnostics.mcmc.acceptance)).toEqual([
      'logVariance',
      'dynamics',
      'betas',
      'nu',
    ]);
    expect(Math.min(...Object.values(diagnostics.mcmc.acceptance))).toBeGreaterThan(0.5);
  });

  test('can be aborted', async () => {
    const stop = new AbortController();
    const onProgress = ({ stage }) => stage === 'warm-up' && stop.abort();
    await expectRefusal(
      () =>
        fit(returns, { method: 'mcmc', mcmc: { warmup: 1e7 }, signal: stop.signal, onProgress }),
      'ABORTED',
    );
  });
});
