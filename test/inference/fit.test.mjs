import { describe, expect, test } from 'vitest';
import { fit, logLikelihood } from '../../dist/index.js';
import { logLikelihoods } from '../../dist/inference/likelihood/batch.js';
import { fitPareto, smoothWeights } from '../../dist/inference/importance/pareto.js';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { checkModel, PAPER_MODELS } from '../../dist/model/compose.js';
import { checkControl } from '../../dist/native/control.js';
import {
  ENTRY,
  expectNear,
  expectRefusal,
  FAMILIES,
  node,
  range,
  realSeries,
  simulated,
  sum,
  typical,
} from '../support/common.mjs';

const { returns: real, dates } = await realSeries();
const recent = real.slice(-1500);

test('the posterior and marginal likelihood match quadrature over mu, phi and sigma', async () => {
  const returns = real.slice(-500);
  const axis = (from, to, count) =>
    range(count).map((k) => from + ((to - from) * (k + 0.5)) / count);
  const draws = axis(-7, 6, 52).flatMap((mu) =>
    axis(2, 8, 20).flatMap((psi) =>
      axis(-2.2, -0.2, 16).map((omega) => ({
        mu,
        phi: Math.tanh(psi / 2),
        sigma: Math.exp(omega),
      })),
    ),
  );
  const subject = {
    model: checkModel('sv-n'),
    series: { returns: Float64Array.from(returns), y0: 0 },
    centre: 0,
  };
  const { values } = await logLikelihoods(subject, draws, TIERS[1], checkControl({}));
  // The paper's priors from their definitions, with the Jacobians of psi and omega.
  const betaConstant = range(20).reduce((product, k) => (product * (k + 1.5)) / Math.max(1, k), 1);
  const weights = draws.map(({ mu, phi, sigma }, k) => {
    const x = (phi + 1) / 2;
    const prior =
      (Math.exp((-mu * mu) / 20) / Math.sqrt(20 * Math.PI)) *
      betaConstant *
      x ** 20 *
      (1 - x) ** 1.5 *
      ((2 * 0.025 ** 2.5) / (0.75 * Math.sqrt(Math.PI))) *
      sigma ** -5 *
      Math.exp(-0.025 / sigma ** 2);
    return prior * Math.exp(values[k] + 650);
  });
  const total = sum(weights);
  const result = await fit(returns, { model: 'sv-n', priors: 'paper' });
  expectNear(
    result.criteria.logMarginalLikelihood,
    Math.log(total * 0.25 * 0.3 * 0.125) - 650,
    0.03,
  );
  expectNear(
    result.criteria.meanDeviance,
    sum(weights.map((weight, k) => -2 * weight * values[k])) / total,
    0.1,
  );
  for (const [name, { mean, sd }] of Object.entries(result.parameters)) {
    const moment = (power) => sum(draws.map((draw, k) => weights[k] * draw[name] ** power)) / total;
    expectNear(mean, moment(1), 0.05 * sd, name);
    expectNear(sd, Math.sqrt(moment(2) - moment(1) ** 2), 0.06 * sd, name);
  }
  const atEstimate = await logLikelihood(returns, { model: 'sv-n', parameters: result.estimate });
  expectNear(result.criteria.dic, 2 * result.criteria.meanDeviance + 2 * atEstimate, 0.01);
  expectNear(result.criteria.lps, -atEstimate / 500, 1e-5);
});

test.each(PAPER_MODELS)(
  'default %s fits of real returns agree with a far larger sample',
  async (model) => {
    const large = await fit(real, { model, priors: 'paper', draws: 4096, seed: 99 });
    for (const seed of [1, 2]) {
      const result = await fit(real, { model, priors: 'paper', seed });
      expect(result.warnings).toEqual([]);
      expectNear(result.criteria.logMarginalLikelihood, large.criteria.logMarginalLikelihood, 0.05);
      for (const [name, { mean, sd, lower, median, upper }] of Object.entries(large.parameters)) {
        const own = result.parameters[name];
        expectNear(own.mean, mean, 0.15 * sd, name);
        expectNear(own.median, median, 0.15 * sd, name);
        expectNear(own.lower, lower, 0.4 * sd, name);
        expectNear(own.upper, upper, 0.4 * sd, name);
      }
    }
  },
);

test.each(FAMILIES)('svm-%s-lev recovers the parameters of a simulated series', async (family) => {
  const model = `svm-${family}-lev`;
  const { parameters, warnings } = await fit(simulated(model, 8000, 7), { model });
  expect(warnings).toEqual([]);
  for (const [name, truth] of Object.entries(typical(model)))
    expectNear(parameters[name].mean, truth, 3.3 * parameters[name].sd, name);
  expect(parameters.rho.sd).toBeLessThan(0.05);
});

test.each(FAMILIES)(
  'sv-%s-lev at rho 0, or next to it, is the model without leverage',
  async (family) => {
    const parameters = typical(`sv-${family}`);
    const plain = await logLikelihood(recent, { model: `sv-${family}`, parameters });
    const at = (rho) =>
      logLikelihood(recent, { model: `sv-${family}-lev`, parameters: { ...parameters, rho } });
    expect(await at(0)).toBe(plain);
    expectNear(await at(1e-10), plain, 1e-6);
  },
);

test.each([1e-6, 0.01, 1e6])('returns times %d give the same fit, rescaled', async (scale) => {
  const [base, scaled] = await Promise.all([fit(recent), fit(recent.map((y) => y * scale))]);
  const back = {
    beta0: (x) => x / scale,
    beta2: (x) => x * scale,
    mu: (x) => x - 2 * Math.log(scale),
  };
  for (const [name, summary] of Object.entries(base.parameters)) {
    for (const key of ['mean', 'lower', 'upper'])
      expectNear(
        (back[name] ?? Number)(scaled.parameters[name][key]),
        summary[key],
        0.002 * summary.sd,
        name,
      );
  }
  expectNear(
    scaled.criteria.logMarginalLikelihood + recent.length * Math.log(scale),
    base.criteria.logMarginalLikelihood,
    0.002,
  );
  expect(scaled.warnings).toEqual([]);
});

test('a seed gives the same result on any number of threads, and another seed does not', async () => {
  const result = await fit(recent, { seed: 5, threads: 1 });
  const code = `require(${JSON.stringify(ENTRY)}).fit(JSON.parse(require('fs').readFileSync(0)), { seed: 5 }).then((r) => console.log(JSON.stringify(r)))`;
  expect(
    JSON.parse(
      (await node(['--eval', code], { input: JSON.stringify(recent), env: { VOLGRID_CORES: '5' } }))
        .stdout,
    ),
  ).toEqual(result);
  expect(await Promise.all([fit(recent, { seed: 5 }), fit(recent, { seed: 5 })])).toEqual([
    result,
    result,
  ]);
  expect((await fit(recent, { seed: 6 })).parameters).not.toEqual(result.parameters);
});

test('a fit is plain data, and describes its series', async () => {
  const result = await fit([...real.slice(0, -2), NaN, -0], { dates, units: 'percent' });
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  const { summary } = await fit(
    range(24).map((k) => [-2, 1, 0, 1, 3, -3][k % 6]),
    { model: 'sv-n' },
  );
  expect(summary).toEqual({
    observations: 24,
    missing: 0,
    mean: 0,
    sd: Math.sqrt(96 / 23),
    minimum: -3,
    maximum: 3,
    skewness: -0.125,
    kurtosis: 1.875,
  });
});

test('fixed values and priors are honoured, and a recorded prior can be passed back', async () => {
  const priors = {
    phi: 0.9,
    mu: { distribution: 'normal', mean: 2, sd: 0.001 },
    nu: { lower: 20, upper: 21 },
  };
  const result = await fit(recent, { model: 'sv-t', priors });
  expect(result.parameters.phi).toEqual({
    mean: 0.9,
    sd: 0,
    lower: 0.9,
    median: 0.9,
    upper: 0.9,
    mcse: 0,
  });
  expectNear(result.parameters.mu.mean, 2, 0.003);
  expectNear(result.parameters.nu.mean, 20.5, 0.5);
  expect(await fit(recent, { model: 'sv-t', priors: result.priors })).toEqual(result);
});

test("the paper's grid and plain proposal give nearly the default's answer", async () => {
  const grid = { points: 200, lower: -6, upper: 6 };
  const [plain, usual] = await Promise.all([
    fit(recent, { model: 'svm-n', grid, proposal: 'normal', draws: 1000 }),
    fit(recent, { model: 'svm-n' }),
  ]);
  expect(plain.diagnostics).toMatchObject({ grid, gridAutomatic: false, rounds: 1 });
  expect(plain.posterior.weights).toHaveLength(1000);
  for (const [name, { mean, sd }] of Object.entries(usual.parameters))
    expectNear(plain.parameters[name].mean, mean, 0.15 * sd, name);
});

describe('while it runs', () => {
  test('the event loop turns, and progress rises to 1', async () => {
    let turns = 0;
    const tick = () => fractions.at(-1) !== 1 && setImmediate(() => (turns++, tick()));
    const fractions = [];
    tick();
    await fit(real, { onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(turns).toBeGreaterThan(10);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  test('an abort rejects it, before the start or in the middle', async () => {
    await expectRefusal(() => fit(real, { signal: AbortSignal.abort() }), 'ABORTED');
    const stop = new AbortController();
    const onProgress = ({ stage }) =>
      stage === 'likelihood' && setImmediate(() => stop.abort('enough'));
    await expect(
      fit(real, { draws: 65_536, signal: stop.signal, onProgress }),
    ).rejects.toMatchObject({ code: 'ABORTED', cause: 'enough' });
  });
});

test.each([
  [{ modle: 'sv-t' }, 'INVALID_OPTION', /"modle".*model/],
  [{ model: 'garch' }, 'INVALID_OPTION', /model.*garch/],
  [{ model: null }, 'INVALID_OPTION', /model/],
  [{ method: 'vi' }, 'INVALID_OPTION', /method/],
  [{ priors: 'flat' }, 'INVALID_OPTION', /priors/],
  [{ draws: 100.5 }, 'INVALID_OPTION', /draws/],
  [{ draws: 1e9 }, 'LIMIT_EXCEEDED', /draws/],
  [{ seed: '1' }, 'INVALID_OPTION', /seed/],
  [{ threads: 0 }, 'INVALID_OPTION', /threads/],
  [{ y0: Infinity }, 'INVALID_OPTION', /y0/],
  [{ signal: {} }, 'INVALID_OPTION', /signal/],
  [{ onProgress: 1 }, 'INVALID_OPTION', /onProgress/],
  [{ dates: ['2020-01-01'] }, 'INVALID_OPTION', /dates/],
  [{ grid: { points: 50, lower: 1, upper: -1 } }, 'INVALID_OPTION', /grid\.upper/],
  [{ grid: { points: 1e6, lower: -5, upper: 5 } }, 'LIMIT_EXCEEDED', /grid\.points/],
  [{ mcmc: 'paper' }, 'INVALID_OPTION', /method/],
  [{ model: 'sv-n-lev', method: 'mcmc' }, 'UNSUPPORTED', /leverage/],
  ['svm-t', 'INVALID_OPTION', /object/],
])('the options %j are refused', (options, code, mentions) =>
  expectRefusal(() => fit(recent, options), code, mentions),
);

test.each([-0.4, 0.3, 0.9])('Pareto smoothing finds a tail of shape %d', (shape) => {
  const quantiles = range(4000).map((k) => ((1 - (k + 0.5) / 4000) ** -shape - 1) / shape);
  expectNear(fitPareto(quantiles).scale, 1, 0.01);
  const { paretoK, weights } = smoothWeights(quantiles.map((value) => value / sum(quantiles)));
  expectNear(paretoK, (190 * shape + 5) / 200, 0.03);
  expectNear(sum(weights), 1, 1e-12);
});
