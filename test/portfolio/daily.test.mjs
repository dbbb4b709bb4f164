// Fitting, updating and backtesting a panel.
import { describe, expect, test } from 'vitest';
import { createPool } from '../../dist/index.js';
import { backtest, fit, forecast, readPanel, saveFit, update } from '../../dist/portfolio/index.js';
import { codes, expectNear, expectRefusal, range, scratch, sum } from '../support/common.mjs';
import { closedOn, mapped, simulatedPanel, sliced, withColumns } from '../support/panels.mjs';

const file = scratch();
const plain = simulatedPanel(4, 1000, 7);
const panel = withColumns(plain, { A4: closedOn(plain.returns.A4, (day) => day % 31 === 4) });
const positions = { A1: 100, A2: 50, A4: -30 };
const riskOf = async (market, horizon = 1) =>
  (await forecast(market, { positions, horizon, levels: [0.01] })).steps.at(-1).risk[0].valueAtRisk;
const [yesterday, today] = await Promise.all([fit(sliced(panel, 0, 990)), fit(panel)]);

test('a pool gives the same fit, with progress that rises to one', async () => {
  const pool = createPool({ workers: 1 });
  const fractions = [];
  expect(
    await fit(panel, { pool, onProgress: ({ fraction }) => fractions.push(fraction) }),
  ).toEqual(today);
  expect([fractions.length > 4, fractions.at(-1)]).toEqual([true, 1]);
  await pool.close();
  await expectRefusal(() => fit(panel, { pool }), 'POOL_CLOSED');
});

test('a signal stops a fit part of the way', () => {
  const stop = new AbortController();
  return expectRefusal(
    () => fit(panel, { signal: stop.signal, onProgress: () => stop.abort() }),
    'ABORTED',
  );
});

test.each([
  [[1, 2], 'INVALID_SERIES', /readPanel/],
  [{ returns: {} }, 'INVALID_SERIES', /no assets/],
  [withColumns(panel, { A2: [1] }), 'INVALID_SERIES', /1000.*returns\.A2/],
  [withColumns(panel, { A2: panel.returns.A2.with(3, Infinity) }), 'INVALID_SERIES', /A2\[3\]/],
  [{ ...panel, dates: panel.dates.toReversed() }, 'INVALID_SERIES', /oldest first/],
  [{ ...panel, assets: ['A1', 'A1'] }, 'INVALID_SERIES', /twice/],
  [sliced(panel, 0, 5), 'SERIES_TOO_SHORT', /No asset.*A1/],
  [simulatedPanel(1001, 2, 1), 'LIMIT_EXCEEDED', /1000 assets/],
])('fit refuses bad panel %#', (given, code, mentions) =>
  expectRefusal(() => fit(given), code, mentions),
);

describe('a fit that is edited in place, after a forecast', () => {
  const edited = async (edit) => {
    const market = structuredClone(today);
    await riskOf(market);
    edit(market);
    return market;
  };

  test.each([
    (market) => (market.fits.A1.estimate.mu += 1),
    (market) => (market.copula.marketTerm -= 1),
    (market) => (market.panel.units = 'decimal'),
  ])('forecasts as a copy of it does, with edit %#', async (edit) => {
    const market = await edited(edit);
    expect(await riskOf(market)).toBe(await riskOf(structuredClone(market)));
    expect(await riskOf(market)).not.toBe(await riskOf(today));
  });

  test.each([
    [(market) => (market.panel.returns.A1[5] = 9), /A1 is not of the panel/],
    [(market) => market.fits.A2.posterior.weights.pop(), /A2/],
    [(market) => market.copula.slow.pop(), /copula\.slow/],
  ])('is neither used nor saved with damage %#', async (damage, mentions) => {
    const market = await edited(damage);
    await expectRefusal(() => riskOf(market), 'INVALID_FIT', mentions);
    await expectRefusal(() => saveFit(file('edited.json'), market), 'INVALID_FIT', mentions);
  });
});

describe('update', () => {
  test('gives nearly a fresh fit, from a whole download or from the new days alone', async () => {
    const before = structuredClone(yesterday);
    const updated = await update(yesterday, panel);
    expect(yesterday).toEqual(before);
    expect(updated.panel).toEqual(today.panel);
    expectNear((await riskOf(updated)) / (await riskOf(today)), 1, 0.01);
    expectNear(updated.copula.marketTerm, today.copula.marketTerm, 0.03);
    expect(await update(yesterday, sliced(panel, 990))).toEqual(updated);
    expect(await update(updated, panel)).toBe(updated);
  });

  test('looks at a wild day at once, and brings every parameter up to date after 20 days', async () => {
    const wild = await update(
      yesterday,
      withColumns(sliced(panel, 0, 991), { A1: panel.returns.A1.slice(0, 991).with(990, -70) }),
    );
    expect(wild.warnings).toEqual([
      expect.objectContaining({ code: 'EXTREME_RETURN', asset: 'A1' }),
    ]);
    const later = await update(await fit(sliced(panel, 0, 980)), panel);
    expect([later.copula.estimatedOn, later.fits.A2.series.returns.length]).toEqual([1000, 1000]);
  });

  test('takes a corrected day or a new asset by fitting again, and says so', async () => {
    for (const columns of [{ A2: panel.returns.A2.with(989, -9) }, { extra: plain.returns.A4 }]) {
      const corrected = withColumns(panel, columns);
      const updated = await update(yesterday, corrected);
      expect(updated.warnings[0]).toMatchObject({
        code: 'DAYS_CORRECTED',
        message: expect.stringContaining(Object.keys(columns)[0]),
      });
      expect(updated.copula).toEqual((await fit(corrected)).copula);
    }
  });

  test('keeps an asset that the new panel lacks, as stale', async () => {
    const updated = await update(yesterday, {
      ...sliced(panel, 0, 992),
      assets: ['A1', 'A3', 'A4'],
    });
    expect((await forecast(updated, { positions, horizon: 1 })).warnings).toEqual([
      expect.objectContaining({ code: 'STALE_PRICE', asset: 'A2' }),
    ]);
  });

  describe('from a file of the last few prices', () => {
    const levelOn = (asset, day) =>
      50 * Math.exp(sum(panel.returns[asset].slice(0, day + 1).filter(Number.isFinite)) / 100);
    const pricesOf = (from, to, hasRow = () => true) =>
      Buffer.from(
        [
          'date,asset,close',
          ...range(to - from).flatMap((k) =>
            panel.assets
              .filter(
                (asset) => hasRow(asset, from + k) && !Number.isNaN(panel.returns[asset][from + k]),
              )
              .map((asset) => [panel.dates[from + k], asset, levelOn(asset, from + k)]),
          ),
        ].join('\n'),
      );
    const lastDay = yesterday.panel.dates.at(-1);

    test("takes every return when it starts on the fit's last day", async () => {
      const updated = await update(yesterday, await readPanel(pricesOf(989, 995)));
      expect(updated.panel.dates).toEqual(panel.dates.slice(0, 995));
      expect(updated.panel.returns.A2.slice(990)).toEqual(
        Array.from(panel.returns.A2.slice(990, 995), (y) => expect.closeTo(y, 9)),
      );
    });

    test('keeps an asset whose new prices are unreadable, and says so until they are mended', async () => {
      const sound = pricesOf(989, 993);
      const faulty = sound.toString().replace(`,A2,${levelOn('A2', 991)}`, ',A2,0');
      const updated = await update(yesterday, await readPanel(Buffer.from(faulty)));
      expect(updated.warnings).toMatchObject([
        {
          code: 'ASSET_LEFT_OUT',
          asset: 'A2',
          message: expect.stringContaining(`it keeps those up to ${lastDay}`),
        },
      ]);
      expect(codes(await update(updated, await readPanel(sound)))).not.toContain('ASSET_LEFT_OUT');
    });

    test.each([
      ['every asset starts a day later', () => pricesOf(990, 999), {}, 'A1, A2, A3'],
      [
        'one does',
        () => pricesOf(989, 999, (asset, day) => asset !== 'A2' || day > 989),
        {},
        'A2 start',
      ],
      [
        'the common days do',
        () => pricesOf(989, 999, (asset, day) => asset !== 'A2' || day > 989),
        { calendar: 'common' },
        'A1, A2, A3',
      ],
    ])('is refused when %s, which would lose a return', (_, bytes, options, named) =>
      expectRefusal(
        async () => update(yesterday, await readPanel(bytes(), options)),
        'INVALID_SERIES',
        new RegExp(`prices of ${named}.*would be lost.*from ${lastDay} on`),
      ),
    );
  });

  test('refuses other units, and a gap', async () => {
    await expectRefusal(
      () => update(yesterday, { ...panel, units: 'decimal' }),
      'INVALID_SERIES',
      /percent/,
    );
    await expectRefusal(
      () => update(yesterday, sliced(panel, 999)),
      'INVALID_SERIES',
      /would be lost/,
    );
  });
});

describe('a backtest', () => {
  const options = {
    books: { mine: positions, other: { A3: -1 } },
    holdout: 400,
    refitEvery: 200,
    levels: [0.01, 0.1],
    paths: 4000,
  };

  test.each([1, 7])(
    'over %i days has the gains of the prices, and never looks ahead',
    async (horizon) => {
      const wilder = {
        ...panel,
        returns: mapped(panel.returns, (column) =>
          column.map((y, day) => (day < 901 ? y : -3 * y)),
        ),
      };
      const [tested, other] = await Promise.all(
        [panel, wilder].map((each) => backtest(each, { ...options, horizon })),
      );
      const { days } = tested.books.mine;
      // The book is not valued on A4's 13 holidays.
      expect(days.length).toBe(Math.floor(387 / horizon));
      const priceOf = (asset, end) =>
        Math.exp(sum(panel.returns[asset].slice(0, end).filter(Boolean)) / 100);
      for (const { index, lastDate, gain } of days)
        expectNear(
          gain,
          sum(
            Object.entries(positions).map(
              ([asset, value]) =>
                value *
                (priceOf(asset, panel.dates.indexOf(lastDate) + 1) / priceOf(asset, index) - 1),
            ),
          ),
          1e-9,
        );
      const risksOf = ({ books }, keep) =>
        books.mine.days.filter(({ index }) => keep(index)).map(({ risk }) => risk[0].valueAtRisk);
      expect(risksOf(other, (index) => index <= 901)).toEqual(
        risksOf(tested, (index) => index <= 901),
      );
      expect(sum(risksOf(other, (index) => index > 920))).toBeGreaterThan(
        1.5 * sum(risksOf(tested, (index) => index > 920)),
      );
      expect(tested.books.mine.levels[1].unconditionalP).toBeGreaterThan(0.01);
    },
  );

  test('with daily refits replays the daily job', async () => {
    const tested = await backtest(sliced(panel, 0, 993), {
      books: { mine: positions },
      holdout: 3,
      refitEvery: 1,
      levels: [0.01],
      paths: 100_000,
    });
    const updated = await update(
      await update(yesterday, sliced(panel, 0, 991)),
      sliced(panel, 0, 992),
    );
    expectNear(tested.books.mine.days[2].risk[0].valueAtRisk / (await riskOf(updated)), 1, 1e-4);
  });

  test('scores the joint density in the units of the returns', async () => {
    const decimal = {
      ...panel,
      units: 'decimal',
      returns: mapped(panel.returns, (column) => column.map((y) => y / 100)),
    };
    const [one, other] = await Promise.all(
      [panel, decimal].map((each) =>
        backtest(each, { ...options, paths: 1000, refitEvery: undefined }),
      ),
    );
    expectNear(other.logScore - one.logScore, Math.log(100), 0.005);
  });

  test('names an asset that lists during the holdout, and tests its book only where it can', async () => {
    const late = withColumns(panel, {
      A3: panel.returns.A3.map((y, day) => (day < 700 ? NaN : y)),
    });
    const tested = await backtest(late, options);
    expect([tested.books.mine.observations, tested.books.other.observations]).toEqual([387, 200]);
    expect(codes(tested)).toEqual(expect.arrayContaining(['ASSET_LEFT_OUT', 'MISSING_RETURNS']));
  });
});
