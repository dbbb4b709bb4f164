// -slow, -range and 'auto'.
import { describe, expect, test } from 'vitest';
import {
  backtest,
  compare,
  createFilter,
  createPool,
  fit,
  forecast,
  logLikelihood,
  simulate,
} from '../../dist/index.js';
import {
  codes,
  expectNear,
  expectRefusal,
  FAMILIES,
  range,
  realSeries,
  simpson,
  sum,
  typical,
} from '../support/common.mjs';

const real = await realSeries();
const last = (count) =>
  Object.fromEntries(['returns', 'ranges', 'dates'].map((key) => [key, real[key].slice(-count)]));
const { returns, ranges, dates } = last(1200);
const RANGE = 'svc-t-skew-lev-range';
const averages = { slow: 0.7, rangeFast: 1, rangeSlow: 0.9 };
const parameters = typical(RANGE, { phi: 0.9, sigma: 0.2 });

/** 2 log of the average up to the day before, from the definition. */
const column = (values, days, start) =>
  values.map((value) => {
    const before = start;
    if (!Number.isNaN(value)) start += (value - start) / days;
    return 2 * Math.log(before);
  });

test('-range is the model with its three averages as regressors, and the filter follows it', async () => {
  const [ys, spans] = [returns.with(50, NaN), ranges.with(9, NaN).with(30, 0)];
  const net = spans.map((span, t) => span - Math.min(span, Math.abs(ys[t])) / 2 || NaN);
  const variance = {
    slow: column(ys.map(Math.abs), 100, 0.7),
    rangeFast: column(net, 2, 1),
    rangeSlow: column(net, 15, 0.9),
  };
  const renamed = Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [
      name in variance ? `variance.${name}` : name,
      value,
    ]),
  );
  const expected = await logLikelihood(ys, {
    model: 'svc-t-skew-lev',
    parameters: renamed,
    regressors: { variance },
  });
  expectNear(
    await logLikelihood(ys, { model: RANGE, parameters, ranges: spans, averages }),
    expected,
    1e-6,
  );
  let live = createFilter({ model: RANGE, parameters, averages });
  const densities = ys.map((y, t) => {
    if (t === 600) live = createFilter(JSON.parse(JSON.stringify(live.save())));
    return live.update(y, { range: spans[t] }).logDensity || 0;
  });
  expectNear(sum(densities), expected, 1e-4);
});

test.each(FAMILIES.flatMap((family) => [`svc-${family}-lev-slow`, `svm-${family}-skew-range`]))(
  '%s recovers its parameters',
  async (model) => {
    const truth = typical(model, {
      phi: 0.9,
      sigma: 0.25,
      skew: -0.12,
      slow: model.endsWith('slow') ? 0.6 : 0.15,
      rangeSlow: 0.4,
      beta2: -0.02,
      mu: -0.1,
    });
    const simulation = simulate({ model, parameters: truth, length: 3000, seed: 6 });
    const result = await fit(simulation.returns, { model, ranges: simulation.ranges });
    expect(result.warnings).toEqual([]);
    for (const [name, { mean: own, sd }] of Object.entries(result.parameters))
      expectNear(own, truth[name], 3.3 * sd, name);
  },
);

test("a day's return, range and regressors leave earlier forecasts alone, and its range its own too", async () => {
  const vix = range(700).map((t) => 15 + 5 * Math.sin(t / 9));
  const series = last(700);
  const day = 640;
  const run = async (changes) => {
    const { returns: ys, vix: values, ...rest } = { ...series, vix, ...changes };
    const options = {
      ...rest,
      model: 'auto',
      regressors: { variance: { vix: values } },
      holdout: 120,
      refitEvery: 50,
    };
    return (await backtest(ys, options)).days;
  };
  const base = await run({});
  const at = base.findIndex(({ index }) => index === day);
  const forecastOf = ({ volatility, risk }) => [
    volatility,
    risk[0].valueAtRisk,
    risk[0].expectedShortfall,
  ];
  for (const [changes, firstMoved] of [
    [{ returns: series.returns.with(day, -4) }, at + 1],
    [{ ranges: series.ranges.with(day, 6) }, at + 1],
    [{ vix: vix.with(day, 25) }, at],
  ]) {
    const days = await run(changes);
    expect(days.slice(0, at)).toEqual(base.slice(0, at));
    expect(days.slice(0, firstMoved).map(forecastOf)).toEqual(
      base.slice(0, firstMoved).map(forecastOf),
    );
    expect(forecastOf(days[firstMoved])).not.toEqual(forecastOf(base[firstMoved]));
  }
});

describe("'auto'", async () => {
  const [ranged, plain] = [
    await fit(returns, { model: 'auto', ranges, dates }),
    await fit(returns, { model: 'auto' }),
  ];

  test('uses ranges when there are some, in every call, and the default ignores them', async () => {
    expect([ranged.model, plain.model]).toEqual([RANGE, 'svc-t-skew-lev-slow']);
    expect([...ranged.warnings, ...plain.warnings]).toEqual([]);
    expect(await fit(returns, { ranges })).toEqual(await fit(returns));
    const { models } = await compare(returns, { models: ['svm-t', 'auto', RANGE], ranges });
    expect(models.map(({ model }) => model)).toEqual([RANGE, 'svm-t']);
    const pool = createPool({ workers: 1 });
    expect(await pool.fit(returns, { model: 'auto', ranges, dates })).toEqual(ranged);
    await pool.close();
  });

  test('agrees with a far larger sample', async () => {
    const large = await fit(returns, { model: 'auto', ranges, draws: 8192, seed: 9 });
    for (const [name, { mean: own, sd }] of Object.entries(large.parameters))
      expectNear(ranged.parameters[name].mean, own, 0.15 * sd, name);
    expect(ranged.diagnostics.paretoK).toBeLessThan(0.7);
  });

  test('gives the same fit in other units', async () => {
    const decimal = (values) => values.map((value) => value / 100);
    const other = await fit(decimal(returns), { model: 'auto', ranges: decimal(ranges) });
    expectNear(
      (100 * createFilter(other).valueAtRisk(0.01)) / createFilter(ranged).valueAtRisk(0.01),
      1,
      1e-3,
    );
  });

  test.each([ranged, plain])(
    'forecasts a year from April 2020 back towards the usual, with $model',
    async (result) => {
      const { steps, warnings } = await forecast(result, { horizon: 252, paths: 10_000 });
      expect(warnings).toEqual([]);
      expect(steps[251].volatility.median).toBeLessThan(steps[0].volatility.median);
      expectNear(Math.log2(steps[251].daily.standardDeviation / result.summary.sd), 0, 1);
    },
  );

  test('simulates -slow as the filter would carry it on, with the variance reverting', async () => {
    // With h nearly constant, the first day's distance from the usual is known.
    const priors = { ...plain.estimate, phi: 0.5, sigma: 0.01 };
    const known = await fit(returns, { model: plain.model, priors });
    const { steps } = await forecast(known, { horizon: 2 });
    // E vol[2] is the integral, over the first return, of the filter's next volatility.
    const state = createFilter(known).save();
    const weighted = (y) => {
      const live = createFilter(state);
      return Math.exp(live.update(y).logDensity) * live.nextVolatility();
    };
    let [average, usual] = [known.series.averages.slow, 0];
    for (const y of returns) {
      usual += (2 * Math.log(average)) / returns.length;
      average += (Math.abs(y) - average) / 45;
    }
    const excess = priors.slow * (2 * Math.log(average) - usual);
    const reverted = Math.sqrt(1 + 0.055 * (Math.exp(0.1 - excess) - 1));
    expect(reverted).toBeLessThan(0.99);
    expectNear((reverted * simpson(weighted, -50, 50, 400)) / steps[1].volatility.mean, 1, 0.003);
  });

  test('leaves a calm within a quarter, and does not overshoot', async () => {
    const end = real.dates.indexOf('2017-10-31');
    const calm = await fit(real.returns.slice(0, end), {
      model: 'auto',
      ranges: real.ranges.slice(0, end),
    });
    const { steps } = await forecast(calm, { horizon: 126, paths: 10_000 });
    const shares = steps.map(({ daily }) => daily.standardDeviation / calm.summary.sd);
    expect(shares[0]).toBeLessThan(0.4);
    expect(shares[62]).toBeGreaterThan(0.65);
    expect(Math.max(...shares)).toBeLessThan(1.3);
  });

  test('beats the default on days that neither has seen', async () => {
    const options = { holdout: 1500, refitEvery: 750, ranges: real.ranges };
    const [ours, old] = await Promise.all(
      ['auto', 'svm-t'].map((model) => backtest(real.returns, { ...options, model })),
    );
    expect(ours.logScore).toBeGreaterThan(old.logScore + 0.02);
  });

  test.each([
    [
      'a third flat',
      ranges.map((span, t) => (t < 400 ? 0 : span)),
      /closes alone.*33%/,
      'svc-t-skew-lev-slow',
    ],
    [
      'a long gap',
      ranges.map((span, t) => (t > 99 && t < 120 ? NaN : span)),
      new RegExp(`20 days to ${dates[119]}`),
      RANGE,
    ],
    ['a stale end', ranges.with(-1, NaN).with(-2, 0), /last 2 days/, RANGE],
    [
      'a day out of step',
      [...ranges.slice(1), 1],
      /closes alone.*day after/,
      'svc-t-skew-lev-slow',
    ],
    ['a bad tick', ranges.with(500, 230), new RegExp(dates[500]), RANGE],
  ])('names %s among the ranges', async (_, given, mentions, model) => {
    const result = await fit(returns, { model: 'auto', ranges: given, dates });
    expect(result.model).toBe(model);
    expect(result.warnings).toContainEqual(
      expect.objectContaining({
        code: 'DOUBTFUL_RANGES',
        message: expect.stringMatching(mentions),
      }),
    );
  });

  test.each([
    [ranges.map((span) => span / 100), /other units/],
    [
      ranges.map((span, t) => (t < 900 ? span : 100 * span)),
      new RegExp(`${dates[900]}.*other units`),
    ],
    [ranges.with(3, -1), new RegExp(`${dates[3]}.*high is below its low`)],
    [ranges.slice(1), /array of 1200/],
    [[...ranges.slice(1), 1], /day after/],
  ])('a named model refuses bad ranges %#', (given, mentions) =>
    expectRefusal(
      () => fit(returns, { model: RANGE, ranges: given, dates }),
      'INVALID_SERIES',
      mentions,
    ),
  );

  test('its live filter names a range that is absent, flat or in other units', async () => {
    const said = (options) => codes(createFilter(ranged).update(0.5, options));
    expect(said({ range: 2 })).toEqual([]);
    for (const options of [undefined, { range: 0 }, { range: 0.02 }, { range: 200 }])
      expect(said(options)).toEqual(['DOUBTFUL_RANGES']);
    await expectRefusal(() => said({ range: -1 }), 'INVALID_SERIES');
    await expectRefusal(() => fit(returns, { model: RANGE }), 'INVALID_OPTION', /needs ranges/);
    await expectRefusal(
      () => simulate({ model: 'auto', parameters, length: 5 }),
      'INVALID_OPTION',
      /result\.model/,
    );
  });
});
