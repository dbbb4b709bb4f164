// Ordinary market data that could give a wrong figure silently.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { gatherWarnings } from '../dist/checking/warnings.js';
import {
  backtest,
  createFilter,
  fit,
  forecast,
  logLikelihood,
  readSeries,
  residuals,
  scenarios,
  update,
  writeReport,
} from '../dist/index.js';
import { verdictOn } from '../dist/report/verdict.js';
import { calendarOf } from '../dist/series/calendar.js';
import { BARS, changed, fitBars, halted, nextVaR, readBars } from './support/bars.mjs';
import {
  codes,
  expectNear,
  mean,
  range,
  realSeries,
  scratch,
  simulated,
} from './support/common.mjs';

const file = scratch();
const END = BARS.length;
const plain = await fitBars(BARS);
const usualVaR = await nextVaR(plain);
const real = await realSeries();

describe('a price that is ten usual moves out', () => {
  const closes = BARS.map(({ date, close }) => ({ date, close }));
  const raised = (from, to) => {
    const size = 12.5 * mean(plain.series.returns.slice(from - 21, from - 1).map(Math.abs));
    return changed(closes, from, to, ({ close }) => ({ close: close * Math.exp(size / 100) }));
  };

  test('for one day is named, in a fit and in an update', async () => {
    const bars = raised(END - 2, END - 1);
    const spike = { code: 'PRICE_SPIKE', message: expect.stringContaining(BARS[END - 2].date) };
    expect((await fitBars(bars)).warnings).toEqual([spike]);
    const { returns, dates } = await readBars(bars.slice(-2));
    const updated = await update(await fitBars(bars.slice(0, -1)), returns, { dates });
    expect(updated.warnings).toEqual([spike]);
  });

  test.each([
    ['stays there', END - 2, END],
    ['was over a year ago', END - 300, END - 299],
  ])('is not a spike if it %s', async (_, from, to) => {
    expect(codes(await fitBars(raised(from, to)))).not.toContain('PRICE_SPIKE');
  });
});

describe('simple returns', () => {
  const returns = simulated('sv-t', 800, 1, { mu: 2.5 });
  const measure = { model: 'sv-t', units: 'percent', compounding: 'simple' };
  const priceAfter = (days) => days.reduce((price, y) => price * Math.max(0, 1 + y / 100), 1e6);

  test.each(['long', 'short'])('give a %s position the loss that its prices give', async (side) => {
    const result = await fit(returns, measure);
    const ahead = { horizon: 120, paths: 20_000 };
    const { steps } = await forecast(result, { ...ahead, side, position: 1e6, levels: [0.05] });
    const paths = (await scenarios(result, ahead)).returns;
    const losses = range(ahead.paths)
      .map((path) => priceAfter(paths.subarray(120 * path, 120 * (path + 1))) - 1e6)
      .map((gain) => (side === 'long' ? -gain : gain))
      .sort((a, b) => b - a);
    const { money } = steps[119].cumulative.risk[0];
    expectNear(money.valueAtRisk / losses[999], 1, 0.005);
    expectNear(money.expectedShortfall / mean(losses.slice(0, 1000)), 1, 0.005);
  });

  test("compound over a backtest's periods, whose ranks agree with their VaR", async () => {
    const { days } = await backtest(returns, {
      ...measure,
      horizon: 20,
      holdout: 400,
      levels: [0.5],
    });
    for (const { index, return: y, pseudoResidual, risk } of days) {
      expectNear(y, priceAfter(returns.slice(index, index + 20)) / 1e4 - 100, 1e-9);
      if (Math.abs(pseudoResidual) > 0.03) expect(risk[0].violation).toBe(pseudoResidual < 0);
    }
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
      expect(result.warnings).toEqual([
        { code: 'NO_TRADING', message: expect.stringMatching(/not resumed/) },
      ]);
      const [first, second] = (await forecast(result, { horizon: 2 })).steps;
      expectNear(first.volatility.median / second.volatility.median / Math.sqrt(10), 1, 0.1);
    },
  );

  test('long ago changes little', async () => {
    const result = await fitBars(halted(BARS, 200, 230));
    expect(result.warnings).toEqual([
      { code: 'NO_TRADING', message: expect.stringMatching(/long ago/) },
    ]);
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

test('a series that keeps returning to a level is warned of over a quarter, and a random walk is not', async () => {
  const moves = simulated('sv-t', 4000);
  for (const [pull, expected] of [
    [0.05, ['REVERTS_TO_LEVEL']],
    [0, []],
  ]) {
    let level = 0;
    const returns = moves.map((move) => -(level - (level += move - pull * level)));
    const result = await fit(returns, { model: 'sv-t' });
    expect(codes(await forecast(result, { horizon: 63, paths: 20_000 }))).toEqual(expected);
  }
});

describe('a series that rises when calm and falls when stormy, as the VIX does,', () => {
  const returns = simulated('svm-t-skew-lev', 4000, 1, {
    beta0: 0.3,
    beta1: 0,
    beta2: -0.2,
    mu: 0,
    phi: 0.93,
    sigma: 0.35,
    skew: 0.4,
    rho: 0.8,
  });

  test("gets the mean of its returns from 'auto'", async () => {
    const result = await fit(returns, { model: 'auto' });
    expectNear(result.estimate.beta0, mean(returns), 1e-9);
    expect(codes(await forecast(result, { horizon: 63, paths: 20_000 }))).toEqual([
      'PARAMETER_HELD',
    ]);
  });

  test('gets a warning from a named model that compounds a drift', async () => {
    const result = await fit(returns, { model: 'svc-t-skew-lev' });
    for (const ahead of [forecast, scenarios])
      expect(codes(await ahead(result, { horizon: 63, paths: 10_000 }))).toContain(
        'DRIFT_DOMINATES',
      );
  });
});

describe('a regressor', () => {
  // As the VIX does, it follows the latest days' ranges, and is at its highest after 16 March 2020.
  let level = 1;
  const closing = real.ranges.map((span) => 15 * (level += (span - level) / 4));
  const [from, to] = [real.dates.indexOf('2014-04-01'), real.dates.indexOf('2020-03-16') + 1];
  const returns = real.returns.slice(from, to);
  const withVix = async (scale) => {
    const vix = closing.slice(from - 1, to - 1).map(scale);
    const result = await fit(returns, { model: 'svc-t', regressors: { variance: { vix } } });
    const regressors = { variance: { vix: [scale(closing[to - 1])] } };
    return [
      await forecast(result, { horizon: 1, regressors }),
      createFilter(result).update(1, { regressors }),
    ];
  };

  test('is judged by what it does to the forecast, which its logarithm keeps in bounds', async () => {
    for (const raised of await withVix((x) => x))
      expect(codes(raised)).toContain('UNUSUAL_REGRESSOR');
    for (const raised of await withVix(Math.log)) expect(codes(raised)).toEqual([]);
  });

  test('that holds news of its own day is warned of, and the same a day late is not', async () => {
    const market = real.returns.map((y, day) => y + real.returns[(day + 2000) % 5000]);
    const tested = async (equation, column, lag) => {
      const regressors = { [equation]: { x: column.slice(from - lag, to - lag) } };
      return codes(await backtest(returns, { model: 'svc-t', regressors, draws: 64 }));
    };
    for (const [equation, column] of [
      ['mean', market],
      ['variance', closing.map(Math.log)],
    ]) {
      expect(await tested(equation, column, 0)).toContain('LOOKS_AHEAD');
      expect(await tested(equation, column, 1)).not.toContain('LOOKS_AHEAD');
    }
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

describe("'auto'", () => {
  test('leaves out early ranges that are only quotes, or all of them if too few are left', async () => {
    const quotes = (to) =>
      changed(BARS, 1, to, ({ close }) => ({ high: close * 1.0003, low: close }));
    for (const [to, model, says] of [
      [101, /-range$/, /left out the ranges of 100 days/],
      [401, /-slow$/, /closes alone/],
    ]) {
      const result = await fitBars(quotes(to));
      expect(result.model).toMatch(model);
      expect(result.warnings.map(({ message }) => message).join()).toMatch(says);
      expectNear((await nextVaR(result)) / usualVaR, 1, 0.1);
    }
  });

  test.each([5, 21])('fits bars of %d days at any length', async (days) => {
    const bars = range(Math.floor(real.returns.length / days)).map((k) => {
      let price = 0;
      const path = [0, ...real.returns.slice(days * k, days * (k + 1)).map((y) => (price += y))];
      return [price, Math.max(...path) - Math.min(...path) + real.ranges[days * k] / 2];
    });
    for (const length of [30, 100, 240]) {
      const [returns, ranges] = [0, 1].map((k) => bars.slice(-length).map((bar) => bar[k]));
      expect((await fit(returns, { model: 'auto', ranges })).diagnostics.ess).toBeGreaterThan(100);
    }
  });
});

test('a column of yields gets a hint of differences, unless its kind is given', async () => {
  const text = Buffer.from(
    `date,DGS10\n${BARS.map(({ date, close }) => `${date},${close / 20}`).join('\n')}`,
  );
  expect((await readSeries(text)).warnings[0].message).toMatch(/"differences"/);
  expect((await readSeries(text, { input: 'prices' })).warnings).toEqual([]);
});

test.each(['long', 'short'])(
  'a failed backtest says how far a %s VaR was too low',
  async (side) => {
    const parameters = { mu: -1, phi: 0.5, sigma: 0.1 };
    const tested = await backtest(simulated('sv-t', 600), {
      model: 'sv-n',
      parameters,
      holdout: 500,
      levels: [0.05],
      side,
    });
    const [, raise] = /red zone, so it is too low\. A VaR (\d+)% higher/.exec(
      verdictOn([tested], []).findings[0],
    );
    const brokenAt = (percent) =>
      tested.days.filter(
        ({ return: y, risk }) =>
          (side === 'long' ? -y : y) > (1 + percent / 100) * risk[0].valueAtRisk,
      ).length;
    expect([brokenAt(raise) <= 25, brokenAt(raise - 1) > 25]).toEqual([true, true]);
  },
);

test.each([
  ['long', /too often.* come to more than forecast/],
  ['short', /too seldom.* come to less than forecast/],
])('a backtest of a falling series says which way the %s tail is wrong', async (side, said) => {
  const parameters = { mu: 0, phi: 0.5, sigma: 0.1 };
  const falling = simulated('sv-n', 600, 1, parameters).map((y) => y - 1);
  const tested = await backtest(falling, { model: 'sv-n', parameters, holdout: 500, side });
  expect(verdictOn([tested], []).findings.join(' ')).toMatch(said);
});

test("a backtest's losses are those of its days, and a yellow zone is no pass", async () => {
  const tested = await backtest(simulated('sv-t', 600), {
    model: 'sv-t',
    holdout: 300,
    side: 'short',
  });
  const terms = tested.days.map(
    ({ return: y, risk: [, { valueAtRisk: v, expectedShortfall: e }] }) => [
      y > v ? 0.95 * (y - v) : 0.05 * (v - y),
      (y > v ? (y - v) / (0.05 * e) : 0) + v / e + Math.log(e) - 1,
    ],
  );
  expectNear(tested.levels[1].quantileLoss, mean(terms.map(([pinball]) => pinball)), 1e-12);
  expectNear(tested.levels[1].fzLoss, mean(terms.map(([, fz]) => fz)), 1e-12);

  const passing = (object) =>
    Object.fromEntries(
      Object.entries(object).map(([key, value]) => [key, key.endsWith('P') ? 0.5 : value]),
    );
  for (const [trafficLight, passes] of [
    ['green', true],
    ['yellow', false],
  ]) {
    const levels = [{ ...passing(tested.levels[0]), trafficLight }];
    await writeReport(file('page.html'), { ...passing(tested), levels, warnings: [] });
    expect(readFileSync(file('page.html'), 'utf8').includes('Every check passed')).toBe(passes);
  }
});

test('a fit that warns twice under one code counts once among many', () => {
  const twice = ['a', 'b'].map((message) => ({ code: 'DOUBTFUL_RANGES', message }));
  expect(gatherWarnings([twice, twice], 'fits')[0].message).toBe('In 2 of 2 fits: a');
});

test('weekends that repeat the last price are left out', async () => {
  const filledIn = BARS.slice(0, -1).flatMap(({ date, close, ...bar }, day) =>
    range((Date.parse(BARS[day + 1].date) - Date.parse(date)) / 864e5).map((later) => ({
      date: new Date(Date.parse(date) + later * 864e5).toJSON().slice(0, 10),
      ...(later === 0 ? bar : { high: close, low: close }),
      close,
    })),
  );
  const { returns, dates, ranges } = await readBars(BARS.slice(0, -1));
  expect(await readBars(filledIn)).toMatchObject({ returns, dates, ranges, warnings: [] });
});

test.each([
  [
    'a close outside its bar',
    changed(BARS, END - 1, END, ({ close }) => ({ close: 1.08 * close })),
    /bad tick/,
  ],
  [
    'a low far below the last close',
    changed(BARS, END - 1, END, ({ low }) => ({ low: 0.86 * low })),
    /bad tick/,
  ],
  [
    'closes that stop before the file does',
    changed(BARS, END - 4, END, () => ({ close: '' })),
    /starts from/,
  ],
  [
    'days that turn into weeks',
    BARS.filter((_, day) => day < 600 || day % 5 === 4),
    /another frequency/,
  ],
])('%s is warned of', async (_, bars, says) => {
  const raised = [...(await readBars(bars)).warnings, ...(await fitBars(bars)).warnings];
  expect(raised.map(({ message }) => message).join()).toMatch(says);
});
