// 'auto' and regressors from the command line.
import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { createFilter, fit, forecast, loadFit, readSeries } from '../../dist/index.js';
import { PRICES, scratch, volgrid } from '../support/common.mjs';

const file = scratch();
const [header, ...rows] = readFileSync(PRICES, 'utf8').split('\n').slice(0, 600);
const bars = file(
  'bars.csv',
  [
    `${header},=vix<b>,event`,
    ...rows.map((row, k) => `${row},${(20 + 5 * Math.sin(k)).toFixed(2)},${Number(k % 9 === 0)}`),
  ].join('\n'),
);
const closes = file(
  'closes.csv',
  ['date,close', ...rows.map((row) => row.replace(/(,[^,]*){3}(,[^,]*).*/, '$2'))].join('\n'),
);
const FLAGS = ['-m', 'auto', '--variance', '=vix<b>:lagged', '--mean', 'event:same-day'];
const { returns, dates, units, ranges, regressors } = await readSeries(bars, {
  regressors: { mean: { event: 'same-day' }, variance: { '=vix<b>': 'lagged' } },
});
const result = await fit(returns, { model: 'auto', dates, units, ranges, regressors });

test('it passes ranges and regressors by itself, through a saved fit, a report and the filter', async () => {
  const future = ['--future', 'event=0', '--future', '=vix<b>=21'];
  const { stderr } = await volgrid([
    'fit',
    bars,
    ...FLAGS,
    ...future,
    '--out',
    file('fit.json'),
    '--report',
    file('fit.html'),
  ]);
  expect(stderr).toMatch(/ranges from "high" and "low".*of the same day.*of the row before/);
  expect(await loadFit(file('fit.json'))).toEqual({ ...result, reading: expect.any(Object) });
  expect(readFileSync(file('fit.html'), 'utf8')).toMatch(/vix&#60;b[^]*Forecast/);
  expect(readFileSync(file('fit.html'), 'utf8')).not.toContain('vix<b>');

  const day = (event, vix) => ({ mean: { event }, variance: { '=vix<b>': vix } });
  const ahead = await volgrid([
    'forecast',
    file('fit.json'),
    '--horizon',
    '2',
    '--future',
    'event=0,1',
    '--future',
    '=vix<b>=21',
    '--json',
  ]);
  expect(JSON.parse(ahead.stdout)).toEqual(
    await forecast(result, { horizon: 2, regressors: day([0, 1], [21, 21]) }),
  );

  const input = JSON.stringify({
    return: -1,
    range: 2,
    regressors: day(0, 21),
    nextRegressors: day(1, 22),
  });
  const live = createFilter(result);
  live.update(-1, { range: 2, regressors: day(0, 21) });
  const { next } = JSON.parse((await volgrid(['filter', file('fit.json')], { input })).stdout);
  expect(next.risk[0].valueAtRisk).toBe(live.valueAtRisk(0.01, { regressors: day(1, 22) }));
});

test.each([
  [['fit', bars, '--variance', 'event'], /event:lagged.*event:same-day/],
  [['forecast', bars, ...FLAGS, '--future', 'event=0'], /--future =vix<b>=<10 values.*file's last/],
  [['forecast', bars, ...FLAGS, '--future', 'evnt=0'], /names evnt/],
])('%# is a usage error', async (args, mentions) => {
  expect(await volgrid(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(mentions) });
});

test("a batch gives each file its own 'auto' model, in one table", async () => {
  const { data } = Papa.parse(
    (await volgrid(['fit', bars, closes, '-m', 'auto', '--csv'])).stdout.trim(),
    { header: true },
  );
  const [ranged, plain] = data.toSorted((a, b) => a.file.localeCompare(b.file));
  expect([ranged.model, plain.model, plain.rangeFast_mean]).toEqual([
    'svc-t-skew-lev-range',
    'svc-t-skew-lev-slow',
    '',
  ]);
  expect(Number(ranged.rangeFast_mean)).toBeGreaterThan(0);
});
