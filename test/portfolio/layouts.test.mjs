// Files of prices in awkward shapes.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSeries } from '../../dist/index.js';
import { fit, readPanel } from '../../dist/portfolio/index.js';
import {
  codes,
  expectNear,
  expectRefusal,
  range,
  ROOT,
  scratch,
  volgrid,
} from '../support/common.mjs';
import { csv, mapped, pricesOf, simulatedPanel, wideFile } from '../support/panels.mjs';

const file = scratch();
const stored = (name) => join(ROOT, 'test/fixtures/panels', name);
const { dates, returns } = simulatedPanel(2, 120, 2);
const [A, B] = [pricesOf(returns.A1), pricesOf(returns.A2)];
const changes = (prices) =>
  prices.slice(1).map((price, day) => 100 * Math.log(price / prices[day]));
const expectReturns = (found, prices) => {
  const known = [...found].filter((y) => !Number.isNaN(y));
  expect(known).toHaveLength(prices.length - 1);
  changes(prices).forEach((y, day) => expectNear(known[day], y, 1e-9));
};

test.each([
  ['the previous close', { PX_LAST: A, PX_CLOSE_1D: [100, ...A] }, 'PX_LAST'],
  [
    'headings in two languages',
    { 开盘Open: B, 收盘Close: A, '涨跌幅(%)Change(%)': ['', ...changes(A)] },
    '收盘Close',
  ],
])('the last price is found beside %s', async (_, columns, heading) => {
  const series = await readSeries(wideFile(dates, columns));
  expectReturns(series.returns, A);
  expect(series.notes[0]).toContain(heading);
});

test.each([
  [['AAA', 'BBB'], [['Date', 'AAA', 'Date', 'BBB']], []],
  [
    ['AAA US Equity', 'BBB LN Equity'],
    [
      ['AAA US Equity', '', '', 'BBB LN Equity', ''],
      ['Date', 'PX_LAST', '', 'Date', 'PX_LAST'],
    ],
    [''],
  ],
  [['AAA Comdty', 'BBB Comdty'], [['AAA Comdty', '', 'BBB Comdty', '']], []],
])('%j each keep their own dates', async (assets, headers, gap) => {
  const open = range(120).filter((day) => day % 40 !== 7);
  const rows = dates.map((date, row) => [
    date,
    A[row],
    ...gap,
    dates[open[row]] ?? '',
    B[open[row]] ?? '',
  ]);
  const panel = await readPanel(csv(...headers, ...rows));
  expect(panel).toMatchObject({ assets, dates: dates.slice(1), warnings: [] });
  expectReturns(
    panel.returns[assets[1]],
    open.map((day) => B[day]),
  );
  expect(range(119).filter((day) => Number.isNaN(panel.returns[assets[1]][day]))).toEqual([
    6, 46, 86,
  ]);
});

test('of two tables, the first is read, and that is said once', async () => {
  const table = (title, size) => [
    [],
    [title],
    ['', 'Food', 'Oil'],
    ...dates.map((date, day) => [
      date.replaceAll('-', ''),
      (size * returns.A1[day]).toFixed(2),
      returns.A2[day].toFixed(2),
    ]),
  ];
  const panel = await readPanel(
    csv(['Industry returns.'], ...table('Value weighted', 1), ...table('Equal weighted', 2)),
    { units: 'percent' },
  );
  expect(panel).toMatchObject({
    assets: ['Food', 'Oil'],
    dates,
    warnings: [{ message: expect.stringMatching(/^Another table/) }],
  });
  expectNear(panel.returns.Food[0], returns.A1[0], 0.005);
});

test('markets that end a month on different days share its row', async () => {
  const rows = range(60).flatMap((month) => {
    const end = (back) => new Date(Date.UTC(2005, month + 1, -back)).toISOString().slice(0, 10);
    return month % 3 === 1
      ? [
          [end(2), '', B[month]],
          [end(0), A[month], ''],
        ]
      : [[end(0), A[month], B[month]]];
  });
  const panel = await readPanel(csv(['Date', 'AAA', 'BBB'], ...rows));
  expect(panel.dates).toHaveLength(59);
  expectReturns(panel.returns.BBB, B.slice(0, 60));
});

test.each([
  [
    'a column',
    [
      ['date', 'ticker', 'close', 'currency'],
      ...dates.flatMap((date, day) => [
        [date, 'AAA', A[day], 'USD'],
        [date, 'BBB', B[day], 'JPY'],
      ]),
    ],
  ],
  [
    'a row of the header',
    [
      ['Name', 'ALPHA', 'BETA'],
      ['Code', 'A1(P)', 'B2(P)'],
      ['CURRENCY', 'USD', 'JPY'],
      ...dates.map((date, day) => [date, A[day], B[day]]),
    ],
  ],
])('currencies that %s states are not taken for one', (_, rows) =>
  expectRefusal(() => readPanel(csv(...rows)), 'AMBIGUOUS_FILE', /several currencies \(USD, JPY\)/),
);

test.each([
  ['yfinance.parquet', ['KO', 'IBM'], 299],
  ['proto.parquet', ['__proto__', 'constructor', 'KO'], 299],
  ['one-serial-date.xlsx', ['AAA', 'BBB', 'CCC'], 119],
])('%s has its assets and days', async (name, assets, days) => {
  const panel = await readPanel(stored(name));
  expect([panel.assets, panel.dates.length, panel.warnings]).toEqual([assets, days, []]);
});

test.each([
  '1904-serials.xlsx',
  'part-names-case.xlsx',
  'part-names-backslash.xlsx',
  'part-names-other.xlsx',
  'unused-interval.parquet',
])('%s has its days', async (name) => {
  const series = await readSeries(stored(name));
  expect([series.dates.length, series.dates.at(-1)]).toEqual([299, '2021-02-26']);
});

test('Parquet that fails its checksum is refused', () =>
  expectRefusal(() => readSeries(stored('wrong-checksum.parquet')), 'BAD_FILE', /checksum/));

test('fractions that are called percent get a doubt', async () => {
  const small = mapped(returns, (column) => column.map((y) => y / 100));
  expect(codes(await fit({ dates, returns: small, units: 'percent' }))).toContain('UNITS_MISMATCH');
});

test("the command takes a folder and Yahoo's names, and says what it read", async () => {
  mkdirSync(file('prices'));
  file('prices/GC=F.csv', wideFile(dates, { Open: B, Close: A }));
  file('prices/EURUSD=X.csv', wideFile(dates, { Open: A, Close: B }));
  const { stdout, stderr } = await volgrid([
    'portfolio',
    'forecast',
    file('prices'),
    '--positions',
    'GC=F=1e6,EURUSD=X=-2e6',
    '--paths',
    '5000',
    '--json',
  ]);
  expect(JSON.parse(stdout).positions).toEqual({ 'GC=F': 1e6, 'EURUSD=X': -2e6 });
  expect(stderr).toContain('as prices from the column "Close"');
});
