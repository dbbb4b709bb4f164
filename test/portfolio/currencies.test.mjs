import { describe, expect, test } from 'vitest';
import { fit, forecast, loadFit, readBook, readPanel, update } from '../../dist/portfolio/index.js';
import { codes, expectNear, expectRefusal, scratch, volgrid } from '../support/common.mjs';
import { csv, mapped, pricesOf, simulatedPanel, wideFile } from '../support/panels.mjs';

const file = scratch();
const DAYS = 500;
const { dates, returns } = simulatedPanel(3, DAYS, 3);
const calm = (seed, start) =>
  pricesOf(
    simulatedPanel(1, DAYS, seed).returns.A1.map((y) => y / 3),
    start,
  );
const local = {
  KO: pricesOf(returns.A1, 60),
  BP: pricesOf(returns.A2, 450),
  NESN: pricesOf(returns.A3),
};
const perEuro = { USD: calm(11, 1.1), GBP: calm(12, 0.85), CHF: calm(13, 0.95) };
const cross = (base, quote) => dates.map((_, day) => perEuro[quote][day] / perEuro[base][day]);
const inFrancs = { USD: cross('USD', 'CHF'), GBP: cross('GBP', 'CHF') };
const byHand = {
  KO: local.KO.map((price, day) => price * inFrancs.USD[day]),
  BP: local.BP.map((price, day) => (price / 100) * inFrancs.GBP[day]),
  NESN: local.NESN,
};
const OPTIONS = { currency: 'CHF', currencies: { KO: 'USD', BP: 'GBp' } };
const [PRICES, RATES] = [wideFile(dates, local), wideFile(dates, perEuro)];
const PAIRS = { 'CHF=X': inFrancs.USD, 'GBPUSD=X': cross('GBP', 'USD') };

function expectPrices(panel, prices) {
  for (const [asset, column] of Object.entries(prices)) {
    expectNear(panel.lastPrices[asset] / column.at(-1), 1, 1e-9, asset);
    panel.returns[asset].forEach((y, day) =>
      expectNear(y, 100 * Math.log(column[day + 1] / column[day]), 1e-8, asset),
    );
  }
}

describe('prices are converted by', () => {
  const ecb = csv(
    ['Date', 'USD', 'JPY', 'BGN', 'CYP', 'GBP', 'CHF', ''],
    ...dates
      .map((date, day) => [
        date,
        perEuro.USD[day],
        150 + (day % 7),
        1.9558,
        'N/A',
        perEuro.GBP[day],
        perEuro.CHF[day],
        '',
      ])
      .reverse(),
  );
  const stated = csv(
    ['date', 'ticker', 'close', 'currency'],
    ...Object.entries({ KO: 'USD', BP: 'GBX', NESN: 'CHF' }).flatMap(([asset, code]) =>
      dates.map((date, day) => [date, asset, local[asset][day], code]),
    ),
  );
  test.each([
    ["the ECB's file", PRICES, { rates: ecb }],
    ['currencies for one euro', PRICES, { rates: RATES, ratesPer: 'EUR' }],
    ["Yahoo's pairs", PRICES, { rates: wideFile(dates, PAIRS) }],
    [
      'a file for each pair',
      PRICES,
      {
        rates: Object.entries(PAIRS).map(([pair, Close]) =>
          file(`${pair}.csv`, wideFile(dates, { Close })),
        ),
      },
    ],
    [
      "FRED's series",
      PRICES,
      { rates: wideFile(dates, { DEXSZUS: PAIRS['CHF=X'], DEXUSUK: PAIRS['GBPUSD=X'] }) },
    ],
    ["the panel's own pairs", wideFile(dates, { ...local, ...PAIRS }), {}],
    [
      'the currencies that the file states',
      stated,
      { currencies: {}, rates: wideFile(dates, PAIRS) },
    ],
  ])('%s', async (_, prices, options) => {
    const panel = await readPanel(prices, { ...OPTIONS, ...options });
    expectPrices(panel, { ...byHand, ...inFrancs });
    expect(panel.warnings).toEqual([]);
  });
});

test.each([
  [{ rates: RATES }, 'AMBIGUOUS_FILE', /which way round.*--rates-per/],
  [{ rates: wideFile(dates, { JPYUSD: calm(1, 150) }) }, 'AMBIGUOUS_FILE', /upside down.*USDJPY/],
  [
    { rates: wideFile(dates, { USDCHF: inFrancs.USD }) },
    'INVALID_OPTION',
    /no rate from GBP to CHF/,
  ],
  [{ currency: undefined }, 'AMBIGUOUS_FILE', /several currencies \(USD, GBP\)/],
  [{ currency: 'francs' }, 'INVALID_OPTION', /currency's code/],
])('unclear rates are refused: %#', (options, code, mentions) =>
  expectRefusal(() => readPanel(PRICES, { ...OPTIONS, ...options }), code, mentions),
);

test('a rate serves for a week, and a price without one is left out', async () => {
  const gappy = mapped(perEuro, (column) =>
    column.map((rate, day) => (day === 50 || day >= DAYS - 8 ? '' : rate)),
  );
  const panel = await readPanel(PRICES, {
    ...OPTIONS,
    rates: wideFile(dates, gappy),
    ratesPer: 'EUR',
  });
  expectNear(panel.returns.KO[49], 100 * Math.log(local.KO[50] / local.KO[49]), 1e-9);
  expect([...panel.returns.KO].filter(Number.isNaN)).toHaveLength(3);
  expect(panel.warnings).toContainEqual(
    expect.objectContaining({ code: 'MISSING_RATES', asset: 'KO', date: dates.at(-1) }),
  );
});

describe('a book in three currencies', async () => {
  const market = await fit(await readPanel(PRICES, { ...OPTIONS, rates: RATES, ratesPer: 'EUR' }));
  const last = mapped({ ...byHand, ...inFrancs }, (column) => column.at(-1));
  const ahead = (positions, options, own = market) =>
    forecast(own, { positions, levels: [0.01], paths: 40_000, ...options });
  const riskOf = async (...args) => (await ahead(...args)).steps.at(-1).risk[0];
  const BOOK = { KO: 1e4 * last.KO, BP: 1e5 * last.BP, NESN: 5e3 * last.NESN, USD: 3e5 * last.USD };

  test('matches one that is converted by hand, over ten days', async () => {
    const plain = await fit(
      await readPanel(wideFile(dates, { ...byHand, USD: inFrancs.USD, GBP: inFrancs.GBP })),
    );
    const expected = await riskOf(BOOK, {}, plain);
    const counts = file('counts.csv', 'Ticker,Shares\nKO,10000\nBP,100000\nNESN,5000\nUSD,300000');
    const values = file(
      'values.csv',
      csv(
        ['Ticker', 'Value', 'Currency'],
        ['KO', 1e4 * local.KO.at(-1), 'USD'],
        ['BP', 1e3 * local.BP.at(-1), 'GBP'],
        ['NESN', BOOK.NESN, 'CHF'],
        ['Cash', 3e5, 'USD'],
      ),
    );
    for (const positions of [counts, values]) {
      const result = await ahead(positions);
      for (const asset of Object.keys(BOOK)) expectNear(result.positions[asset], BOOK[asset], 1e-5);
      expect(result.currency).toBe('CHF');
      expectNear(result.steps[9].risk[0].valueAtRisk / expected.valueAtRisk, 1, 0.03);
    }
  });

  test('can sell a currency as a hedge, and be stressed by one', async () => {
    const stress = { horizon: 1, given: { USD: -5 } };
    const fall = 1e6 * -Math.expm1(-0.05);
    expectNear((await riskOf({ USD: 1e6 }, stress)).valueAtRisk, fall, 1);
    const [open, hedged] = [
      await riskOf({ KO: 1e6 }, stress),
      await riskOf({ KO: 1e6, USD: -1e6 }, stress),
    ];
    expectNear(open.meanLoss / fall, 1, 0.35);
    expectNear(hedged.meanLoss, open.meanLoss - fall, 1);
  });

  test('takes its own currency as cash', async () => {
    expect(await ahead({ KO: 1e6, CHF: 5e5 })).toMatchObject({ cash: 5e5, value: 1.5e6 });
  });

  test('only notes a rate that has come a day late', async () => {
    const late = wideFile(dates.slice(0, -1), perEuro);
    const before = await fit(await readPanel(PRICES, { ...OPTIONS, rates: late, ratesPer: 'EUR' }));
    const { currency, currencies } = before.panel;
    const fresh = await readPanel(PRICES, { currency, currencies, rates: RATES, ratesPer: 'EUR' });
    expect((await update(before, fresh)).warnings).toContainEqual(
      expect.objectContaining({ code: 'DAYS_CORRECTED', severity: 'note' }),
    );
  });

  test('is updated from new prices and rates alone', async () => {
    const [prices, rates, saved] = [
      file('prices.csv', PRICES),
      file('rates.csv', RATES),
      file('market.json'),
    ];
    const flags = [
      '--currency',
      'CHF',
      '--currencies',
      'KO=USD,BP=GBp',
      '--rates-per',
      'EUR',
      '--until',
      dates.at(-4),
    ];
    const run = async (...args) =>
      expect(await volgrid(['portfolio', ...args, '--rates', rates, '--out', saved])).toMatchObject(
        { status: 0 },
      );
    await run('fit', prices, ...flags);
    const before = await loadFit(saved);
    await run('update', saved, prices);
    const after = await loadFit(saved);
    expectPrices(after.panel, byHand);
    expect(codes(after)).not.toContain('DAYS_CORRECTED');
    await expectRefusal(
      async () => update(before, await readPanel(PRICES)),
      'INVALID_SERIES',
      /KO, BP are not converted/,
    );
  });
});

describe('holdings are held against the panel', async () => {
  const london = wideFile(dates, { KO: local.KO, 'BP.L': local.BP, NESN: local.NESN });
  const inFrancsWith = (currencies) => ({
    currency: 'CHF',
    currencies,
    rates: RATES,
    ratesPer: 'EUR',
  });
  const [plain, unconverted, pounds, right] = await Promise.all(
    [
      {},
      inFrancsWith({}),
      inFrancsWith({ KO: 'USD', 'BP.L': 'GBP' }),
      inFrancsWith({ '*': 'USD', '*.l': 'GBp', nesn: 'CHF' }),
    ].map(async (options) => fit(await readPanel(london, options))),
  );
  const [ko, bp] = [local.KO.at(-1), local.BP.at(-1)];
  const COUNTS = 'ticker,quantity,currency\nKO,100,USD\nBP.L,200,GBP';
  const priced = (first, second) => `ticker,quantity,price\nKO,100,${first}\nBP.L,200,${second}`;
  const VALUES = 'ticker,currency,base value\nKO,USD,100\nNESN,CHF,200';
  const ask = async (market, holdings) =>
    forecast(market, {
      positions: await readBook(Buffer.from(holdings)),
      horizon: 1,
      paths: 20_000,
    });
  const doubtsOf = ({ warnings }) =>
    warnings.flatMap(({ code, message, severity }) =>
      code === 'QUOTES_DIFFER' && severity === 'doubt' ? message : [],
    );

  test.each([
    ['prices in no currency', plain, COUNTS, /KO=USD, \*\.L=GBp .GBp is pence.\..*wrong values/],
    ['prices that were not converted', unconverted, COUNTS, /KO=USD, \*\.L=GBp .GBp is pence.\./],
    ['pence read as pounds', pounds, COUNTS, /read in: \*\.L=GBp .GBp is pence.\./],
    ['names alone', plain, 'ticker,quantity\nBP.L,200', /\*\.L=GBp .GBp is pence.\./],
    ['values whose prices were not converted', unconverted, VALUES, /KO=USD\..*risk is left out/],
    ['a split', right, priced(2 * ko, bp), /KO at [\d.]+, against [\d.]+\. Check/],
  ])('with a doubt for %s', async (_, market, holdings, mentions) => {
    expect(doubtsOf(await ask(market, holdings))).toEqual([expect.stringMatching(mentions)]);
  });

  test.each([
    ['currencies that agree', right, COUNTS],
    ['values whose prices were converted', right, VALUES],
    [
      "the account's currency on every row",
      right,
      'ticker,quantity,currency\nKO,100,CHF\nNESN,5,CHF',
    ],
    ['prices in pence', right, priced(1.2 * ko, bp)],
    ['prices in pounds', right, priced(ko, bp / 100)],
    ['one currency throughout', plain, 'ticker,quantity,currency\nKO,100,USD\nNESN,5,USD'],
  ])('with none for %s', async (_, market, holdings) => {
    expect(doubtsOf(await ask(market, holdings))).toEqual([]);
  });

  test('and an ending names a currency for many assets', async () => {
    const { value } = await ask(right, COUNTS);
    expectNear(value / (100 * byHand.KO.at(-1) + 200 * byHand.BP.at(-1)), 1, 1e-9);
  });
});
