// Hedges, funds, time zones and stresses, on simulated panels whose true risk is known.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as one from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { correlation } from '../../dist/math/statistics.js';
import {
  backtest,
  fit,
  forecast,
  loadFit,
  saveFit,
  scenarios,
  update,
} from '../../dist/portfolio/index.js';
import { kindOf } from '../../dist/report/kinds/index.js';
import { codes, expectNear, expectRefusal, mean, range, scratch, sum } from '../support/common.mjs';
import { closedOn, simulatedPanel, sliced, tailOf, withColumns } from '../support/panels.mjs';

const file = scratch();
const DAYS = 1000;
const Z = 2.3263;
const { dates } = simulatedPanel(1, DAYS, 1);
const panelOf = (returns) => ({ dates, units: 'percent', returns });
const noise = (seed, sd = 1, days = DAYS) => {
  const random = new Random(seed);
  return range(days).map(() => sd * random.normal());
};
const plus = (...columns) => columns[0].map((_, day) => sum(columns.map((own) => own[day])));
const times = (factor, column) => column.map((y) => factor * y);
const gain = (y) => Math.expm1(y / 100);
const log = (value) => 100 * Math.log1p(value);
const ahead = (market, positions, options) =>
  forecast(market, { positions, horizon: 1, levels: [0.01], paths: 40_000, ...options });
const riskOf = async (...args) => (await ahead(...args)).steps.at(-1).risk[0];

describe.each([8, 60])('an index of %i members', async (count) => {
  const members = simulatedPanel(count, 400, count);
  const index = range(400).map((day) =>
    log(mean(members.assets.map((asset) => gain(members.returns[asset][day])))),
  );
  const market = await fit(withColumns(members, { index }));
  const long = Object.fromEntries(members.assets.map((asset) => [asset, 1e6 / count]));

  test('is tied to them, and hedges them exactly', async () => {
    expect(market.ties).toMatchObject([{ asset: 'index', fit: null }]);
    const { steps, warnings } = await ahead(market, { ...long, index: -1e6 });
    expectNear(steps[0].risk[0].expectedShortfall, 0, 1);
    expect(warnings).toEqual([]);
  });

  test.each([-1, -10, -60, 50])('moves them by its given %i', async (move) => {
    const { valueAtRisk, meanLoss } = await riskOf(market, long, { given: { index: move } });
    expectNear(meanLoss / (-1e6 * gain(move)), 1, 1e-3);
    expectNear(valueAtRisk / meanLoss, 1, 1e-3);
  });

  test('cannot be given another move than theirs', async () => {
    const given = Object.fromEntries(market.assets.map((asset) => [asset, -5]));
    expectNear((await riskOf(market, long, { given })).valueAtRisk, -1e6 * gain(-5), 1);
    await expectRefusal(
      () => ahead(market, long, { given: { ...given, index: 0 } }),
      'INVALID_OPTION',
      /tied/,
    );
  });
});

describe('funds on one market', async () => {
  const M = noise(1);
  const closing = noise(2, 0.1);
  const panel = panelOf({
    M,
    triple: M.map((y) => log(3 * gain(y))),
    // Its closing price has noise, which is gone the next day.
    tracker: closedOn(
      M.map((y, day) => y + closing[day] - (closing[day - 1] ?? 0)),
      (day) => day % 25 === 7,
    ),
    listed: plus(M, noise(3, 0.1)).fill(NaN, 0, 800),
    related: plus(M, noise(4)),
    stranger: noise(5),
  });
  const market = await fit(panel);

  test('are tied, in the fit and its report, and keep their own fits and correlations', async () => {
    expect(market.ties.map(({ asset }) => asset).sort()).toEqual(['listed', 'tracker', 'triple']);
    expect(kindOf(market).tables(market)[1].rows).toContainEqual(['triple', '3.00 M', 'all', '']);
    expectNear(market.fits.tracker.summary.sd, 1, 0.1);
    const { correlations, steps } = await ahead(market, {
      M: 1,
      tracker: 1,
      triple: 1,
      related: 1,
    });
    expectNear(correlations.M.tracker, 0.99, 0.01);
    expectNear(correlations.triple.related, Math.SQRT1_2, 0.05);
    const { alone } = steps[0].risk[0];
    expectNear(alone.triple.valueAtRisk / alone.M.valueAtRisk, 3, 0.01);
  });

  test("a leveraged fund's hedge has the decay that its own paths' prices give", async () => {
    const options = { horizon: 10, paths: 40_000 };
    const { returns } = await scenarios(market, options);
    const losses = range(options.paths).map((path) => {
      const days = returns.M.subarray(10 * path, 10 * path + 10);
      const grown = (factor) => days.reduce((price, y) => price * (1 + factor * gain(y)), 1) - 1;
      return 3e6 * grown(1) - 1e6 * grown(3);
    });
    const { valueAtRisk } = await riskOf(market, { M: -3e6, triple: 1e6 }, options);
    expect(valueAtRisk).toBeGreaterThan(3000);
    expectNear(valueAtRisk / tailOf(losses, 0.01).valueAtRisk, 1, 0.002);
  });

  test('noise in a closing price does not add up over the days', async () => {
    const { steps } = await ahead(market, { tracker: 1e6, M: -1e6 }, { horizon: 10 });
    // Only the last day's noise is at risk. Taken as independent, ten days would have 4.5 times that.
    expectNear(steps[9].risk[0].valueAtRisk / (1e6 * gain(Z * 0.1 + closing.at(-1))), 1, 0.3);
  });

  test.each([-3, -13, -40])(
    'answer a given %i in the market linearly, and a stranger does not',
    async (move) => {
      const { returns } = await scenarios(market, { given: { M: move }, horizon: 1 });
      const shareOf = (asset) => mean([...returns[asset]].map(gain)) / gain(move);
      expectNear(shareOf('listed'), 1, 0.03);
      expectNear(shareOf('related'), 1, 0.15);
      expectNear(shareOf('stranger'), 0, 0.1);
      expect(Math.abs(correlation(returns.listed, returns.stranger))).toBeLessThan(0.3);
    },
  );

  test("a tight hedge's contributions carry their error", async () => {
    const risks = await Promise.all(
      range(24).map((seed) => riskOf(market, { listed: 1e6, M: -1e6 }, { seed, paths: 10_000 })),
    );
    const parts = risks.map(({ contributions }) => contributions.M.valueAtRisk);
    const spread = Math.sqrt(mean(parts.map((part) => (part - mean(parts)) ** 2)));
    expectNear(risks[0].contributionErrors.M.valueAtRisk / spread, 1, 0.4);
  });

  test('a holiday in one leg invents no loss', async () => {
    const positions = { M: 1e6, tracker: -1e6 };
    const tested = await backtest(panel, { books: { positions }, holdout: 300, paths: 2000 });
    const { days, levels } = tested.books.positions;
    const { worstDays } = await ahead(market, positions);
    expect(Math.max(worstDays[0].loss, ...days.map((day) => -day.gain))).toBeLessThan(6000);
    expect([days.length, levels[1].unconditionalP > 0.01]).toEqual([288, true]);
  });

  test('are saved, and updated as a fresh fit has them', async () => {
    await saveFit(file('tied.json'), await fit(sliced(panel, 0, 995)));
    const updated = await update(await loadFit(file('tied.json')), panel);
    const [now, fresh] = await Promise.all(
      [updated, market].map((own) => riskOf(own, { tracker: 1e6, M: -1e6 })),
    );
    expectNear(now.valueAtRisk / fresh.valueAtRisk, 1, 0.05);
  });

  test('an exact tie that breaks is estimated again at once', async () => {
    const broken = withColumns(panel, { triple: panel.returns.triple.with(998, 0) });
    const { ties } = await update(await fit(sliced(panel, 0, 995)), broken);
    expect(ties.filter(({ asset, fit: own }) => asset === 'triple' && own === null)).toEqual([]);
  });
});

test('a twin with one bad tick, long past, is still a twin', async () => {
  const M = noise(12);
  const market = await fit(panelOf({ M, twin: M.with(500, M[500] + 3) }));
  expect(market.ties).toHaveLength(1);
  expect((await riskOf(market, { M: 1e6, twin: -1e6 })).valueAtRisk).toBeLessThan(20);
});

describe('a tracker and what it tracks', async () => {
  const [M, closing] = [noise(13), noise(14, 0.05)];
  const panel = panelOf({ M, fund: M.map((y, day) => y + closing[day] - (closing[day - 1] ?? 0)) });
  const market = await fit(sliced({ ...panel, assets: ['M', 'fund'] }, 0, DAYS - 1));
  const [{ asset, same }] = market.ties;
  const [other] = Object.keys(same);

  const withError = (error) => {
    const spoilt = panel.returns[other].with(DAYS - 1, panel.returns[other].at(-1) + error);
    return update(market, panelOf({ ...panel.returns, [other]: spoilt }));
  };

  test.each([-1, 3, -69])('do not share an error of %d in a last close', async (error) => {
    const [clean, spoilt] = await Promise.all(
      [0, error].map(async (own) => riskOf(await withError(own), { [asset]: 1 })),
    );
    expectNear(spoilt.valueAtRisk / clean.valueAtRisk, 1, 0.15);
  });

  test('get a doubt that names both, if the error may be in either', async () => {
    const { warnings } = await ahead(await withError(-1), { [asset]: 1 });
    expect(warnings).toMatchObject([
      { asset, severity: 'doubt', message: expect.stringContaining(`parted from ${other}`) },
    ]);
  });

  test.each([{ drift: 0.5 }, { same: { [other]: -1 } }, { same: {} }, { fit: null }])(
    'do not load with the tie edited to %j',
    async (edit) => {
      await saveFit(file('edited.json'), market);
      const saved = JSON.parse(readFileSync(file('edited.json'), 'utf8'));
      Object.assign(saved.fit.ties[0], edit);
      await expectRefusal(() => loadFit(file('edited.json', JSON.stringify(saved))), 'INVALID_FIT');
    },
  );
});

test('an index is tied to a member that has few days', async () => {
  const { returns, assets } = simulatedPanel(4, DAYS, 15);
  const index = range(DAYS).map((day) => log(mean(assets.map((own) => gain(returns[own][day])))));
  const market = await fit(panelOf({ ...returns, A4: [...returns.A4].fill(NaN, 0, 850), index }));
  const { valueAtRisk } = await riskOf(market, { A1: 1e6, A2: 1e6, A3: 1e6, A4: 1e6, index: -4e6 });
  expectNear(valueAtRisk, 0, 1);
});

test("a leveraged fund stays exact over its underlying's holidays, and so passes a backtest", async () => {
  const M = noise(16);
  const triple = M.map((y) => log(3 * gain(y)));
  const panel = panelOf({ M: closedOn(M, (day) => day % 30 === 7 && day < 700), triple });
  const positions = { triple: 1e6, M: -3e6 };
  const market = await fit(panel);
  expect(market.ties).toMatchObject([{ asset: 'triple', fit: null }]);
  expect((await ahead(market, positions, { horizon: 10 })).warnings).toEqual([]);
  const tested = await backtest(panel, { books: { positions }, holdout: 200, paths: 10_000 });
  expect(kindOf(tested).judge(tested).outcome).toBe('passed');
});

test("the log score is of the user's own returns, tied or not", async () => {
  const [M, own] = [noise(6), noise(7, 0.1)];
  const { logScore } = await backtest(panelOf({ M, fund: plus(M, own) }), {
    books: { M: { M: 1 } },
    holdout: 400,
    paths: 1000,
  });
  const truth = range(400).map(
    (k) => -Math.log(2 * Math.PI * 0.1) - (M[600 + k] ** 2 + (own[600 + k] / 0.1) ** 2) / 2,
  );
  expectNear(logScore, mean(truth) / 2, 0.02);
});

test('a market that opens on the last close of another has that in its mean, and hedges it over days', async () => {
  const west = noise(8).with(DAYS - 1, -3);
  const market = await fit(panelOf({ west, east: plus(noise(9, 0.8), times(0.6, [0, ...west])) }));
  expectNear((await riskOf(market, { east: 1 })).valueAtRisk / -gain(-1.8 - Z * 0.8), 1, 0.12);
  const { steps, warnings } = await ahead(market, { west: 1, east: -1 }, { horizon: 10 });
  const sd = Math.sqrt(9 * 0.4 ** 2 + 1 + 10 * 0.8 ** 2);
  expectNear(steps[9].risk[0].valueAtRisk, (Z * sd - 1.8) / 100, 0.012);
  expect(warnings.filter(({ severity }) => severity === 'doubt')).toEqual([]);
});

test('a correlation that has turned is followed', async () => {
  const [shares, own] = [noise(10), noise(11)];
  const rho = (day) => (day < 750 ? -0.4 : 0.5);
  const bonds = shares.map((y, day) => rho(day) * y + Math.sqrt(1 - rho(day) ** 2) * own[day]);
  const { valueAtRisk } = await riskOf(await fit(panelOf({ shares, bonds })), {
    shares: 1,
    bonds: 1,
  });
  expectNear(valueAtRisk / -gain(-Z * Math.sqrt(3)), 1, 0.12);
});

describe("the check of a book's own past", () => {
  test('says by how much a pattern that no tie holds changes the risk', async () => {
    const shocks = noise(12);
    const A = shocks.map((y, day) => y + 0.8 * (shocks[day - 3] ?? 0));
    const { warnings } = await ahead(await fit(panelOf({ A })), { A: 1 }, { horizon: 10 });
    expect(warnings).toMatchObject([{ code: 'LAGGED_MOVES', severity: 'doubt' }]);
    expectNear(
      Number(/about (\S+) times/.exec(warnings[0].message)[1]),
      Math.sqrt(1 + (2 * 0.7 * 0.8) / 1.64),
      0.1,
    );
  });

  test('says by how much a wrong correlation does', async () => {
    const common = noise(13);
    const market = structuredClone(
      await fit(panelOf({ A: plus(common, noise(14)), B: plus(common, noise(15)) })),
    );
    Object.assign(market.copula, {
      longRun: [1, -0.3, -0.3, 1],
      slow: [1, -0.3, -0.3, 1],
      marketTerm: 0,
    });
    const { warnings } = await ahead(market, { A: 1, B: 1 });
    expect(codes({ warnings })).toEqual(['BOOK_MISFIT']);
    expectNear(Number(/about (\S+) times/.exec(warnings[0].message)[1]), Math.sqrt(3 / 1.4), 0.15);
  });

  test('is quiet on ordinary panels, which have no ties', async () => {
    const raised = [];
    for (const seed of range(8)) {
      const market = await fit(simulatedPanel(4, 800, 20 + seed));
      expect(market.ties).toEqual([]);
      for (const positions of [
        { A1: 1 },
        { A1: 1, A2: -1 },
        { A3: 1, A4: -1 },
        { A2: 1, A3: 1 },
        { A1: 1, A2: 1, A3: 1, A4: 1 },
      ])
        raised.push(
          codes(await ahead(market, positions, { horizon: 10, paths: 100 })).some((code) =>
            /MISFIT|LAGGED/.test(code),
          ),
        );
    }
    expect(mean(raised)).toBeLessThanOrEqual(0.05);
  });
});

test('a book in a sell-off has the same risk beside unrelated assets', async () => {
  const base = simulatedPanel(4, DAYS, 30);
  for (const column of Object.values(base.returns)) column.set([-3, -4, -2, -5], DAYS - 4);
  const strangers = Object.fromEntries(range(10).map((k) => [`N${k}`, noise(40 + k)]));
  const [alone, beside] = await Promise.all(
    [base, withColumns(base, strangers)].map(async (panel) =>
      riskOf(await fit(panel), { A1: 1, A2: 1, A3: 1, A4: 1 }, { horizon: 10 }),
    ),
  );
  expectNear(beside.valueAtRisk / alone.valueAtRisk, 1, 0.05);
});

test("a lucky year's mean is as uncertain as for one series", async () => {
  const A = noise(16, 1, 250).map((y) => y + 0.1);
  const { valueAtRisk } = await riskOf(
    await fit({ returns: { A }, units: 'percent' }),
    { A: 1 },
    { horizon: 250, paths: 10_000 },
  );
  const own = await one.forecast(await one.fit(A, { model: 'auto', units: 'percent' }), {
    horizon: 250,
    paths: 10_000,
    position: 1,
  });
  expectNear(valueAtRisk / own.steps[249].cumulative.risk[0].money.valueAtRisk, 1, 0.15);
});

test("a wild short's ES holds from seed to seed, and is that of one series", async () => {
  const wild = one.simulate({
    model: 'sv-t',
    parameters: { mu: 2, phi: 0.9, sigma: 0.4, nu: 2.6 },
    length: DAYS,
    seed: 3,
  }).returns;
  const market = await fit(panelOf({ wild }));
  const own = await one.forecast(market.fits.wild, { side: 'short', position: 1 });
  for (const seed of range(4)) {
    const { expectedShortfall, alone } = await riskOf(
      market,
      { wild: -1 },
      { seed, horizon: 10, paths: 200_000 },
    );
    expectNear(
      expectedShortfall / own.steps[9].cumulative.risk[0].money.expectedShortfall,
      1,
      0.15,
    );
    expectNear(alone.wild.expectedShortfall / expectedShortfall, 1, 1e-9);
  }
});

describe("a book's clock", () => {
  test("runs a coin's Friday to Monday, if the book has shares too", async () => {
    const days = range(705).map((day) => new Date(Date.UTC(2022, 0, 3 + day)));
    const share = closedOn(noise(17, 1, 705), (day) => days[day].getUTCDay() % 6 === 0);
    const panel = {
      dates: days.map((day) => day.toJSON().slice(0, 10)),
      units: 'percent',
      returns: { coin: noise(18, 1, 705), share },
    };
    const market = await fit(panel);
    const [alone, mixed] = [
      await riskOf(market, { coin: 1 }),
      await riskOf(market, { coin: 1, share: 1e-6 }),
    ];
    expectNear(mixed.valueAtRisk / alone.valueAtRisk, Math.sqrt(3), 0.12);
    const { books } = await backtest(panel, {
      books: { mixed: { coin: 1, share: 1e-6 }, coin: { coin: 1 } },
      holdout: 140,
      paths: 2000,
    });
    expect([books.mixed.observations, books.coin.observations]).toEqual([100, 140]);
    const [monday, tuesday] = books.mixed.days.map(({ risk }) => risk[1].valueAtRisk);
    expectNear(monday / tuesday, Math.sqrt(3), 0.25);
  });

  test('does not follow an asset that is not held', async () => {
    const panel = simulatedPanel(2, 600, 31);
    const ended = withColumns(panel, { A1: panel.returns.A1.slice().fill(NaN, 583) });
    const [result, then] = [
      await ahead(await fit(ended), { A1: 1 }),
      await riskOf(await fit(sliced(panel, 0, 583)), { A1: 1 }),
    ];
    expectNear(result.steps[0].risk[0].valueAtRisk / then.valueAtRisk, 1, 0.03);
    expect([result.origin, codes(result)]).toEqual([panel.dates[582], ['STALE_PRICE']]);
  });
});
