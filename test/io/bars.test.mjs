// Highs, lows and regressors from a file.
import { expect, test } from 'vitest';
import { readSeries } from '../../dist/index.js';
import { codes, expectRefusal, range, simulated } from '../support/common.mjs';

const shocks = simulated('sv-n', 60);
let close = 100;
const BARS = range(60).map((k) => {
  close *= Math.exp(shocks[k] / 100);
  const date = new Date(Date.UTC(2021, 0, 1 + k)).toISOString().slice(0, 10);
  return { k, date, close, high: close * (1.005 + k / 1e4), low: close * 0.995 };
});
const RANGES = BARS.slice(1).map(({ high, low }) => expect.closeTo(100 * Math.log(high / low), 9));
const read = (header, row, options, bars = BARS) =>
  readSeries(Buffer.from([header, ...bars.map((bar) => row(bar).join(','))].join('\n')), options);
const ohlc = ({ date, high, low, close: last }) => [date, last, high, low, last];

test.each([
  ['Date,Open,High,Low,Close', ohlc],
  ['t,o,h,l,c', ohlc],
  ['Data,Abertura,Máxima,Mínima,Último', ohlc],
  ['Date,XY.Open,XY.High,XY.Low,XY.Close', ohlc],
  ['Date,Open,High,Low,Close,Adj Close', (bar) => [...ohlc(bar), bar.close / 3]],
  [
    'Date,Open,High,Low,Close,52 Week High,52 Week Low',
    (bar) => [...ohlc(bar), 500 + (bar.k % 3), 9 + (bar.k % 2)],
  ],
])('ranges come from %s, in either order', async (header, row) => {
  expect((await read(header, row)).ranges).toEqual(RANGES);
  expect((await read(header, row, {}, BARS.toReversed())).ranges).toEqual(RANGES);
});

test('each ticker gets its own, and a column without bars gets none', async () => {
  const header = 'Price,Close,Close,High,High,Low,Low\nTicker,AA,BB,AA,BB,AA,BB';
  const row = ({ date, high, low, close: last }) => [
    date,
    last * 2,
    last,
    high * 3,
    high,
    low,
    low,
  ];
  expect((await read(header, row, { column: 'BB' })).ranges).toEqual(RANGES);
  const beside = (bar) => [...ohlc(bar), bar.close + 7];
  expect((await read('Date,Open,High,Low,Close,VIX', beside, { column: 'VIX' })).ranges).toBeNull();
});

test('flat, missing and crossed bars have no range, and are counted', async () => {
  const bars = BARS.with(3, { ...BARS[3], high: BARS[3].low })
    .with(5, { ...BARS[5], low: '' })
    .with(7, { ...BARS[7], high: 1 });
  const file = await read('Date,Open,High,Low,Close', ohlc, {}, bars);
  expect(file.ranges).toEqual(RANGES.with(2, NaN).with(4, NaN).with(6, NaN));
  expect(file.notes.join()).toMatch(/3 flat or missing bars.*high is below the low on 2021-01-08/);
  expect(codes(file)).toEqual(['CHECK_FILE']);
});

test('beside decimal returns, the ranges are decimal too', async () => {
  const file = await read('date,high,low,return', ({ date, high, low, k }) => [
    date,
    high,
    low,
    shocks[k] / 100,
  ]);
  expect(file.ranges.slice(1).map((span) => 100 * span)).toEqual(RANGES);
});

test('a regressor takes the value of the day that is asked for, and the note says which', async () => {
  const row = ({ date, close: last, k }) => [date, k === 10 ? '' : last, k * k, k % 2];
  const regressors = { mean: { odd: 'same-day' }, variance: { vix: 'lagged' } };
  const file = await read('date,close,vix,odd', row, { regressors }, BARS.toReversed());
  const days = range(60).filter((k) => k !== 10);
  expect(file.regressors).toEqual({
    mean: { odd: days.slice(1).map((k) => k % 2) },
    variance: { vix: days.slice(0, -1).map((k) => k * k) },
  });
  expect(file.nextRegressors.variance.vix).toEqual([59 * 59]);
  expect(file.notes[0]).toMatch(/return of 2021-03-01 has the 3364 of 2021-02-28/);

  const ofReturns = await read('date,return,vix', ({ date, k }) => [date, shocks[k], k * k], {
    regressors: { variance: { vix: 'lagged' } },
  });
  expect([ofReturns.returns[0], ofReturns.regressors.variance.vix[0]]).toEqual([shocks[1], 0]);
});

test.each([
  [{ vix: true }, 'INVALID_OPTION', /variance\.vix|lagged/],
  [{ vox: 'lagged' }, 'INVALID_OPTION', /no column "vox"/],
  [{ High: 'same-day' }, 'INVALID_OPTION', /only be a lagged/],
  [{ vix: 'lagged' }, 'BAD_FILE', /"vix" has no value on 2021-01-05/],
])('the regressor %j is refused', (variance, code, mentions) =>
  expectRefusal(
    () =>
      read('Date,Open,High,Low,Close,vix', (bar) => [...ohlc(bar), bar.k === 4 ? '' : bar.k % 7], {
        regressors: { variance },
      }),
    code,
    mentions,
  ),
);
