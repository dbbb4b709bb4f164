import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readPanel } from '../../dist/portfolio/index.js';
import { expectRefusal, range, scratch } from '../support/common.mjs';
import { simulatedPanel } from '../support/panels.mjs';

const file = scratch();
// Tickers that sound like columns.
const ASSETS = ['C', 'LOW', 'NAV'];
const { dates, returns } = simulatedPanel(3, 60, 1);
const hasPrice = (k, day) => [true, day !== 20, day >= 10][k];
const closes = Object.values(returns).map((column) => {
  let price = 50;
  return Array.from(column, (y) => Number((price *= Math.exp(y / 100)).toFixed(3)));
});
const cell = (k, day, factor = 1) => (hasPrice(k, day) ? closes[k][day] * factor : '');
const high = (k, day) => cell(k, day, 1.01 + k / 100);
const lines = (...rows) => rows.map((row) => row.join(',')).join('\n');
const each = (valueOf) => ASSETS.map((_, k) => valueOf(k));
const barsOf = (k, asset = []) =>
  range(60)
    .filter((day) => hasPrice(k, day))
    .map((day) => [dates[day], ...asset, high(k, day), cell(k, day), cell(k, day)]);

const LONG = lines(
  ['date', 'ticker', 'high', 'low', 'close'],
  ...each((k) => barsOf(k, [ASSETS[k]])).flat(),
);
const WIDE = lines(
  ['date', ...ASSETS],
  ...dates.map((date, day) => [date, ...each((k) => cell(k, day))]),
);
const withBars = dates.map((date, day) => [
  date,
  ...each((k) => cell(k, day)),
  ...each((k) => high(k, day)),
  ...each((k) => cell(k, day)),
]);
const fields = ['Close', 'High', 'Low'];

test.each([
  ['a long file', file('long.csv', LONG), true],
  ['its packed bytes', gzipSync(LONG), true],
  ['a wide file', file('wide.csv', WIDE), false],
  [
    'a wide file with suffixes',
    Buffer.from(
      WIDE.replace(ASSETS.join(), each((k) => `${ASSETS[k]}.Close`).join()).replace('LOW', 'L_W'),
    ),
    false,
  ],
  [
    "yfinance's headers",
    file(
      'yf.csv',
      lines(
        ['Price', ...fields.flatMap((field) => each(() => field))],
        ['Ticker', ...fields.flatMap(() => ASSETS)],
        ['Date', ...range(9).map(() => '')],
        ...withBars,
      ),
    ),
    true,
  ],
  [
    'a file for each',
    each((k) => file(`${ASSETS[k]}.csv`, lines(['date', 'high', 'low', 'close'], ...barsOf(k)))),
    true,
  ],
])('%s gives each asset its own returns on one calendar', async (_, source, hasRanges) => {
  const panel = await readPanel(source);
  expect(panel).toMatchObject({ dates: dates.slice(1), units: 'percent', warnings: [] });
  expect(panel.assets.map((asset) => asset.replace('_', 'O'))).toEqual(ASSETS);
  panel.assets.forEach((asset, k) => {
    const expected = range(60)
      .slice(1)
      .map((day) => {
        const before = range(day).findLast((earlier) => hasPrice(k, earlier));
        return hasPrice(k, day) && before !== undefined
          ? expect.closeTo(100 * Math.log(closes[k][day] / closes[k][before]), 9)
          : NaN;
      });
    expect([...panel.returns[asset]]).toEqual(expected);
    expect(panel.ranges?.[asset][40]).toEqual(
      hasRanges ? expect.closeTo(100 * Math.log(1.01 + k / 100), 6) : undefined,
    );
  });
});

test('the common calendar measures every return between the same two prices', async () => {
  const panel = await readPanel(Buffer.from(WIDE), { calendar: 'common' });
  expect(panel.dates).toEqual(dates.slice(11).filter((date) => date !== dates[20]));
  expect(each((k) => panel.returns[ASSETS[k]][9])).toEqual(
    each((k) => expect.closeTo(100 * Math.log(closes[k][21] / closes[k][19]), 9)),
  );
});

test.each([2, 3])('a long file of only %i days is still told apart by asset', async (days) => {
  const rows = range(days).flatMap((day) => each((k) => [dates[day], ASSETS[k], closes[k][day]]));
  // With three days, the last row is left out.
  const panel = await readPanel(
    Buffer.from(lines(['date', 'asset', 'close'], ...rows.slice(0, 8))),
  );
  expect(panel).toMatchObject({ assets: ASSETS, dates: dates.slice(1, days), warnings: [] });
  expect(panel.returns.LOW[0]).toBeCloseTo(100 * Math.log(closes[1][1] / closes[1][0]), 9);
});

test("each asset's faults are under its own name, and leave the others", async () => {
  const rows = dates.map((date, day) => [
    date,
    closes[0][day],
    day === 30 ? -1 : closes[1][day],
    closes[2][day] / (day < 40 ? 1 : 10),
  ]);
  const panel = await readPanel(Buffer.from(lines(['date', 'A', 'B', 'D'], ...rows)), {
    input: 'prices',
  });
  expect(panel.assets).toEqual(['A', 'D']);
  expect(panel.failures.B.message).toContain(dates[30]);
  expect(panel.warnings.map(({ asset, code }) => [asset, code])).toEqual([
    ['B', 'ASSET_LEFT_OUT'],
    ['D', 'POSSIBLE_SPLIT'],
  ]);
});

test.each([
  [[file('C.csv'), file('C.csv')], {}, 'BAD_FILE', /Two series are called "C"/],
  [[file('C.csv'), file('none.csv')], {}, 'FILE_ERROR', /none\.csv/],
  [
    [
      file('C.csv'),
      file(
        'r.csv',
        lines(['date', 'return'], ...dates.map((date, day) => [date, returns.A1[day]])),
      ),
    ],
    {},
    'BAD_FILE',
    /one form/,
  ],
  [[], {}, 'INVALID_OPTION', /list of files/],
  [file('long.csv'), { by: 'name' }, 'INVALID_OPTION', /no column "name"/],
  [file('long.csv'), { units: 'decimal' }, 'INVALID_OPTION', /percent/],
])('bad source %# is refused', (source, options, code, mentions) =>
  expectRefusal(() => readPanel(source, options), code, mentions),
);
