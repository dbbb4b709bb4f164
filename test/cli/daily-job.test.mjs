// What a vendor's files do to a saved fit from one day to the next.
import { expect, test } from 'vitest';
import { fit, loadFit, update } from '../../dist/index.js';
import { BARS, changed, csvOf, fitBars, halted, nextVaR, readBars } from '../support/bars.mjs';
import {
  codes,
  expectNear,
  expectRefusal,
  range,
  scratch,
  simulated,
  volgrid,
} from '../support/common.mjs';

const file = scratch();
const END = BARS.length;
const plain = await fitBars(BARS);

async function updated(result, bars) {
  const { returns, dates, ranges } = await readBars(bars);
  return update(result, returns, { dates, ranges, overlap: true });
}

async function run(...args) {
  const outcome = await volgrid(args);
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome;
}

test.each([
  [
    'close',
    changed(BARS, END - 1, END, ({ close }) => ({ close: 0.95 * close, low: 0.945 * close })),
  ],
  ['low', changed(BARS, END - 2, END - 1, ({ low }) => ({ low: 0.95 * low }))],
  ['day that never was', BARS.toSpliced(END - 3, 1)],
])('a corrected %s is taken, and said', async (_, bars) => {
  const [result, fresh] = [await updated(plain, bars.slice(-30)), await fitBars(bars)];
  expect(result.series).toEqual(fresh.series);
  expectNear((await nextVaR(result)) / (await nextVaR(fresh)), 1, 0.01);
  expect(codes(result)).toEqual(['DAYS_CORRECTED']);
  expect(await updated(result, bars)).toBe(result);
  expect(await updated(result, BARS.slice(0, -1))).toBe(result);
});

test('a halt that arrives a day at a time ends as a fresh fit has it', async () => {
  const bars = halted(BARS, END - 6, END - 1);
  let result = await fitBars(bars.slice(0, END - 6));
  for (let end = END - 5; end <= END; end++) result = await updated(result, bars.slice(0, end));
  const fresh = await fitBars(bars);
  expect(codes(result)).toEqual(['NO_TRADING']);
  expectNear(result.criteria.logMarginalLikelihood, fresh.criteria.logMarginalLikelihood, 0.2);
  expectNear((await nextVaR(result)) / (await nextVaR(fresh)), 1, 0.01);
});

test('another frequency, compounding or series is refused', async () => {
  const weekly = await fitBars(BARS.slice(0, -20).filter((_, day) => day % 5 === 4));
  const later = BARS.slice(-21);
  await expectRefusal(() => updated(weekly, later), 'INVALID_SERIES', /frequency/);
  const daily = await fitBars(BARS.slice(0, -20));
  await expectRefusal(
    () =>
      updated(
        daily,
        later.filter((_, day) => day % 5 === 0),
      ),
    'INVALID_SERIES',
    /frequency/,
  );
  const simple = { dates: ['2024-10-02'], ranges: [1], compounding: 'simple' };
  await expectRefusal(() => update(plain, [1], simple), 'INVALID_SERIES', /log returns/);
  const other = BARS.map((bar, day) => ({ ...BARS[END - 1 - day], date: bar.date }));
  await expectRefusal(() => updated(plain, other), 'INVALID_SERIES', /same series/);
});

test('without dates, the days that a fit has are known by their values, or by their labels', async () => {
  const returns = simulated('sv-n', 400);
  const labels = range(400).map((day) => `day ${day}`);
  for (const dated of [false, true]) {
    const days = (from, to) => ({ dates: dated ? labels.slice(from, to) : undefined });
    const old = await fit(returns.slice(50, 397), { model: 'sv-n', ...days(50, 397) });
    for (const from of [0, 50, 300, 395]) {
      const add = (overlap) => update(old, returns.slice(from), { ...days(from), overlap });
      await expectRefusal(() => add(false), 'INVALID_SERIES', /overlap/);
      expect((await add(true)).series.returns).toEqual(returns.slice(50));
    }
  }
});

test('a fit remembers how its file was read, logarithms and all', async () => {
  const rows = BARS.map((bar, day) => ({ ...bar, vix: 15 + (day % 11), other: 50 + (day % 7) }));
  const [prices, saved] = [file('prices.csv', csvOf(rows)), file('fit.json')];
  const flags = ['-m', 'auto', '--no-ranges', '--variance', 'vix:lagged:log'];
  await run('fit', prices, ...flags, '--until', BARS[END - 3].date, '--out', saved);
  const clash = await volgrid(['update', saved, prices, '--variance', 'vix:same-day']);
  expect([clash.status, clash.stderr]).toEqual([2, expect.stringMatching(/remembers/)]);
  await run('update', saved, prices, '--out', saved);
  const result = await loadFit(saved);
  expect(result.model).toMatch(/-slow$/);
  expect(result.series.regressors.variance.vix).toEqual(
    rows.slice(0, -1).map(({ vix }) => Math.log(vix)),
  );
  const { stdout } = await run('forecast', saved, '--horizon', '1', '--future', 'vix=20', '--json');
  expect(JSON.parse(stdout).steps[0].daily.risk[0].valueAtRisk).toBe(
    await nextVaR(result, { regressors: { variance: { vix: [Math.log(20)] } } }),
  );
});

test('two updates of one file at once lose no day', async () => {
  const saved = file('shared.json');
  await run('fit', file('early.csv', csvOf(BARS.slice(0, -4))), '-m', 'auto', '--out', saved);
  const downloads = [file('long.csv', csvOf(BARS)), file('short.csv', csvOf(BARS.slice(0, -3)))];
  await Promise.all(downloads.map((prices) => run('update', saved, prices, '--out', saved)));
  expect((await loadFit(saved)).series.dates.at(-1)).toBe(BARS.at(-1).date);
});
