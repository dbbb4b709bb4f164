import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { backtest, fit, forecast, readBook, readPanel } from '../../dist/portfolio/index.js';
import { codes, expectNear, expectRefusal, fixture, ROOT, scratch } from '../support/common.mjs';
import { mapped, pricesOf, simulatedPanel, wideFile } from '../support/panels.mjs';
import { workbook } from '../support/workbook.mjs';

const file = scratch();
const book = (text, options) => readBook(Buffer.from(text), options);
const amountsOf = ({ positions, quantities, weights, cash = 0 }) => ({
  positions,
  quantities,
  weights,
  cash,
});
const folder = join(ROOT, 'test/fixtures/books');

test.each(fixture('books/expected.json').map((own) => [own.file, own]))(
  '%s is read rightly',
  async (name, expected) => {
    const read = () => readBook(join(folder, name), expected.options);
    if (expected.refusal) return expectRefusal(read, 'BAD_FILE', new RegExp(expected.mentions));
    const found = await read();
    expect(amountsOf(found)).toEqual(amountsOf(expected));
    expect(found.warnings).toEqual([]);
  },
);

describe('a file of holdings', () => {
  const HELD = { AAA: 600_000.5, BBB: -400_000 };
  const ROWS = [['Ticker', 'Market value'], ...Object.entries(HELD)];
  const CLEAN = ROWS.join('\n');

  test.each([
    ['title rows and a footer', `My fund\nAs of,2024-04-19\n\n${CLEAN}\n\nPrices may be delayed.`],
    ['a total', `${CLEAN}\nGrand total,200000.5`],
    ['a total without a name', `${CLEAN}\n,200000.5`],
    ['semicolons and decimal commas', 'Ticker;Market value\nAAA;600.000,50\nBBB;-400.000,00'],
    ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['gzip', gzipSync(CLEAN)],
    [
      'a workbook',
      workbook({ Cover: [['Report']], Holdings: [['My fund'], ...ROWS, ['Total', 200_000.5]] }),
    ],
    ['a JSON object', JSON.stringify(HELD)],
    ['two rows of one asset', 'asset,position\nAAA,600000\nBBB,-4e5\nAAA,0.5'],
    ['a column of sides', 'ticker,B/S,notional\nAAA,B,600000.5\nBBB,S,400000'],
    [
      'brackets for a short',
      'Symbol,Quantity,Price,Market Value\nAAA,10,60000,"$600,000.50"\nBBB,10,40000,($400000)',
    ],
  ])('with %s gives the clean amounts', async (_, text) => {
    expect(await book(text)).toMatchObject({ positions: HELD, cash: 0, warnings: [] });
  });

  test('gives its values whatever the order of its columns', () => {
    const columns = [
      ['Symbol', 'AAA'],
      ['Quantity', 7],
      ['Cost basis', 11],
      ['Last price', 13],
      ['Market value', 91],
      ['Gain/loss', 80],
      ['Weight', '100%'],
      ['Description', 'Alpha'],
    ];
    return fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(columns, { minLength: columns.length }),
        async (order) => {
          const text = [0, 1].map((row) => order.map((column) => column[row])).join('\n');
          expect((await book(text)).positions).toEqual({ AAA: 91 });
        },
      ),
      { numRuns: 30 },
    );
  });

  test.each([
    [
      'account types that are called cash',
      'Symbol,Description,Last Price,Current Value,Type\nSPAXX**,HELD IN MONEY MARKET,,$50,Cash\nAAA,A,$2,$200,Cash\nBBB,B,$3,-$30,Short',
      { AAA: 200, BBB: -30 },
    ],
    [
      'a fund whose units are worth one',
      'Symbol,Quantity,Price,Value\nAAA,100,2,200\nVMFXX,50.0000,1.00,50.00',
      { AAA: 200 },
    ],
    [
      'a total beside a name',
      'Slice,Name,Value,Owned quantity\nAAA,Alpha,200,2\nTTE,Total,30,1\nTotal,My pie,230,-',
      { AAA: 200, TTE: 30 },
    ],
    [
      'sections, lots and their totals',
      'Statement,Header,Field Name,Field Value\nOpen Positions,Header,Kind,Symbol,Quantity,Value\nOpen Positions,Data,Summary,AAA,2,200\nOpen Positions,Data,Lot,AAA,2,200\nOpen Positions,Total,,,,200\nTrades,Header,Kind,Symbol,Quantity,Proceeds',
      { AAA: 200 },
    ],
    [
      'a future, by its exposure',
      'Ticker,Sector,Asset Class,Market Value,Notional Value,Price\nAAA,Energy,Equity,200,200,2\nES,Cash and/or Derivatives,Futures,0,900,9\nUSD,Cash and/or Derivatives,Cash,50,50,100',
      { AAA: 200, ES: 900 },
    ],
    [
      'a short footer',
      'Stück;WKN;Typ;Kurs;Datum;Wert\n2;716460;Aktie;100,0;02.10.2026;200,00\n\nDepotwert;EUR;200,00',
      { 716460: 200 },
    ],
  ])('in the shape of an export with %s', async (_, text, positions) => {
    const found = await book(text);
    expect([found.positions, found.warnings]).toEqual([positions, []]);
  });

  test.each([
    [
      'Namn;Volym;Marknadsvärde;GAV;Valuta\nAAA;10;2500,00;249,00;SEK\nBBB;10;23882,00;150,00;USD',
      {},
      'SEK',
    ],
    ['Name,Shares,Price,Value,Currency\nAAA,10,250,2500,SEK\nBBB,10,200,2000,USD', {}, 'USD'],
    ['Name,Shares,Value,Currency\nAAA,10,2500,SEK\nBBB,10,21000,USD', { currency: 'SEK' }, 'SEK'],
  ])("tells a value's currency from a listing's: %#", async (text, options, currency) => {
    expect(await book(text, options)).toMatchObject({
      currencies: { AAA: 'SEK', BBB: currency },
      warnings: [],
    });
  });

  test.each([
    ['ticker,shares\nAAA,\nBBB,2', /no amount for AAA/],
    ['Ticker,Name,Value\nMRK,One,5\nMRK,Other,6', /"MRK One" and "MRK Other" were added up/],
    [
      'Name,Shares,Value,Currency\nAAA,10,2500,SEK\nBBB,10,21000,USD',
      /own row's currency.*--book-currency/,
    ],
  ])('that may be misread gets a doubt: %j', async (text, mentions) => {
    expect((await book(text)).warnings).toMatchObject([
      { severity: 'doubt', message: expect.stringMatching(mentions) },
    ]);
  });

  test('warns when it nets several portfolios', async () => {
    expect((await readBook(join(folder, 'two-portfolios.csv'))).warnings).toMatchObject([
      { severity: 'doubt', message: expect.stringMatching(/"P1", "P2".*netted/) },
    ]);
  });

  test.each([
    ['asset,position\nAAA,1m\nBBB,-500k', 'BAD_FILE', /plain amount/],
    ['date,asset,position\n2024-09-30,AAA,200\n2024-10-01,AAA,200', 'BAD_FILE', /rows of one date/],
    ['ticker,cost basis\nAAA,200', 'AMBIGUOUS_FILE', /A cost is none.*--amount.*"cost basis"/],
    ['ticker,left,right\nAAA,200,300', 'AMBIGUOUS_FILE', /--amount.*"left".*"right"/],
    ['symbol,value\nAAA,9\nAAA  240119C00150000,5', 'BAD_FILE', /240119C00150000 \(option\)/],
    ['symbol,face value,coupon\nT 2031,10000,4.25', 'BAD_FILE', /T 2031 \(bond\)/],
  ])('that could be misread is refused: %j', (text, code, mentions) =>
    expectRefusal(() => book(text), code, mentions),
  );
});

const { dates, returns } = simulatedPanel(3, 400, 5);
const prices = {
  AAA: pricesOf(returns.A1),
  'BRK-B': pricesOf(returns.A2, 400),
  CCC: pricesOf(returns.A3),
};
const last = mapped(prices, (column) => column.at(-1));
const earning = dates.map((_, day) => Number((100 * 1.0001 ** day).toFixed(2)));
const panel = await readPanel(
  wideFile(dates, { ...prices, STILL: dates.map(() => 1), MMF: earning }),
);
const market = await fit(panel);
const ahead = (positions, options) =>
  forecast(market, { positions, horizon: 2, levels: [0.01], paths: 20_000, ...options });
const riskOf = async (...args) => (await ahead(...args)).steps[1].risk[0].valueAtRisk;

describe('a book', () => {
  const MONEY = { AAA: 6e5, CCC: 4e5 };

  test('of quantities is valued at the last prices', async () => {
    const result = await ahead(file('shares.csv', 'ticker,shares\naaa,100\nBRK.B,-20'));
    expect(result.positions).toEqual({ AAA: 100 * last.AAA, 'BRK-B': -20 * last['BRK-B'] });
    expect(result.notes.join()).toMatch(/"shares".*valued at the last prices/);
  });

  test('of quantities is not valued at prices whose comma is unclear', async () => {
    const text = [
      'date;AAA',
      ...dates.map((date, day) => `${date};${prices.AAA[day].toFixed(3).replace('.', ',')}`),
    ].join('\n');
    expect((await readPanel(Buffer.from(text))).lastPrices).toBeUndefined();
    expectNear(
      (await readPanel(Buffer.from(text), { decimal: ',' })).lastPrices.AAA,
      last.AAA,
      1e-3,
    );
  });

  test('of weights is in percent, or in the money of its capital', async () => {
    const weights = { AAA: 0.6, CCC: 0.4 };
    const [inMoney, inPercent] = [await riskOf(MONEY), await ahead({ weights })];
    expect(await riskOf({ weights, capital: 1e6 })).toBe(inMoney);
    expect(inPercent).toMatchObject({ inPercent: true, value: 100 });
    expectNear(inPercent.steps[1].risk[0].valueAtRisk, inMoney / 1e4, 1e-9);
  });

  test.each([
    ['a row of the file', file('cash.csv', 'asset,position\nAAA,6e5\nCCC,4e5\nCash,1e6')],
    ['a typed name', { ...MONEY, Cash: 1e6 }],
    ['a price that never moves', { ...MONEY, STILL: 1e6 }],
    ['a money-market fund', { ...MONEY, MMF: 1e6 }],
  ])('has cash without risk as %s', async (_, positions) => {
    const { value, steps, warnings } = await ahead(positions);
    const [{ valueAtRisk, shareOfValue }] = steps[1].risk;
    expectNear(valueAtRisk / (await riskOf(MONEY)), 1, 0.002);
    expect([value, shareOfValue.valueAtRisk]).toEqual([2e6, valueAtRisk / 2e6]);
    expect(warnings.filter(({ severity }) => severity === 'doubt')).toEqual([]);
  });

  test('of nothing but cash has no risk, unless the rest was skipped', async () => {
    for (const positions of [{ STILL: 50 }, { positions: { AAA: 0 }, cash: 50 }, { Cash: 50 }])
      expect(await riskOf(positions)).toBe(0);
    await expectRefusal(
      () => ahead({ positions: { XX: 100 }, cash: 50 }, { unknown: 'skip' }),
      'INVALID_OPTION',
      /nothing in positions that the panel has/,
    );
  });

  test('of weights that look like percent gets a doubt', async () => {
    expect(codes(await ahead({ weights: { AAA: 60, CCC: 40 } }))).toContain('UNITS_MISMATCH');
  });

  test('names every holding that has no prices, and can go on without them', async () => {
    const path = file(
      'more.csv',
      'ticker,value,type\nAAA,6e5,stock\nCCC,4e5,stock\nXX,1e5,stock\nYY,-1e5,stock\nAAA,5e4,Put',
    );
    await expectRefusal(
      () => ahead({ ...MONEY, XX: 1, YY: 1 }),
      'INVALID_OPTION',
      /"XX", "YY".*--unknown skip/,
    );
    const result = await ahead(path, { unknown: 'skip' });
    expect(result.positions).toEqual(MONEY);
    expect(result.warnings).toContainEqual({
      code: 'HOLDINGS_LEFT_OUT',
      severity: 'doubt',
      message: expect.stringMatching(/20% of the book.*XX, YY, AAA \(option\)/),
    });
  });

  test("of quantities is backtested at each period's own prices", async () => {
    const quantities = { AAA: 100, CCC: -30 };
    const result = await backtest(
      { ...panel, adjusted: true },
      { books: { mine: { quantities } }, holdout: 60, horizon: 3, refitEvery: 30, paths: 2000 },
    );
    expect(result.books.mine.days).toHaveLength(20);
    for (const { index, gain } of result.books.mine.days) {
      const change = (asset) =>
        quantities[asset] * (prices[asset][index + 3] - prices[asset][index]);
      expectNear(gain, change('AAA') + change('CCC'), 1e-7);
    }
    expect(codes(result)).toContain('ADJUSTED_PRICES');
  });
});
