import { describe, expect, test } from 'vitest';
import {
  backtest,
  createFilter,
  forecast,
  logLikelihood,
  residuals,
  update,
} from '../../dist/index.js';
import { calendarOf } from '../../dist/series/calendar.js';
import { BARS, changed, fitBars, halted, nextVaR, readBars } from '../support/bars.mjs';
import { codes, expectNear, mean, range, simulated } from '../support/common.mjs';

const END = BARS.length;
const plain = await fitBars(BARS);
const usualVaR = await nextVaR(plain);

describe('a price that is ten usual moves out', () => {
  const closes = BARS.map(({ date, close }) => ({ date, close }));
  const raised = (from, to) => {
    const size = 12.5 * mean(plain.series.returns.slice(from - 21, from - 1).map(Math.abs));
    return changed(closes, from, to, ({ close }) => ({ close: close * Math.exp(size / 100) }));
  };

  test('for one day is named, in a fit and in an update', async () => {
    const bars = raised(END - 2, END - 1);
    const { date } = BARS[END - 2];
    const spike = {
      code: 'PRICE_SPIKE',
      severity: 'doubt',
      date,
      message: expect.stringContaining(date),
    };
    expect((await fitBars(bars)).warnings).toEqual([spike]);
    const { returns, dates } = await readBars(bars.slice(-2));
    const updated = await update(await fitBars(bars.slice(0, -1)), returns, { dates });
    expect(updated.warnings).toEqual([spike]);
  });

  test('is named by a live filter, even across a save, and by a backtest that never refits', async () => {
    const bars = raised(END - 2, END - 1);
    const { returns, dates } = await readBars(bars);
    const live = createFilter(await fitBars(bars.slice(0, -2)));
    expect(codes(live.update(returns.at(-2)))).not.toContain('PRICE_SPIKE');
    expect(codes(createFilter(live.save()).update(returns.at(-1)))).toContain('PRICE_SPIKE');
    const early = await readBars(raised(END - 300, END - 299));
    const { warnings } = await backtest(early.returns, { model: 'auto', dates, holdout: 400 });
    expect(warnings).toContainEqual(
      expect.objectContaining({
        code: 'PRICE_SPIKE',
        severity: 'doubt',
        date: BARS[END - 300].date,
      }),
    );
  });

  test.each([
    ['stays there', END - 2, END],
    ['was over a year ago', END - 300, END - 299],
  ])('is not a spike if it %s', async (_, from, to) => {
    expect(codes(await fitBars(raised(from, to)))).not.toContain('PRICE_SPIKE');
  });
});

describe('a thin bar', () => {
  const limitDown = (tick) =>
    changed(BARS, END - 3, END, (_, last) => ({
      high: 0.9 * last + tick,
      low: 0.9 * last,
      close: 0.9 * last,
    }));

  test.each([0.01, 0])(
    'at the limit, %d wide, leaves no less risk than the closes show',
    async (tick) => {
      const result = await fitBars(limitDown(tick));
      const ratio =
        (await nextVaR(result)) / (await nextVaR(await fitBars(limitDown(tick), { ranges: null })));
      expect(ratio).toBeGreaterThan(0.95);
      expect(ratio).toBeLessThan(1.6);
      expect(codes(result)).toContain('DOUBTFUL_RANGES');
    },
  );

  test('on an ordinary day counts as no range, in a fit and in a live filter', async () => {
    const thin = changed(BARS, END - 3, END, ({ close }) => ({
      high: close + 0.01,
      low: close - 0.01,
    }));
    const absent = changed(BARS, END - 3, END, () => ({ high: '', low: '' }));
    const result = await fitBars(thin);
    expect(await nextVaR(result)).toBe(await nextVaR(await fitBars(absent)));
    expectNear((await nextVaR(result)) / usualVaR, 1, 0.15);
    const [live, twin] = [createFilter(plain), createFilter(plain)];
    expect(codes(live.update(0.3, { range: 0.02 }))).toEqual(['DOUBTFUL_RANGES']);
    twin.update(0.3);
    expect(live.valueAtRisk(0.01)).toBe(twin.valueAtRisk(0.01));
  });
});

describe('a halt', () => {
  test('has the likelihood of missing days, and then one return with the variance of them all', async () => {
    const returns = simulated('sv-t', 200).map((y, day) => (day >= 100 && day < 108 ? 0 : y));
    const options = { model: 'sv-t', parameters: { mu: 0, phi: 0.95, sigma: 0.2, nu: 8 } };
    const byHand = returns.map((y, day) => (y === 0 ? NaN : day === 108 ? y / 3 : y));
    expectNear(
      await logLikelihood(returns, options),
      (await logLikelihood(byHand, options)) - Math.log(3),
      1e-6,
    );
  });

  test.each([undefined, null])(
    'that is under way raises the risk, and says why (ranges %s)',
    async (ranges) => {
      const options = ranges === null ? { ranges } : {};
      const before = await nextVaR(await fitBars(BARS.slice(0, -9), options));
      const result = await fitBars(halted(BARS, END - 9, END), options);
      expectNear((await nextVaR(result)) / before / Math.sqrt(10), 1, 0.2);
      expect(result.warnings).toMatchObject([
        { code: 'NO_TRADING', message: expect.stringMatching(/not resumed/) },
      ]);
      const [first, second] = (await forecast(result, { horizon: 2 })).steps;
      expectNear(first.volatility.median / second.volatility.median / Math.sqrt(10), 1, 0.1);
    },
  );

  test('long ago changes little', async () => {
    const result = await fitBars(halted(BARS, 200, 230));
    expect(result.warnings).toMatchObject([{ code: 'NO_TRADING', severity: 'note' }]);
    expectNear((await nextVaR(result)) / usualVaR, 1, 0.03);
  });

  test('is the same to a live filter, saved each day, as to a fit and a backtest', async () => {
    const bars = halted(BARS, END - 12, END - 5);
    const { returns, ranges, dates } = await readBars(bars);
    const start = END - 12;
    const early = await fitBars(bars.slice(0, start + 1));
    let live = createFilter(early);
    const seen = returns.slice(start).map((y, k) => {
      const step = live.update(y, { range: ranges[start + k] });
      live = createFilter(JSON.parse(JSON.stringify(live.save())));
      return step;
    });
    expect(codes(seen[1])).toEqual(['NO_TRADING']);
    const tested = await backtest(returns, { parameters: early, ranges, dates, holdout: 5 });
    tested.days.forEach((day, k) => expectNear(day.logDensity, seen.at(k - 5).logDensity, 1e-6));
    const { pseudoResiduals } = await residuals(await fitBars(bars, { priors: early.estimate }));
    expectNear(pseudoResiduals.at(-5), seen.at(-5).pseudoResidual, 1e-6);
  });
});

test.each([
  ['every weekday', (day) => day % 7 < 5, 252],
  ['every day', () => true, 365],
  ['six days a week', (day) => day % 7 < 6, 313],
  ['every second weekday', (day) => [0, 2, 4, 8, 10].includes(day % 14), 130.5],
  ['every fortnight', (day) => day % 14 === 0, 26.1],
  ['weekdays around a closure', (day) => day % 7 < 5 && (day < 700 || day > 850), 252],
])('dates on %s make a year of their own length', (_, trades, expected) => {
  const dates = range(1000)
    .filter(trades)
    .map((day) => new Date(Date.UTC(2018, 0, 1 + day)).toJSON().slice(0, 10));
  expectNear(calendarOf(dates).periodsPerYear, expected, 0.005 * expected);
});
