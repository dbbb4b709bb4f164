// How a call takes its arguments, uses a pool, and takes new days.
import { describe, expect, test } from 'vitest';
import * as one from '../../dist/index.js';
import { backtest, fit, forecast, update } from '../../dist/portfolio/index.js';
import { expectRefusal, range } from '../support/common.mjs';
import { simulatedPanel, sliced, withColumns } from '../support/panels.mjs';

const panel = simulatedPanel(3, 320, 1);
const market = await fit(sliced(panel, 0, 310));

test('each call answers for its arguments as they were when it was made', async () => {
  const options = { positions: { A1: 0 }, horizon: 1, paths: 2000 };
  const calls = [1, 2, 3].map((size) => {
    options.positions.A1 = size;
    return forecast(market, options);
  });
  expect((await Promise.all(calls)).map(({ positions }) => positions.A1)).toEqual([1, 2, 3]);
  const own = structuredClone(sliced(panel, 0, 310));
  const books = { mine: { A1: 1 } };
  const pending = [fit(own), backtest(own, { books, holdout: 5 }), update(market, own)];
  own.returns.A3.fill(1);
  books.mine.A1 = 2;
  const [fitted, tested, updated] = await Promise.all(pending);
  expect(fitted).toEqual(market);
  expect(tested.books.mine.positions).toEqual({ A1: 1 });
  expect(updated).toBe(market);
});

test('many assets do not overflow an idle pool with a short queue', async () => {
  const pool = one.createPool({ workers: 1, maxQueue: 0 });
  expect(await fit(sliced(panel, 0, 310), { pool })).toEqual(market);
  await pool.close();
});

test("an abort rejects at once though the pool never answers, and a failure stops the pool's other jobs", async () => {
  const signals = [];
  const stop = new AbortController();
  const poolThat = (atLast) => ({
    fit: (_, { signal }) => (signals.push(signal) % 3 === 0 && atLast()) || new Promise(() => {}),
  });
  await expectRefusal(
    () => fit(panel, { pool: poolThat(() => stop.abort()), signal: stop.signal }),
    'ABORTED',
  );
  await expect(
    fit(panel, { pool: poolThat(() => Promise.reject(new Error('down'))) }),
  ).rejects.toThrow('down');
  expect(signals.map(({ aborted }) => aborted)).toEqual(range(6).map(() => true));
});

test('too many books are over a limit', () => {
  const books = Object.fromEntries(range(33).map((k) => [k, { A1: 1 }]));
  return expectRefusal(() => backtest(panel, { books }), 'LIMIT_EXCEEDED');
});

describe('new days follow one rule, for a panel and for one series:', async () => {
  const seriesOf = ({ returns, dates }, rest) => [returns.A1, { dates, ...rest }];
  const series = await one.fit(...seriesOf(sliced(panel, 0, 310), { model: 'auto' }));
  const badTick = withColumns(panel, { A1: panel.returns.A1.with(300, 30) });

  test('an older download corrects nothing', async () => {
    const older = sliced(badTick, 0, 305);
    expect(await update(market, older)).toBe(market);
    expect(await one.update(series, ...seriesOf(older, { overlap: true }))).toBe(series);
  });

  test("another asset's returns are refused", async () => {
    const swapped = withColumns(panel, { A1: panel.returns.A2 });
    await expectRefusal(() => update(market, swapped), 'INVALID_SERIES', /of A1 differ/);
    await expectRefusal(
      () => one.update(series, ...seriesOf(swapped, { overlap: true })),
      'INVALID_SERIES',
      /differ/,
    );
  });

  test('a lost first day is refused', async () => {
    const [late, startDate] = [sliced(panel, 311), panel.dates[310]];
    await expectRefusal(
      () => update(market, { ...late, startDates: { A1: startDate } }),
      'INVALID_SERIES',
      /lost/,
    );
    await expectRefusal(
      () => one.update(series, ...seriesOf(late, { startDate })),
      'BAD_FILE',
      /lost/,
    );
  });

  test('returns in other units are a doubt', async () => {
    const small = withColumns(sliced(panel, 310), {
      A1: panel.returns.A1.slice(310).map((y) => y / 100),
    });
    expect((await update(market, small)).warnings).toContainEqual(
      expect.objectContaining({ code: 'UNITS_MISMATCH', asset: 'A1', severity: 'doubt' }),
    );
  });
});
