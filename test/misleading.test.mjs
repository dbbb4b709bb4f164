// Inputs whose figures would mislead get a warning or a refusal, and their sound twins get none.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  backtest,
  createFilter,
  fit,
  forecast,
  readSeries,
  scenarios,
  writeReport,
} from '../dist/index.js';
import { codes, expectNear, range, realSeries, scratch, simulated } from './support/common.mjs';

const file = scratch();
const real = await realSeries();
const between = (from, to) => {
  const within = (_, day) => real.dates[day] >= from && real.dates[day] <= to;
  return [real.returns.filter(within), { dates: real.dates.filter(within), units: 'percent' }];
};
const [calm, calmLabels] = between('2012', '2018');
const calmFit = await fit(calm, calmLabels);
const isoDay = (days) => new Date(Date.UTC(2001, 0, 1 + days)).toISOString().slice(0, 10);
const pageOf = async (results) => {
  await writeReport(file('page.html'), results);
  return readFileSync(file('page.html'), 'utf8').replace(/<script[^]*?<\/script>/g, '');
};

test('an in-mean drift that rules a forecast is warned of', async () => {
  const [returns, labels] = between('2017', '2020-03-20');
  const crash = await fit(returns, labels);
  for (const ahead of [forecast, scenarios]) {
    const { warnings } = await ahead(crash);
    expect(warnings.find(({ code }) => code === 'DRIFT_DOMINATES').message).toMatch(/'auto'/);
    expect(codes(await ahead(calmFit))).toEqual([]);
  }
  const auto = await fit(returns, { ...labels, model: 'auto' });
  expect(codes(await forecast(auto))).not.toContain('DRIFT_DOMINATES');
});

test('a report gives a loss as the fall in price', async () => {
  const ahead = await forecast(await fit(...between('2017', '2020-03-20')), { horizon: 1 });
  const { valueAtRisk } = ahead.steps[0].daily.risk[0];
  const fall = (100 * (1 - Math.exp(-valueAtRisk / 100))).toPrecision(3);
  expect(await pageOf([ahead])).toContain(`losing more than ${fall}%`);
});

test.each([0.01, 100])('returns %d times those of the fit are caught', async (factor) => {
  const [later] = between('2018', '2019');
  const scaled = later.map((y) => factor * y);
  const raisedBy = (ys) => {
    const live = createFilter(calmFit);
    return ys.flatMap((y) => codes(live.update(y)));
  };
  expect(raisedBy(scaled.slice(0, 20))).toContain('UNITS_MISMATCH');
  expect(raisedBy(between('2018', '2021')[0])).not.toContain('UNITS_MISMATCH');
  const tested = (ys) => backtest(ys, { parameters: calmFit, holdout: 200 });
  expect(codes(await tested(scaled))).toContain('UNITS_MISMATCH');
  expect(codes(await tested(later))).toEqual([]);
});

test('levels that go below zero are read as differences, and never as returns', async () => {
  const moves = simulated('sv-n', 600);
  for (const [name, start, keep] of [
    ['price', 8, 1],
    ['value', 0, 0.97],
  ]) {
    let level = start;
    const levels = moves.map((move) => Number((level = keep * level + move).toFixed(3)));
    if (keep === 1) levels[300] = -3;
    const text = `date,${name}\n${levels.map((x, day) => `${isoDay(day)},${x}`).join('\n')}`;
    const path = file(`${name}.csv`, text);
    await expect(readSeries(path)).rejects.toThrow(/differences/);
    const raised = await fit(levels, { model: 'sv-t' }).then(codes, ({ code }) => [code]);
    expect(raised).toContain(keep === 1 ? 'LOOKS_LIKE_PRICES' : 'UNUSUAL_RETURNS');
    const { returns, units } = await readSeries(path, { input: 'differences' });
    expect(units).toBe('points');
    returns.forEach((y, day) => expectNear(y, levels[day + 1] - levels[day], 1e-9));
  }
});

test.each([
  [7, 'week'],
  [30.4, 'month'],
])('a series with a step of %d days is called by its %s', async (step, period) => {
  const returns = simulated('sv-t', 400);
  const result = await fit(returns, { dates: returns.map((_, k) => isoDay(k * step)) });
  const text = (await pageOf([result, await forecast(result)])).replace(/<[^>]*>/g, ' ');
  expect(text).toContain(period);
  expect(text).not.toMatch(/\b(daily|days?)\b/i);
});

test('a time-of-day pattern is warned of, and a regressor takes it out', async () => {
  const BARS = 26;
  const even = simulated('sv-t', 100 * BARS);
  const open = even.map((_, k) => k % BARS === 0);
  const returns = even.map((y, k) => (open[k] ? 3 * y : y));
  const dates = range(even.length).map((k) =>
    new Date(Date.UTC(2021, 0, 1 + Math.floor(k / BARS), 9, 30 + 15 * (k % BARS))).toISOString(),
  );
  const options = { model: 'sv-t', dates };
  expect((await fit(returns, options)).warnings).toMatchObject([
    { code: 'SEASONAL_VOLATILITY', message: expect.stringMatching(/bar 1 of the day/) },
  ]);
  expect(codes(await fit(even, options))).toEqual([]);
  const mended = await fit(returns, { ...options, regressors: { variance: { open } } });
  expect(codes(mended)).toEqual([]);
  expectNear(mended.estimate['variance.open'], 2 * Math.log(3), 0.5);
});

test('a clear mean or autocorrelation that the model lacks is warned of', async () => {
  const centred = simulated('sv-t', 2000);
  const drifting = centred.map((y) => y - 0.3);
  expect(codes(await fit(drifting, { model: 'sv-t' }))).toEqual(['MEAN_IGNORED']);
  expect(codes(await fit(drifting, { model: 'svc-t' }))).toEqual([]);
  expect(codes(await fit(centred, { model: 'sv-t' }))).toEqual([]);
  const smoothed = simulated('svm-t', 2000, 1, { beta1: 0.35, beta2: 0 });
  expect(codes(await fit(smoothed, { model: 'svc-t' }))).toEqual(['MEAN_IGNORED']);
});

test('a fit that has seen the holdout is known by its dates, or by rounded returns', async () => {
  const rounded = calm.map((y) => Number(y.toFixed(2)));
  for (const labels of [calmLabels, {}]) {
    const tested = await backtest(rounded, { ...labels, parameters: calmFit, holdout: 200 });
    expect(codes(tested)).toContain('IN_SAMPLE');
  }
});
