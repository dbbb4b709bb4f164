import { describe, expect, test } from 'vitest';
import {
  compare,
  createFilter,
  fit,
  forecast,
  logLikelihood,
  simulate,
  volatility,
} from '../../dist/index.js';
import {
  codes,
  expectNear,
  expectRefusal,
  FAMILIES,
  mean,
  range,
  typical,
} from '../support/common.mjs';

const LENGTH = 3000;
const dummy = range(LENGTH).map((t) => t % 5 === 0);
const wave = range(LENGTH).map((t) => 20 + 6 * Math.sin(t / 7));
const regressors = { mean: { monday: dummy }, variance: { monday: dummy, vix: wave } };
const effects = { mu: -2, 'mean.monday': 0.3, 'variance.monday': 0.6, 'variance.vix': 0.08 };
const draw = (model) =>
  simulate({ model, parameters: typical(model, effects), length: LENGTH, seed: 3, regressors });

test.each(FAMILIES)('svc-%s-skew-lev recovers its skew and its regressors', async (family) => {
  const model = `svc-${family}-skew-lev`;
  const { parameters, warnings } = await fit(draw(model).returns, { model, regressors });
  expect(warnings).toEqual([]);
  for (const [name, truth] of Object.entries(typical(model, effects)))
    expectNear(parameters[name].mean, truth, 3.3 * parameters[name].sd, name);
  expect(parameters.skew.upper).toBeLessThan(0);
});

test('a fit has any number of parameters', async () => {
  const columns = Object.fromEntries(
    range(16).map((k) => [`c${k}`, range(800).map((t) => Math.sin((k + 1) * t * 0.17))]),
  );
  const parameters = {
    ...typical('svc-t'),
    ...Object.fromEntries(range(16).map((k) => [`mean.c${k}`, k / 16])),
  };
  const options = { model: 'svc-t', regressors: { mean: columns } };
  const result = await fit(
    simulate({ ...options, parameters, length: 800, seed: 1 }).returns,
    options,
  );
  expect(result.warnings).toEqual([]);
  for (const [name, { mean: own, sd }] of Object.entries(result.parameters))
    expectNear(own, parameters[name], 3.5 * sd, name);
});

describe('with a fit of them', async () => {
  const model = 'svc-t-skew';
  const { returns, logVariance } = draw(model);
  const result = await fit(returns, { model, regressors });
  const future = (vix, monday) => ({ regressors: { mean: { monday }, variance: { monday, vix } } });

  test("a column's units and origin change only how it is reported", async () => {
    const moved = {
      ...regressors,
      variance: { monday: dummy, vix: wave.map((x) => (x + 50) / 1e4) },
    };
    const other = await fit(returns, { model, regressors: moved });
    const [own, theirs] = [result, other].map(({ parameters }) => parameters['variance.vix']);
    expectNear(theirs.mean / 1e4, own.mean, 0.01 * own.sd);
    expectNear(other.parameters.mu.mean + 50 * own.mean, result.parameters.mu.mean, 0.01);
    expectNear(other.criteria.logMarginalLikelihood, result.criteria.logMarginalLikelihood, 0.01);
    expectNear(
      await logLikelihood(returns, { model, regressors: moved, parameters: other.estimate }),
      other.criteria.logLikelihood,
      0.005,
    );
  });

  test('the volatility path includes them, and agrees with the live filter', async () => {
    const known = await fit(returns, { model, regressors, priors: typical(model, effects) });
    const { filtered, smoothed, viterbi } = await volatility(known);
    const outside = logVariance.map((v, t) =>
      Number(Math.exp(v / 2) < smoothed.lower[t] || Math.exp(v / 2) > smoothed.upper[t]),
    );
    expectNear(mean(outside), 0.05, 0.025);
    expect(
      mean(viterbi.logVariance.map((v, t) => Math.abs(v - smoothed.logVariance[t]))),
    ).toBeLessThan(0.15);
    const live = createFilter({ model, parameters: known.estimate });
    for (const t of range(200)) {
      const update = live.update(returns[t], future(wave[t], dummy[t]));
      expectNear(update.volatility / filtered.mean[t], 1, 1e-4);
      expectNear(update.logVariance, filtered.logVariance[t], 1e-4);
    }
  });

  test('a forecast follows their future values, and asks for them', async () => {
    const ahead = (...values) => forecast(result, { horizon: 2, ...future(...values) });
    const [calm, stormy] = [await ahead([20, 20], [0, 0]), await ahead([20, 25], [0, 1])];
    const { estimate } = result;
    expect(stormy.steps[0]).toEqual(calm.steps[0]);
    expectNear(
      stormy.steps[1].volatility.mean / calm.steps[1].volatility.mean,
      Math.exp((5 * estimate['variance.vix'] + estimate['variance.monday']) / 2),
      0.01,
    );
    expectNear(
      stormy.steps[1].daily.mean - calm.steps[1].daily.mean,
      estimate['mean.monday'],
      0.015,
    );
    expect([codes(stormy), codes(await ahead([0.2, 0.2], [0, 0]))]).toEqual([
      [],
      ['UNUSUAL_REGRESSOR'],
    ]);
    await expectRefusal(
      () => forecast(result),
      'INVALID_OPTION',
      /mean\.monday.*variance\.vix.*each day ahead/,
    );
    await expectRefusal(() => ahead([20], [0, 0]), 'INVALID_SERIES', /array of 2.*variance\.vix/);
    await expectRefusal(
      () => createFilter(result).valueAtRisk(0.01),
      'INVALID_OPTION',
      /variance\.vix/,
    );
    expect(codes(createFilter(createFilter(result).save()).update(0.1, future(0.2, 0)))).toEqual([
      'UNUSUAL_REGRESSOR',
    ]);
  });

  test('compare gives them to every model', async () => {
    const { models } = await compare(returns, { models: ['svc-t', model], regressors });
    expect(models[0]).toMatchObject({ model, parameters: result.parameters });
  });

  test.each([
    [{ variance: { vix: wave.slice(1) } }, 'INVALID_SERIES', /3000.*variance\.vix.*2999/],
    [{ variance: { vix: wave.with(7, NaN) } }, 'INVALID_SERIES', /variance\.vix at index 7/],
    [{ mean: { vix: wave.with(7, null) } }, 'INVALID_SERIES', /mean\.vix at index 7/],
    [{ mean: { one: wave.map(() => 1) } }, 'INVALID_SERIES', /mean\.one is 1 on every day/],
    [
      { variance: { year: wave.map((x) => 2000 + x) } },
      'INVALID_SERIES',
      /variance\.year is nearly constant/,
    ],
    [
      { variance: { vix: wave, monday: dummy, rest: dummy.map((x) => !x) } },
      'INVALID_SERIES',
      /variance\.rest is collinear with variance\.monday and/,
    ],
    [{ mean: { own: returns } }, 'INVALID_SERIES', /fitted exactly by mean\.own/],
    [{ volatility: { vix: wave } }, 'INVALID_OPTION', /mean, variance/],
    [{ variance: wave }, 'INVALID_OPTION', /regressors\.variance/],
  ])('bad regressors %# are refused by name', (bad, code, mentions) =>
    expectRefusal(() => fit(returns, { model, regressors: bad }), code, mentions),
  );

  test.each([{ model }, { model: 'auto' }, { regressors }])('MCMC refuses %#', (options) =>
    expectRefusal(() => fit(returns, { ...options, method: 'mcmc' }), 'UNSUPPORTED', /importance/),
  );
});
