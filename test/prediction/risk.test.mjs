// Scenarios, the short side, and figures in percent, money and years.
import { expect, test } from 'vitest';
import { backtest, createFilter, fit, forecast, scenarios } from '../../dist/index.js';
import { calendarOf } from '../../dist/series/calendar.js';
import {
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

const real = await realSeries();
const [returns, dates, ranges] = ['returns', 'dates', 'ranges'].map((key) =>
  real[key].slice(-1200),
);
const result = await fit(returns, { model: 'auto', dates, ranges, units: 'percent' });
const ascending = (values) => Float64Array.from(values).sort();

test('scenarios agree with the forecast on both sides, in money too', async () => {
  const [horizon, count, position] = [10, 200_000, 5e6];
  const paths = await scenarios(result, { horizon, paths: count, seed: 3 });
  expect(paths.returns).toBeInstanceOf(Float64Array);
  for (const side of ['long', 'short']) {
    const { steps } = await forecast(result, { horizon, levels: [0.025], side, position });
    for (const step of [0, horizon - 1]) {
      const at = (path) => path * horizon + step;
      const volatility = mean(range(count).map((path) => paths.volatility[at(path)]));
      expectNear(volatility / steps[step].volatility.mean, 1, 0.005);
      const totals = ascending(
        range(count).map((path) => sum(paths.returns.subarray(path * horizon, at(path) + 1))),
      );
      const tail = (side === 'long' ? totals : totals.reverse()).subarray(0, 0.025 * count);
      const [risk] = steps[step].cumulative.risk;
      const lost = (y) => position * Math.abs(Math.expm1(y / 100));
      expectNear(Math.abs(tail.at(-1)) / risk.valueAtRisk, 1, 0.02, side);
      expectNear(Math.abs(mean(tail)) / risk.expectedShortfall, 1, 0.02, side);
      expectNear(lost(tail.at(-1)) / risk.money.valueAtRisk, 1, 0.02, side);
      expectNear(mean(tail.map(lost)) / risk.money.expectedShortfall, 1, 0.02, side);
    }
  }
});

test('scenarios follow their seed on any number of threads, and have a limit', async () => {
  const run = (options) => scenarios(result, { horizon: 3, paths: 999, ...options });
  const first = await run({ seed: 1 });
  expect(await run({ seed: 1, threads: 1 })).toEqual(first);
  expect((await run({ seed: 2 })).returns).not.toEqual(first.returns);
  await expectRefusal(() => run({ horizon: 2520, paths: 1e5 }), 'LIMIT_EXCEEDED', /another seed/);
});

test('the loss in percent is that of the price, by quadrature, and never over 100', async () => {
  const parameters = typical('sv-t', { mu: 7, nu: 4 });
  const live = createFilter({ model: 'sv-t', parameters, units: 'percent' });
  const { valueAtRisk, expectedShortfall, percent, money } = live.risk(0.01, { position: 200 });
  expect(expectedShortfall).toBeGreaterThan(100);
  expectNear(percent.valueAtRisk, 100 * (1 - Math.exp(-valueAtRisk / 100)), 1e-9);
  // The tail's mean is the mean of its quantiles.
  const lossAt = (t) => 100 * (1 - Math.exp(-live.valueAtRisk(0.01 * Math.exp(-t)) / 100));
  const exact = simpson((t) => lossAt(t) * Math.exp(-t), 0, 13, 200);
  expectNear(percent.expectedShortfall, exact, 0.02);
  expectNear(money.expectedShortfall, 2 * percent.expectedShortfall, 1e-9);
});

test('simple returns and differences are not converted, and money needs units', async () => {
  const ys = simulated('sv-n', 300);
  const riskOf = async (labels) => {
    const fixed = await fit(ys, { model: 'sv-n', priors: typical('sv-n'), ...labels });
    return (await forecast(fixed, { horizon: 1, position: 50 })).steps[0].daily.risk[0];
  };
  const simple = await riskOf({ units: 'percent', compounding: 'simple' });
  expectNear(simple.money.valueAtRisk, simple.valueAtRisk / 2, 1e-12);
  const points = await riskOf({ units: 'points' });
  expect(points.percent).toBeNull();
  expectNear(points.money.valueAtRisk, 50 * points.valueAtRisk, 1e-9);
  await expectRefusal(() => riskOf({}), 'INVALID_OPTION', /units/);
  await expectRefusal(() => forecast(result, { position: -5 }), 'INVALID_OPTION', /'short'/);
  await expectRefusal(() => forecast(result, { levels: [0.99] }), 'INVALID_OPTION', /'short'/);
});

test('a year has as many periods as the dates say, or as given', async () => {
  const every = (days) =>
    range(60).map((k) => new Date(Date.UTC(2020, 0, 1 + k * days)).toISOString().slice(0, 10));
  expect([dates, every(1), every(7), every(30.4), null].map(calendarOf)).toEqual([
    { period: 'day', periodsPerYear: 252 },
    { period: 'day', periodsPerYear: 365 },
    { period: 'week', periodsPerYear: 52 },
    { period: 'month', periodsPerYear: 12 },
    { period: null, periodsPerYear: null },
  ]);
  for (const [options, perYear] of [
    [{}, 252],
    [{ periodsPerYear: 260 }, 260],
  ]) {
    const { cumulative } = (await forecast(result, { horizon: 4, ...options })).steps[3];
    const expected = cumulative.standardDeviation * Math.sqrt(perYear / 4);
    expectNear(cumulative.annualisedStandardDeviation, expected, 1e-12);
  }
});

test('a short backtest is the long one of the mirrored series and model', async () => {
  const model = 'svc-t-skew-lev';
  const parameters = typical(model);
  const ys = simulated(model, 900);
  const { beta0, skew, rho } = parameters;
  const short = await backtest(ys, { model, parameters, holdout: 600, side: 'short' });
  const long = await backtest(
    ys.map((y) => -y),
    { model, parameters: { ...parameters, beta0: -beta0, skew: -skew, rho: -rho }, holdout: 600 },
  );
  short.days.forEach(({ risk }, day) =>
    expectNear(risk[0].expectedShortfall, long.days[day].risk[0].expectedShortfall, 1e-6),
  );
  for (const [k, level] of short.levels.entries()) {
    expect(level.violations).toBe(long.levels[k].violations);
    expectNear(level.expectedShortfallP, long.levels[k].expectedShortfallP, 1e-6);
  }
});
