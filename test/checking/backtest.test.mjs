import { describe, expect, test } from 'vitest';
import { jarqueBeraP } from '../../dist/math/statistics.js';
import { testLevel, trafficLight } from '../../dist/risk/coverage.js';
import { qqPoints } from '../../dist/risk/qq.js';
import { backtest, createFilter, fit } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { ljungBoxP } from '../../dist/math/statistics.js';
import { addon } from '../../dist/native/addon.js';
import {
  codes,
  expectNear,
  expectRefusal,
  mean,
  range,
  realSeries,
  simulated,
  typical,
} from '../support/common.mjs';

const real = await realSeries();
const returns = real.returns.slice(-900);

describe('the statistics', () => {
  const outcomesOf = (losses, valueAtRisk) =>
    losses.map((loss) => ({ loss, surprise: loss, valueAtRisk, expectedShortfall: null }));

  test('seven lone violations in 687 days give the reference p-values', () => {
    const violated = range(687).map((day) => day % 100 === 50);
    expect(testLevel(0.01, outcomesOf(violated.map(Number), 0.5))).toMatchObject({
      // From scripts/oracle/backtest.py.
      unconditionalP: expect.closeTo(0.96037, 4),
      independenceP: expect.closeTo(0.70401, 4),
      conditionalP: expect.closeTo(0.92923, 4),
    });
  });

  test('violations in a run fail the independence test alone', () => {
    const violated = range(500).map((day) => day >= 100 && day < 105);
    const { unconditionalP, independenceP } = testLevel(
      0.01,
      outcomesOf(violated.map(Number), 0.5),
    );
    expectNear(unconditionalP, 1, 1e-6);
    expect(independenceP).toBeLessThan(1e-6);
  });

  test("the traffic light is Basel's for 250 days at 1%", () => {
    expect([0, 4, 5, 9, 10, 250].map((count) => trafficLight(count, 250, 0.01))).toEqual([
      'green',
      'green',
      'yellow',
      'yellow',
      'red',
      'red',
    ]);
  });

  test('each test rejects a right model about one time in twenty, and the ES test sees a deep tail', () => {
    const random = new Random(2);
    const test5 = (residuals) =>
      testLevel(
        0.05,
        outcomesOf(
          residuals.map((r) => -r),
          1.6448536,
        ),
      );
    const samples = range(1000).map(() => range(1000).map(() => random.normal()));
    for (const p of [
      jarqueBeraP,
      (r) => ljungBoxP(r, 10),
      (r) => test5(r).unconditionalP,
      (r) => test5(r).expectedShortfallP,
    ]) {
      expectNear(mean(samples.map((sample) => Number(p(sample) < 0.05))), 0.05, 0.021);
    }
    expect(
      test5(samples[0].map((r) => (r < -1.6448536 ? 3 * r : r))).expectedShortfallP,
    ).toBeLessThan(0.001);
  });

  test('the QQ envelope is the 95% range of each order statistic', async () => {
    const points = await qqPoints(range(40).reverse(), 1);
    points.forEach(({ observed, lower, upper }, k) => {
      const rankOf = (x) => addon().betaCdf(addon().normalCdf(x), k + 1, 40 - k);
      expect(observed).toBe(k);
      expectNear(rankOf(lower), 0.025, 0.018);
      expectNear(rankOf(upper), 0.975, 0.018);
    });
  });
});

test('each row is what the live filter gives that day', async () => {
  const [model, parameters] = ['svm-t-lev', typical('svm-t-lev')];
  const holed = returns.with(850, NaN);
  const result = await backtest(holed, {
    model,
    parameters,
    holdout: 120,
    dates: real.dates.slice(-900),
    levels: [0.025],
  });
  const live = createFilter({ model, parameters });
  holed.slice(0, 780).forEach((y) => live.update(y));
  for (const { index, date, risk, logDensity } of result.days) {
    expect(date).toBe(real.dates.at(index - 900));
    expectNear(risk[0].valueAtRisk, live.valueAtRisk(0.025), 1e-8);
    expectNear(risk[0].expectedShortfall, live.expectedShortfall(0.025), 1e-8);
    expect(risk[0].violation).toBe(holed[index] < -risk[0].valueAtRisk);
    expectNear(logDensity ?? 0, live.update(holed[index]).logDensity || 0, 1e-8);
  }
  expect([result.observations, result.days.length, codes(result)]).toEqual([
    119,
    120,
    ['MISSING_RETURNS'],
  ]);
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
});

test.each([
  ['given parameters', { parameters: typical('svm-t') }],
  ['one fit', {}],
  ['expanding refits', { refitEvery: 5 }],
  ['daily rolling refits', { refitEvery: 1, window: 400 }],
  ['leverage', { model: 'sv-n-lev', refitEvery: 10, window: 400 }],
])('with %s, changing a day leaves every forecast up to it unchanged', async (_, options) => {
  const forecasts = async (series) =>
    (await backtest(series, { holdout: 20, ...options })).days.map(({ volatility, risk }) => [
      volatility,
      ...risk.flatMap((r) => [r.valueAtRisk, r.expectedShortfall]),
    ]);
  const series = returns.slice(0, 520);
  const [before, after] = await Promise.all([forecasts(series), forecasts(series.with(510, -9))]);
  expect(after.slice(0, 11)).toEqual(before.slice(0, 11));
  expect(after[11]).not.toEqual(before[11]);
});

test('warm refits agree with cold fits of their windows', async () => {
  const { refits } = await backtest(returns, { holdout: 90, refitEvery: 1, window: 750 });
  for (const { index, parameters } of refits.filter((_, k) => k % 15 === 14)) {
    const cold = await fit(returns.slice(index - 750, index), {
      y0: returns[index - 751],
      draws: 2048,
    });
    for (const [name, value] of Object.entries(parameters))
      expectNear(value, cold.estimate[name], 0.2 * cold.parameters[name].sd, name);
  }
});

test.each([
  ['no violations', 0.01, 0],
  ['nothing but violations', -50, 30],
])('%s give finite answers', async (_, y, violations) => {
  const result = await backtest(
    range(30).map(() => y),
    { model: 'sv-n', parameters: { mu: 0, phi: 0, sigma: 0.01 }, holdout: 30 },
  );
  expect(result.levels.map((level) => level.violations)).toEqual([violations, violations]);
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  expect(codes(result)).toContain('FEW_OBSERVATIONS');
});

test('a failed refit is reported, and the rest goes on', async () => {
  const stuck = simulated('sv-n', 700).map((y, t) => (t >= 310 && t < 350 ? 0.01 : y));
  const result = await backtest(stuck, {
    model: 'sv-n',
    holdout: 400,
    refitEvery: 100,
    window: 150,
  });
  expect(result.refits.map(({ failure }) => failure?.code)).toEqual([
    undefined,
    'DEGENERATE_SERIES',
    undefined,
    undefined,
  ]);
  expect(result.refits[1].parameters).toEqual(result.refits[0].parameters);
  expect(result.observations).toBe(400);
  expect(codes(result)).toContain('REFIT_FAILED');
});

test('a fit that has seen the holdout is warned of', async () => {
  const warned = async (length) =>
    codes(
      await backtest(returns, { holdout: 200, parameters: await fit(returns.slice(0, length)) }),
    ).includes('IN_SAMPLE');
  expect([await warned(700), await warned(701)]).toEqual([false, true]);
});

test.each([
  [{ holdout: 890 }, 'SERIES_TOO_SHORT'],
  [{ holdout: 0.2 }, 'INVALID_OPTION'],
  [{ parameters: typical('svm-t'), refitEvery: 5 }, 'INVALID_OPTION'],
  [{ parameters: typical('sv-n') }, 'INVALID_PARAMETER'],
  [{ refitEvery: 1, signal: AbortSignal.abort() }, 'ABORTED'],
])('%j is refused', (options, code) => expectRefusal(() => backtest(returns, options), code));

test('a fit that runs past the tested days, stale prices and price levels are warned of', async () => {
  expect(
    codes(await backtest(returns.slice(0, -10), { parameters: await fit(returns) })),
  ).toContain('IN_SAMPLE');
  const given = { model: 'sv-t', parameters: typical('sv-t'), holdout: 100 };
  expect(
    codes(
      await backtest(
        returns.map((y, t) => (t < 850 ? y : 0)),
        given,
      ),
    ),
  ).toContain('NO_TRADING');
  expect(
    codes(
      await backtest(
        returns.map((y, t) => 100 + t + y),
        given,
      ),
    ),
  ).toContain('UNUSUAL_RETURNS');
});
