import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { fit as fitOne, forecast as forecastOne } from '../../dist/index.js';
import { correlation, moments } from '../../dist/math/statistics.js';
import { fit, forecast, readPanel, scenarios } from '../../dist/portfolio/index.js';
import { shiftWarnings } from '../../dist/portfolio/panel/shifts.js';
import { codes, expectNear, expectRefusal, mean, PRICES, range, sum } from '../support/common.mjs';
import {
  closedOn,
  mapped,
  SAMPLE_PANEL,
  simulatedPanel,
  tailOf,
  withColumns,
} from '../support/panels.mjs';

const panel = await readPanel(SAMPLE_PANEL);
const market = await fit(panel);
const BOOK = { BANK: 2e6, OIL: -5e5, TECH: 1e6 };
const MEASURES = ['valueAtRisk', 'expectedShortfall'];
const lastRisk = async (of, options) =>
  (await forecast(of, { levels: [0.01], ...options })).steps.at(-1).risk[0];

/** Each path's loss, from the price that each asset reaches. */
function lossesOn(
  { returns, horizon, paths },
  positions,
  next = (price, y) => price * Math.exp(y / 100),
) {
  const endOf = (asset, path) =>
    returns[asset].subarray(path * horizon, (path + 1) * horizon).reduce(next, 1);
  return range(paths).map((path) =>
    sum(Object.entries(positions).map(([asset, value]) => value * (1 - endOf(asset, path)))),
  );
}

test.each([true, false])(
  "a book of one asset has that series' own risk, with ranges %s",
  async (ranges) => {
    const one = await fit(await readPanel([PRICES], { ranges }));
    const [asset] = one.assets;
    // A portfolio takes each asset at its estimate.
    const { model, estimate, series } = one.fits[asset];
    const held = await fitOne(series.returns, {
      model,
      priors: estimate,
      ranges: series.ranges,
      units: 'percent',
    });
    for (const [side, sign] of [
      ['long', 1],
      ['short', -1],
    ]) {
      const joint = await forecast(one, {
        positions: { [asset]: sign * 1e6 },
        levels: [0.025],
        paths: 1e6,
      });
      const own = await forecastOne(held, { paths: 1e6, position: 1e6, side, levels: [0.025] });
      for (const step of [0, 9]) {
        const [risk] = joint.steps[step].risk;
        for (const measure of MEASURES)
          expectNear(risk[measure] / own.steps[step].cumulative.risk[0].money[measure], 1, 0.025);
        expect(risk.diversification).toEqual({ valueAtRisk: 0, expectedShortfall: 0 });
      }
    }
  },
);

describe('normal differences of constant size', async () => {
  const R = [
    [1, 0.6, -0.2],
    [0.6, 1, 0.1],
    [-0.2, 0.1, 1],
  ];
  const [sds, units] = [
    [1, 2, 0.5],
    [30, -10, 50],
  ];
  const normal = structuredClone(await fit({ ...simulatedPanel(3, 300, 1), units: 'points' }));
  normal.assets.forEach((asset, k) =>
    Object.assign(normal.fits[asset].estimate, {
      beta0: 0,
      mu: 2 * Math.log(sds[k]),
      phi: 0,
      sigma: 0.001,
      nu: 1000,
      skew: 0,
      rho: 0,
      slow: 0,
      'variance.panelRise': 0,
      'variance.panelMove': 0,
    }),
  );
  const parameters = {
    response: 0,
    persistence: 0.9,
    nu: 5000,
    marketDecay: 0,
    marketSize: 0,
    marketFall: 0,
  };
  Object.assign(normal.copula, { parameters, longRun: R.flat(), slow: R.flat(), marketTerm: 0 });
  const positions = Object.fromEntries(normal.assets.map((asset, k) => [asset, units[k]]));
  const exposures = units.map((count, k) => count * sds[k]);
  const covariances = R.map((row, i) => exposures[i] * sum(row.map((r, j) => r * exposures[j])));
  const sd = Math.sqrt(sum(covariances));
  const PER_SD = { valueAtRisk: 2.32635, expectedShortfall: 2.66521 };

  test('have the risk, the contributions and the risks alone of the closed form', async () => {
    const { steps, correlations } = await forecast(normal, {
      positions,
      levels: [0.01],
      horizon: 4,
      paths: 1e6,
    });
    expectNear(correlations.A1.A3, -0.2, 1e-9);
    let [level, variance] = [0, 0];
    for (const {
      step,
      risk: [risk],
    } of steps) {
      variance += Math.exp(level);
      level = 0.8 * level + Math.log(1 + 0.055 * Math.expm1(0.1 - level));
      for (const measure of MEASURES) {
        const scale = PER_SD[measure] * Math.sqrt(variance * (1 + (step - 1) / 300));
        expectNear(risk[measure] / scale / sd, 1, 0.007);
        normal.assets.forEach((asset, k) => {
          expectNear(risk.contributions[asset][measure] / scale, covariances[k] / sd, 0.012 * sd);
          expectNear(risk.alone[asset][measure] / scale / Math.abs(exposures[k]), 1, 0.007);
        });
      }
    }
  });

  test('respond to a given move as a regression does', async () => {
    const { returns } = await scenarios(normal, { given: { A2: -5 }, horizon: 1, paths: 100_000 });
    expect(new Set(returns.A2)).toEqual(new Set([-5]));
    for (const k of [0, 2]) {
      const own = moments(returns[normal.assets[k]]);
      expectNear(own.mean / sds[k], -2.5 * R[1][k], 0.015);
      expectNear(own.variance / sds[k] ** 2, 1 - R[1][k] ** 2, 0.015);
    }
  });

  test('have a standard error that is the spread over seeds', async () => {
    const risks = await Promise.all(
      range(60).map((seed) => lastRisk(normal, { positions, horizon: 1, paths: 20_000, seed })),
    );
    for (const measure of MEASURES) {
      const spread = Math.sqrt(moments(risks.map((risk) => risk[measure])).variance);
      expectNear(mean(risks.map(({ standardError }) => standardError[measure])) / spread, 1, 0.25);
    }
  });
});

test.each([
  ['log percent', {}, undefined],
  ['simple percent', { compounding: 'simple' }, (price, y) => price * (1 + y / 100)],
  ['points', { units: 'points' }, (price, y) => price + y],
])("a stressed book's risk in %s is that of the scenarios' prices", async (_, measure, next) => {
  const own = await fit({ ...panel, ...measure });
  const options = { horizon: 10, paths: 20_000, seed: 4, given: { WATER: -4 } };
  const drawn = await scenarios(own, options);
  const risk = await lastRisk(own, { ...options, positions: BOOK });
  // From log returns, a book with a short has the ES at its tail's mean logarithm, on its larger side.
  const [whole, short] = [
    [BOOK, 3e6],
    [{ OIL: BOOK.OIL }, 5e5],
  ].map(([book, side]) =>
    next
      ? tailOf(lossesOn(drawn, book, next), 0.01)
      : mapped(
          tailOf(
            lossesOn(drawn, book).map((loss) => Math.log1p(loss / side)),
            0.01,
          ),
          (log) => side * Math.expm1(log),
        ),
  );
  expectNear(risk.meanLoss, mean(lossesOn(drawn, BOOK, next)), 1e-4 * risk.valueAtRisk);
  for (const measured of MEASURES) {
    expectNear(risk[measured] / whole[measured], 1, 1e-5);
    expectNear(risk.alone.OIL[measured] / short[measured], 1, 0.005);
  }
});

test('contributions are the finite differences of the risk', async () => {
  const options = { horizon: 3, paths: 400_000, levels: [0.025] };
  const risk = await lastRisk(market, { ...options, positions: BOOK });
  for (const [asset, value] of Object.entries(BOOK)) {
    const [less, more] = await Promise.all(
      [0.9, 1.1].map((factor) =>
        lastRisk(market, { ...options, positions: { ...BOOK, [asset]: factor * value } }),
      ),
    );
    for (const [measure, margin] of [
      ['valueAtRisk', 0.015],
      ['expectedShortfall', 0.002],
    ])
      expectNear(
        (more[measure] - less[measure]) / 0.2,
        risk.contributions[asset][measure],
        margin * risk[measure],
      );
  }
});

test('for any book, contributions add up, risk scales, and diversifying never raises the ES', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 5 }),
      async (sizes) => {
        fc.pre(sizes.some(Boolean));
        const [risk, larger] = await Promise.all(
          [1, 1e40].map((factor) =>
            lastRisk(market, {
              horizon: 2,
              paths: 2000,
              positions: Object.fromEntries(
                market.assets.map((asset, k) => [asset, factor * sizes[k]]),
              ),
            }),
          ),
        );
        for (const measure of MEASURES) {
          expectNear(
            sum(Object.values(risk.contributions).map((part) => part[measure])) / risk[measure],
            1,
            1e-12,
          );
          expectNear(larger[measure] / risk[measure] / 1e40, 1, 1e-5);
        }
        expect(risk.diversification.expectedShortfall).toBeGreaterThan(
          -0.005 * risk.expectedShortfall,
        );
      },
    ),
    { numRuns: 20 },
  ));

test('a fall in one asset makes the others wilder and closer on the next day', async () => {
  const secondDays = async (move) => {
    const { returns } = await scenarios(market, {
      given: { BANK: move, RETAIL: move },
      horizon: 2,
      paths: 50_000,
    });
    const [oil, tech] = [returns.OIL, returns.TECH].map((column) =>
      column.filter((_, at) => at % 2),
    );
    return [moments(oil).variance, correlation(oil, tech)];
  };
  const [calm, stormy] = [await secondDays(0), await secondDays(-6)];
  expect(stormy[0] / calm[0]).toBeGreaterThan(1.2);
  expect(stormy[1] - calm[1]).toBeGreaterThan(0.04);
});

test('a position whose move is given has just that loss', async () => {
  const { contributions, alone } = await lastRisk(market, {
    positions: BOOK,
    horizon: 1,
    given: { TECH: -10 },
  });
  const loss = expect.closeTo(-1e6 * Math.expm1(-0.1), 0);
  expect([contributions.TECH, alone.TECH]).toEqual(
    Array(2).fill({ valueAtRisk: loss, expectedShortfall: loss }),
  );
});

test('the threads change nothing', async () => {
  const alone = await fit(panel, { threads: 1 });
  expect(alone).toEqual(market);
  const options = { positions: BOOK, paths: 5000 };
  expect(await forecast(alone, { ...options, threads: 1 })).toEqual(
    await forecast(market, options),
  );
});

test('the worst days are those of the prices', async () => {
  const { worstDays } = await forecast(market, { positions: BOOK, horizon: 1, paths: 10_000 });
  const losses = lossesOn({ returns: panel.returns, horizon: 1, paths: panel.dates.length }, BOOK);
  expect(worstDays.map(({ loss }) => loss)).toEqual(
    losses
      .toSorted((a, b) => b - a)
      .slice(0, 5)
      .map((loss) => expect.closeTo(loss, 4)),
  );
  expect(worstDays[0].date).toBe(panel.dates[losses.indexOf(Math.max(...losses))]);
});

test.each([
  [-1, '1 day before'],
  [2, '2 days after'],
  [-5, '5 days before'],
])('warns of a column that has slipped by %i rows, and of no other', async (shift, words) => {
  const { BANK } = panel.returns;
  const slipped = withColumns(panel, { BANK: BANK.map((_, day) => BANK[day - shift] ?? NaN) });
  expect(await shiftWarnings(slipped, panel.assets)).toMatchObject([
    { code: 'LAGGED_MOVES', asset: 'BANK', message: expect.stringContaining(words) },
  ]);
});

describe('an awkward panel', async () => {
  const base = simulatedPanel(4, 900, 2);
  const { A1, A2, A3, A4 } = base.returns;
  const other = simulatedPanel(2, 900, 9).returns;
  const awkward = await fit(
    withColumns(base, {
      twin: A1,
      index: A1.map(
        (_, day) => 100 * Math.log(mean([A1, A2, A3, A4].map((own) => Math.exp(own[day] / 100)))),
      ),
      holidays: closedOn(
        A2.map((y, day) => y + other.A1[day]),
        (day) => day % 5 === 1,
      ),
      late: A3.map((y, day) => (day < 850 ? NaN : y)),
      gone: A4.map((y, day) => (day < 700 ? y : NaN)),
      halted: other.A2.map((y, day) => (day < 884 ? y : NaN)),
      resumed: other.A2.map((_, day) => other.A2[(day + 884) % 900]),
      flat: A1.map(() => 0),
      weekly: closedOn(A1, (day) => day % 5 !== 2),
      behind: A1.map((_, day) => A1[day - 1] ?? 0),
      ['__proto__']: A2.map((y) => -y),
    }),
  );
  const ahead = (positions, horizon = 1) =>
    forecast(awkward, { positions, horizon, levels: [0.01], paths: 20_000 });
  const shareLeft = async (positions) => {
    const [{ valueAtRisk, alone }] = (await ahead(positions)).steps[0].risk;
    return valueAtRisk / Object.values(alone)[0].valueAtRisk;
  };

  test('hedges a twin, and an index by its members', async () => {
    expect(await shareLeft({ A1: 1, twin: -1 })).toBeLessThan(1e-4);
    expect(await shareLeft({ index: 4, A1: -1, A2: -1, A3: -1, A4: -1 })).toBeLessThan(1e-4);
  });

  test('pairs only the returns that span one interval, and keeps every history', async () => {
    expect(awkward.copula.pairedDays[awkward.assets.indexOf('holidays')]).toBe(539);
    expect(
      ['A2', 'holidays', 'late'].map((asset) => awkward.fits[asset].summary.observations),
    ).toEqual([900, 720, 50]);
    expect((await ahead({ A2: 1, holidays: 1 })).correlations.A2.holidays).toBeGreaterThan(0.5);
  });

  test('names what it cannot fit, and refuses a book that holds it', async () => {
    expect(Object.keys(awkward.failures)).toEqual(['weekly']);
    expect(awkward.cash).toEqual(['flat']);
    expect(awkward.warnings).toContainEqual(
      expect.objectContaining({ code: 'ASSET_LEFT_OUT', asset: 'weekly' }),
    );
    await expectRefusal(
      () => ahead({ A1: 1, weekly: 1 }),
      'INVALID_OPTION',
      /"weekly".*a week apart/,
    );
    await expectRefusal(
      () => ahead({ A1: 1, gone: 1 }),
      'INVALID_OPTION',
      /"gone" has had no price since 2021.*--until 2021/,
    );
  });

  test('tells an asset that has left from one that is halted', () => {
    const of = (asset) => awkward.warnings.filter((warning) => warning.asset === asset);
    expect(of('gone').map(({ code }) => code)).toEqual(['STALE_PRICE']);
    expect(of('gone')[0].message).toContain(`no price since ${base.dates[699]}`);
    expect(of('halted').map(({ code }) => code)).toEqual(['NO_TRADING']);
  });

  test('warns of the assets in the book alone', async () => {
    expect(codes(await ahead({ A1: 1, ['__proto__']: 1 }))).toEqual([]);
    expect(codes(await ahead({ late: 1 }))).toEqual(
      expect.arrayContaining(['SHORT_SERIES', 'FEW_OBSERVATIONS']),
    );
  });

  test('names an asset that is a whole day late', async () => {
    const late = {
      code: 'LAGGED_MOVES',
      severity: 'doubt',
      asset: 'behind',
      message: expect.stringMatching(/^behind: It moves 1 day after the other assets/),
    };
    expect(awkward.warnings.filter(({ code }) => code === 'LAGGED_MOVES')).toMatchObject([late]);
    expect((await ahead({ A2: 1, behind: -1 })).warnings).toMatchObject([late]);
  });

  test('gives a halted asset the risk of all its idle days', async () => {
    const result = await ahead({ A4: 1, halted: 1, resumed: 1 });
    expect(codes(result)).toEqual(expect.arrayContaining(['NO_TRADING', 'STALE_PRICE']));
    const [{ alone }] = result.steps[0].risk;
    expectNear(alone.halted.valueAtRisk / alone.resumed.valueAtRisk, Math.sqrt(17), 1.2);
  });
});

test('paths that are kept for the next book change no figure', async () => {
  const own = structuredClone(market);
  const ask = (positions, options) =>
    forecast(own, { positions, horizon: 3, paths: 3000, ...options });
  const others = [
    { seed: 2 },
    { given: { OIL: -3 } },
    { given: { BANK: -3 } },
    { paths: 4000 },
    {},
  ];
  for (const options of others) await ask({ WATER: 1 }, options);
  const kept = [];
  for (const options of others) kept.push(await ask(BOOK, options));
  // With too little memory to keep any, every path is run again.
  const scarce = vi.spyOn(process, 'constrainedMemory').mockReturnValue(1);
  for (const [k, options] of others.entries()) expect(await ask(BOOK, options)).toEqual(kept[k]);
  scarce.mockRestore();
  expect(new Set(kept.map(({ steps }) => steps[2].risk[0].valueAtRisk)).size).toBe(others.length);
});

test('a book gets the same answer whatever was asked before it', async () => {
  const used = structuredClone(market);
  for (const options of [
    { positions: { BANK: 1, OIL: -1 } },
    { positions: { BANK: -3, OIL: 2 } },
    { positions: { BANK: -3, OIL: 2 }, horizon: 3 },
    { positions: { BANK: -3, WATER: 2 }, horizon: 3 },
    { positions: { BANK: -3, WATER: 2 }, horizon: 3, given: { OIL: -3 } },
  ]) {
    const ask = (own) => forecast(own, { horizon: 1, paths: 2000, ...options });
    expect(await ask(used)).toEqual(await ask(structuredClone(market)));
  }
});

test("more assets than days give an equal book about its history's risk", async () => {
  const wide = simulatedPanel(50, 40, 1);
  const positions = Object.fromEntries(wide.assets.map((asset) => [asset, 1]));
  const risk = await lastRisk(await fit(wide), { positions, horizon: 1, paths: 10_000 });
  const sd = Math.sqrt(
    moments(lossesOn({ returns: wide.returns, horizon: 1, paths: 40 }, positions)).variance,
  );
  expectNear(risk.valueAtRisk / sd, 2.5, 1);
});

test.each([
  [{ positions: { bank: 1, OLI: 1 } }, 'INVALID_OPTION', /"bank", "OLI".*"BANK", "OIL"/],
  [{ positions: { 'BANC.L': 1 } }, 'INVALID_OPTION', /Did you mean "BANK"\?/],
  [{ positions: { BANK: '1' } }, 'INVALID_OPTION', /positions\.BANK/],
  [{ positions: { BANK: 0 } }, 'INVALID_OPTION', /nothing in positions/],
  [{ positions: undefined }, 'INVALID_OPTION', /positions/],
  [{ given: { toString: -1 } }, 'INVALID_OPTION', /Unknown asset "toString" in given/],
  [{ paths: 5e6 }, 'LIMIT_EXCEEDED', /3000000 or fewer/],
  [{ horizon: 253 }, 'LIMIT_EXCEEDED', /horizon/],
  [{ signal: AbortSignal.abort() }, 'ABORTED', /signal/],
])('a forecast refuses %o', (options, code, mentions) =>
  expectRefusal(() => forecast(market, { positions: BOOK, ...options }), code, mentions),
);

test('money needs units, and a wild stress or few paths get a warning', async () => {
  const unitless = await fit({ returns: { BANK: panel.returns.BANK } });
  await expectRefusal(
    () => forecast(unitless, { positions: { BANK: 1 } }),
    'INVALID_OPTION',
    /units/,
  );
  expect(
    codes(await forecast(market, { positions: BOOK, horizon: 1, paths: 500, given: { OIL: -90 } })),
  ).toEqual(['EXTREME_RETURN', 'FEW_TAIL_PATHS']);
});
