import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { backtest, writeReport } from '../../dist/index.js';
import { trafficLight } from '../../dist/risk/coverage.js';
import { testPeriods } from '../../dist/checking/holdout.js';
import { Random } from '../../dist/math/random.js';
import { verdictOn } from '../../dist/report/verdict.js';
import { expectNear, mean, range, scratch, simulated } from '../support/common.mjs';

const file = scratch();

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

test("a backtest's losses are those of its days, and only a red zone is a fault by itself", async () => {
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
    ['yellow', true],
    ['red', false],
  ]) {
    const levels = [{ ...passing(tested.levels[0]), trafficLight }];
    await writeReport(file('page.html'), { ...passing(tested), levels, warnings: [] });
    expect(readFileSync(file('page.html'), 'utf8').includes('Every check passed')).toBe(passes);
  }
});

test('the zone of millions of days is right', () => {
  expect([1e6, 1e6 + 2000, 1e6 + 4000].map((hits) => trafficLight(hits, 4e6, 0.25))).toEqual([
    'green',
    'yellow',
    'red',
  ]);
});

/** Books whose forecasts are standard normal, and whose gains are `size` times that. */
function testedBooks(random, books, days, size) {
  const levels = [0.01, 0.05];
  const risk = [2.3263, 1.6449].map((valueAtRisk, k) => ({
    level: levels[k],
    valueAtRisk,
    expectedShortfall: [2.6652, 2.0627][k],
  }));
  const entries = range(books).map((name) => {
    const periods = range(days)
      .map(() => size * random.normal())
      .map((gain) => ({ gain, outcome: gain, pseudoResidual: gain, risk }));
    return [name, { ...testPeriods(periods, levels, 'long'), days: periods }];
  });
  return {
    kind: 'portfolioBacktest',
    books: Object.fromEntries(entries),
    horizon: 1,
    period: 'day',
    warnings: [],
  };
}

test.each([
  [1, 100, 1, 0, 0.1],
  [1, 250, 1, 0, 0.1],
  [1, 1000, 1, 0, 0.1],
  [8, 250, 1, 0, 0.1],
  [1, 1000, 4 / 3, 0.99, 1],
])(
  'a verdict on %i books over %i days, at %d times the forecast size, finds fault at a rate from %d to %d',
  (books, days, size, least, most) => {
    const random = new Random(books + days);
    const rate = mean(
      range(300).map(() => !verdictOn([testedBooks(random, books, days, size)], []).sound),
    );
    expect(rate).toBeGreaterThanOrEqual(least);
    expect(rate).toBeLessThanOrEqual(most);
  },
);
