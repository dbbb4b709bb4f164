import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSeries, VolgridError } from '../../dist/index.js';
import { codes, expectNear, expectRefusal, range, ROOT, scratch } from '../support/common.mjs';

import { DAYS, expectSeries, plain, read, shocks, table } from '../support/prices.mjs';

const file = scratch();
const local = (locale, value, digits = 2) =>
  value.toLocaleString(locale, { minimumFractionDigits: digits });
const spelt = (locale, date, options) =>
  date.toLocaleDateString(locale, { timeZone: 'UTC', year: 'numeric', day: 'numeric', ...options });
const lines = plain.split('\n');

const DATE_SPELLINGS = {
  iso: ({ iso }) => iso,
  zoned: ({ iso }) => `${iso} 00:00:00-05:00`,
  instant: ({ iso }) => `${iso}T21:00:00.000Z`,
  american: ({ y, m, d }) => `${+m}/${+d}/${y} 4:00 PM`,
  british: ({ y, m, d }) => `${d}/${m}/${y}`,
  german: ({ y, m, d }) => `${d}.${m}.${y.slice(2)}`,
  shortIso: ({ iso }) => iso.slice(2),
  compact: ({ y, m, d }) => y + m + d,
  excel: ({ date }) =>
    spelt('en-GB', date, { month: 'short', year: '2-digit' }).replaceAll(' ', '-'),
  long: ({ date }) => spelt('en-US', date, { month: 'long', weekday: 'long' }),
  french: ({ date }) => spelt('fr', date, { month: 'short', weekday: 'short' }),
  spanish: ({ date }) => spelt('es', date, { month: 'long' }),
  japanese: ({ date }) => spelt('ja', date, { month: 'long' }),
  javascript: ({ date }) => date.toUTCString(),
  serial: ({ date }) => String(date / 86_400_000 + 25_569),
  dotted: ({ y, m, d }) => `${d}/${m}/${y} 16.00.00`,
  named: ({ y, m, d }) => `${y}${m}${d} 16:00:00 US/Eastern`,
  seconds: ({ date }) => String(date / 1000),
  nanoseconds: ({ date }) => `${+date}000000`,
};
const NUMBER_SPELLINGS = {
  plain: String,
  dollars: (x) => `$${local('en-US', x)}`,
  german: (x) => `${local('de', x)} €`,
  french: (x) => local('fr', x),
  swiss: (x) => `CHF ${local('de-CH', x)}`,
  real: (x) => `R$ ${local('pt-BR', x)}`,
  indian: (x) => local('en-IN', x * 1000),
  thousands: (x) => local('de', Math.round(x * 100), 0),
  exponent: (x) => x.toExponential(8),
};
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\uFEFF${text}`),
  utf16: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  unmarkedBigEndian: (text) => Buffer.from(text, 'utf16le').swap16(),
};

test('any mix of spellings, separators, encodings and decoration gives the same series', async () => {
  const oneOf = (choices) => fc.constantFrom(...Object.keys(choices));
  const shape = fc.record({
    date: oneOf(DATE_SPELLINGS),
    number: oneOf(NUMBER_SPELLINGS),
    encoding: oneOf(ENCODINGS),
    separator: fc.constantFrom(',', ';', '\t', '|', ', '),
    ending: fc.constantFrom('\n', '\r\n', '\r'),
    ...Object.fromEntries(
      ['header', 'title', 'footer', 'reversed', 'quoted', 'gaps'].map((name) => [
        name,
        fc.boolean(),
      ]),
    ),
  });
  await fc.assert(
    fc.asyncProperty(
      shape,
      async ({
        date,
        number,
        encoding,
        separator,
        ending,
        header,
        title,
        footer,
        reversed,
        quoted,
        gaps,
      }) => {
        const row = (...cells) =>
          cells
            .map((cell) => (quoted || cell.includes(separator[0]) ? `"${cell}"` : cell))
            .join(separator);
        const data = DAYS.flatMap((day) => [
          row(DATE_SPELLINGS[date](day), NUMBER_SPELLINGS[number](day.price)),
          ...(gaps && day.k % 30 === 9 ? [''] : []),
        ]);
        const all = [
          ...(title ? ['Index of 500 shares', ''] : []),
          ...(header ? [row('Date', 'Close')] : []),
          ...(reversed ? data.reverse() : data),
          ...(footer ? ['', 'Source: 2021 yearbook'] : []),
        ];
        expectSeries(await readSeries(ENCODINGS[encoding](all.join(ending))));
      },
    ),
    { numRuns: 500 },
  );
});

test.each([
  [
    'an adjusted close',
    table(
      'Date,Open,Close,Adj Close,Volume',
      ({ iso, price, k }) => `${iso},${price + 1},${price * (k < 40 ? 2 : 1)},${price},${k * 977}`,
    ),
  ],
  [
    'adjusted columns of every kind',
    table(
      'date,close,adjOpen,adjClose,adjVolume',
      ({ iso, price }) => `${iso},${price + 5},${price + 1},${price},7`,
    ),
  ],
  [
    'a previous close beside the close',
    table(
      'Date,Prev Close,Close,Close Time',
      ({ iso, price }) => `${iso},${price + 9},${price},16:00`,
    ),
  ],
  [
    'three header rows',
    table(
      ['Price,Close,High', 'Ticker,XYZ,XYZ', 'Date,,', ''],
      ({ iso, price }) => `${iso},${price},${price + 3}`,
    ),
  ],
  [
    'a title that sounds like a column',
    table(
      ['Daily close,adjusted close below,', 'Date,Open,Last'],
      ({ iso, price }) => `${iso},${price + 3},${price}`,
    ),
  ],
  [
    'a title with a date in it',
    table(['Downloaded,2024-05-01', 'date,close'], ({ iso, price }) => `${iso},${price}`),
  ],
  [
    'a time column',
    table(
      '<DATE>\t<TIME>\t<OPEN>\t<CLOSE>',
      ({ y, m, d, price }) => `${y}.${m}.${d}\t00:00:00\t${price + 1}\t${price}`,
    ),
  ],
  [
    'a ticker and a compact date',
    table('<TICKER>,<DTYYYYMMDD>,<CLOSE>', ({ y, m, d, price }) => `XYZ,${y}${m}${d},${price}`),
  ],
  [
    'a Polish close',
    table('Data,Otwarcie,Zamknięcie', ({ iso, price }) => `${iso},${price + 1},${price}`),
  ],
  [
    'a Windows code page',
    Buffer.from(
      table(
        ['Übersicht;;', 'Datum;Eröffnung;Schlusskurs'],
        ({ y, m, d, price }) => `${d}.${m}.${y};1,5;${local('de', price)} \x80`,
      ),
      'latin1',
    ),
  ],
  ['row numbers', table(',Date,XYZ', ({ k, iso, price }) => `${k},${iso},${price}`)],
  [
    "R's row names",
    table('"XYZ.Open","XYZ.Adjusted"', ({ iso, price }) => `"${iso}",${price + 1},${price}`),
  ],
  [
    'year, month and day apart',
    table('year,month,day,level', ({ y, m, d, price }) => `${y},${+m},${+d},${price}`),
  ],
  ['columns set with spaces', table(' DATE      VALUE', ({ iso, price }) => ` ${iso}    ${price}`)],
  ['a declared separator', table(['sep=;', 'date;close'], ({ iso, price }) => `${iso};${price}`)],
  [
    'an empty column and a trailing comma',
    table('Date,JPY,CYP,', ({ iso, price }) => `${iso},${price},N/A,`),
  ],
  ['a total under the data', `${plain}\nAverage,1000.5\n`],
  ['a stray quote in a title', `"Index" prices, 5" disk\n${plain}`],
  [
    'JSON records',
    JSON.stringify({
      symbol: 'XYZ',
      values: DAYS.map(({ iso, price }) => ({ datetime: iso, open: 1.5, close: String(price) })),
    }),
  ],
  [
    'a ticker before every name',
    table(
      'Index,MA.Open,MA.High,MA.Close,MA.Adjusted',
      ({ iso, price }) => `${iso},${price + 1},${price + 2},${price + 3},${price}`,
    ),
  ],
  [
    'a ticker that is a letter',
    table(['Price,Open,Close', 'Ticker,C,C'], ({ iso, price }) => `${iso},${price + 1},${price}`),
  ],
  [
    'a close beside a last and an unadjusted close',
    table(
      'Date,Last,Close,Non-adjusted Close',
      ({ iso, price }) => `${iso},${price + 1},${price},${price + 2}`,
    ),
  ],
  [
    'constant and volume columns',
    table('TIME_PERIOD,XYZ,DECIMALS,Volume', ({ iso, price, k }) => `${iso},${price},4,${k * k}`),
  ],
  ['a dividend between the days', lines.toSpliced(9, 0, '2021-02-11,0.22 Dividend').join('\n')],
  [
    'times since 1970 that change unit',
    table('unix,close', ({ date, price, k }) => `${k < 30 ? date / 1000 : +date},${price}`),
  ],
  [
    'JSON records under their dates',
    JSON.stringify({
      meta: { a: 1 },
      daily: Object.fromEntries(
        DAYS.map(({ iso, price }) => [iso, { '1. open': price + 1, '4. close': price }]),
      ),
    }),
  ],
  [
    'JSON columns at several depths',
    JSON.stringify({
      chart: [
        {
          ranges: ['1d', '5d'],
          timestamp: DAYS.map(({ date }) => date / 1000),
          quote: [{ close: DAYS.map(({ price }) => price) }],
        },
      ],
    }),
  ],
  [
    'JSON tables with the same dates',
    JSON.stringify({
      prices: DAYS.map(({ date, price }) => [+date, price]),
      caps: DAYS.map(({ date, price }) => [+date, price ** 2]),
    }),
  ],
  [
    'a split data frame',
    JSON.stringify({
      columns: ['Open', 'Close'],
      index: DAYS.map(({ date }) => +date),
      data: DAYS.map(({ price }) => [price + 1, price]),
    }),
  ],
  ['JSON pairs', JSON.stringify(DAYS.map(({ date, price }) => [+date, price]))],
  [
    'JSON columns',
    JSON.stringify({ t: DAYS.map(({ date }) => date / 1000), c: DAYS.map(({ price }) => price) }),
  ],
  ['JSON Lines', DAYS.map(({ iso, price }) => JSON.stringify({ date: iso, price })).join('\n')],
])('%s is read', async (_, text) => expectSeries(await read(text)));

test.each([
  ['a JSON array', JSON.stringify(DAYS.map(({ price }) => price))],
  ['a bare column', table([], ({ price }) => price)],
  ['a column with decimal commas', table('Kurs', ({ price }) => String(price).replace('.', ','))],
  ['a column with thousands', table('close', ({ price }) => local('en-US', price))],
  [
    'prices that could be serial dates',
    table('close,volume', ({ price, k }) => `${price * 30},${k * k}`),
  ],
])('%s has no dates', async (_, text) => expectSeries(await read(text), null));

test('a column is chosen by name in any case, or by number', async () => {
  const wide = table('Date,USD,JPY', ({ iso, price, k }) => `${iso},${1 + k / 1000},${price}`);
  for (const column of ['jpy', 3, '3']) expectSeries(await read(wide, { column }));
  await expectRefusal(() => read(wide), 'AMBIGUOUS_FILE', /--column.*USD.*JPY/);
  await expectRefusal(() => read(wide, { column: 'GBP' }), 'INVALID_OPTION', /USD.*JPY/);
  await expectRefusal(() => read(wide, { column: 1 }), 'INVALID_OPTION', /dates/);
});

test('missing prices are dropped, and the note says all that was understood', async () => {
  const markers = ['', '.', 'null', '#N/A'];
  const result = await readSeries(
    pathToFileURL(
      file(
        'holes.csv',
        table(
          'date,close',
          ({ iso, price, k }) => `${iso},${markers[k - 10] ?? price}`,
          DAYS.toReversed(),
        ),
      ),
    ),
  );
  expectNear(result.returns[9], 100 * Math.log(DAYS[14].price / DAYS[9].price), 1e-9);
  expect(result.notes).toEqual([
    'Read column "close" as prices: 75 log returns in percent; 2021-02-02 to 2021-05-21; newest first, reversed; 4 rows dropped for no value.',
  ]);
});

describe('returns', () => {
  const values = shocks.map((y) => Number(y.toFixed(3)) + 0);
  const dates = DAYS.map(({ iso }) => iso);

  test.each([
    ['percent signs', (y) => `${y}%`, 'percent'],
    ['brackets', (y) => (y < 0 ? `(${-y})` : y), null],
    ['typeset minus signs', (y) => String(y).replace('-', '−'), null],
  ])('with %s are kept as they are', async (_, spell, units) => {
    const result = await read(table('date,x', ({ iso, k }) => `${iso},${spell(values[k])}`));
    expectSeries(result, dates, values);
    expect(result.units).toBe(units);
  });

  test('that are missing stay as NaN', async () => {
    expectSeries(
      await read(
        table(
          ',Mkt-RF',
          ({ y, m, d, k }) => `${y}${m}${d},${{ 5: 'NA', 6: -99.99 }[k] ?? values[k]}`,
        ),
      ),
      dates,
      values.with(5, NaN).with(6, NaN),
    );
  });
});

test('times within a day are kept, in UTC', async () => {
  const { dates } = await read(
    table(
      'time,close',
      ({ k, price }) =>
        `2021-02-01 ${10 + Math.floor(k / 60)}:${String(k % 60).padStart(2, '0')}+01:00,${price}`,
    ),
  );
  expect(dates.slice(0, 2)).toEqual(['2021-02-01T09:01:00Z', '2021-02-01T09:02:00Z']);
});

test('rows out of order, and a long gap, are warned of', async () => {
  const swapped = await read(lines.with(5, lines[30]).with(30, lines[5]).join('\n'));
  expectSeries(swapped);
  expect(codes(swapped)).toEqual(['CHECK_FILE']);
  expect((await read(lines.toSpliced(20, 30).join('\n'))).notes[1]).toMatch(
    /no price between 2021-02-25 and 2021-04-09/,
  );
});

test('gaps that take much of the time are a doubt, though none is long', async () => {
  const sample = readFileSync(join(ROOT, 'sample.csv'), 'utf8').split('\n');
  const warningsWithout = async (isLost) =>
    (await read(sample.filter((line, k) => k === 0 || !isLost(line)).join('\n'))).warnings;
  expect(await warningsWithout((line) => line.slice(8, 10) > '18')).toMatchObject([
    { severity: 'doubt', message: expect.stringMatching(/\d gaps of over a week/) },
  ]);
  expect(await warningsWithout((line) => /-(02|05|10)-0[1-8]/.test(line))).toEqual([]);
});

const monthly = table(
  'date,close',
  ({ k, price }) =>
    `01/${String(1 + (k % 12)).padStart(2, '0')}/${2010 + Math.floor(k / 12)},${price}`,
);
const commaPairs = table([], ({ price }) => price.toFixed(2).replace('.', ','));

test.each([
  ['a negative price', lines.with(9, '2021-02-11,-3').join('\n'), 'BAD_FILE', /-3 on 2021-02-11/],
  [
    'a price of zero',
    lines.with(9, '2021-02-11,0').join('\n'),
    'BAD_FILE',
    /2021-02-11.*not positive/,
  ],
  [
    'a repeated date',
    lines.toSpliced(9, 0, `${lines[9]}1`).join('\n'),
    'BAD_FILE',
    /2021-02-11 is repeated, in rows 10 and 11/,
  ],
  [
    'a day that does not exist',
    lines.with(9, '2021-02-30,990').join('\n'),
    'BAD_FILE',
    /2021-02-30.*row 10/,
  ],
  ['a mangled date', lines.with(9, '2021-0211x,990').join('\n'), 'BAD_FILE', /Row 10/],
  ['a mangled last date', lines.with(-1, '2021-0521x,990').join('\n'), 'BAD_FILE', /Row 81/],
  [
    'text for a price',
    lines.with(9, '2021-02-11,about 990').join('\n'),
    'BAD_FILE',
    /about 990.*row 10/,
  ],
  [
    'text for the first price',
    lines.with(1, '2021-02-01,about 990').join('\n'),
    'BAD_FILE',
    /about 990.*row 2/,
  ],
  [
    'text for the last price',
    lines.with(-1, '2021-05-21,99O').join('\n'),
    'BAD_FILE',
    /99O.*row 81/,
  ],
  ['mixed decimal marks', lines.with(9, '2021-02-11,"990,5"').join('\n'), 'BAD_FILE', /990,5/],
  [
    'unquoted thousands',
    table('date,close', ({ iso, price }) => `${iso},${local('en-US', price + 500)}`),
    'BAD_FILE',
    /3 cells where 2/,
  ],
  [
    'unquoted thousands in some rows',
    table('date,close', ({ iso, price }) => `${iso},${local('en-US', price)}`),
    'BAD_FILE',
    /3 cells where 2/,
  ],
  [
    'unquoted decimal commas',
    table('date,close', ({ iso, price }) => `${iso},${price.toFixed(2).replace('.', ',')}`),
    'BAD_FILE',
    /3 cells where 2/,
  ],
  [
    'dates that are not understood',
    table('quarter,close', ({ k, price }) => `${2020 - k}Q1,${price}`),
    'BAD_FILE',
    /not understood/,
  ],
  [
    'days with no year',
    table('Day,Close', ({ d, m, price }) => `${['Feb', 'Mar', 'Apr', 'May'][m - 2]}-${d},${price}`),
    'BAD_FILE',
    /not understood/,
  ],
  [
    'a falling count of days',
    table('Date,Close', ({ k, price }) => `${738_000 - k},${price}`),
    'BAD_FILE',
    /not understood/,
  ],
  [
    'a download cut short',
    `${table('date,close,volume', ({ iso, price }) => `${iso},${price},5`)}\n2021-05-24,10`,
    'BAD_FILE',
    /cut short/,
  ],
  ['a second table', lines.toSpliced(40, 0, 'date,open').join('\n'), 'BAD_FILE', /other columns/],
  [
    'tickers that sound like columns',
    table(
      'Date,BAC,C,T. Rowe Price',
      ({ iso, price }) => `${iso},${price},${price + 1},${price + 2}`,
    ),
    'AMBIGUOUS_FILE',
    /3 columns/,
  ],
  ['day or month first', monthly, 'AMBIGUOUS_FILE', /--date-order/],
  ['one column or two', commaPairs, 'AMBIGUOUS_FILE', /--decimal/],
  ['returns named as prices', table('close', ({ k }) => shocks[k]), 'AMBIGUOUS_FILE', /--input/],
  ['price ratios', table('x', ({ k }) => 1 + shocks[k] / 100), 'AMBIGUOUS_FILE', /--input/],
  [
    'bars without a header',
    table([], ({ date, price }) => `${+date},${price + 1},${price + 2},${price - 2},${price}`),
    'AMBIGUOUS_FILE',
    /--column/,
  ],
  ['nothing', '', 'BAD_FILE', /no rows/],
  ['a damaged workbook', Buffer.from('PK\x03\x04rest'), 'BAD_FILE', /workbook that cannot be read/],
  ['an error page', '<!DOCTYPE html><title>429</title>', 'BAD_FILE', /web page/],
  ['broken JSON', '[1.5, 2.5', 'BAD_FILE', /JSON/],
])('%s is refused', (_, text, code, mentions) => expectRefusal(() => read(text), code, mentions));

test('the option that a refusal names settles it', async () => {
  expect((await read(monthly, { dateOrder: 'dmy' })).dates[0]).toBe('2010-02-01');
  expectSeries(await read(commaPairs, { decimal: ',' }), null);
  expect(
    (
      await read(
        table('close', ({ k }) => shocks[k]),
        { input: 'returns' },
      )
    ).returns,
  ).toEqual(shocks);
});

test('a path that is absent, a folder or too large is refused', async () => {
  await expectRefusal(() => readSeries(file('absent.csv')), 'FILE_ERROR', /no such file/);
  await expectRefusal(() => readSeries(file('')), 'FILE_ERROR', /folder/);
  truncateSync(file('huge.csv', ''), 2 ** 28 + 1);
  await expectRefusal(() => readSeries(file('huge.csv')), 'LIMIT_EXCEEDED', /256 MiB/);
});

test('a file longer than a chunk, with cells that span lines, is read whole', async () => {
  const long = range(9000).map(
    (k) =>
      `${new Date(k * 86_400_000).toISOString().slice(0, 10)},${100 + Math.sin(k / 50)},${k % 50 ? 'x' : '"a\nb"'}`,
  );
  expect((await read(['date,close,remark', ...long].join('\n'))).returns).toHaveLength(8999);
});

test('damaged files give a series or a VolgridError, never anything else', async () => {
  const edit = fc.tuple(
    fc.nat(plain.length),
    fc.nat(40),
    fc.string({ unit: fc.constantFrom(...'019,;."\n\t -/:e%[{aü'), maxLength: 6 }),
  );
  const damaged = fc
    .array(edit, { maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (text, [at, length, insert]) => text.slice(0, at) + insert + text.slice(at + length),
        plain,
      ),
    );
  const noise = fc.string({ unit: fc.constantFrom(...'0129,;."\n -/e'), maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(fc.oneof(damaged, noise, fc.json(), fc.uint8Array()), async (data) => {
      const result = await read(data).catch((error) => error);
      if (result instanceof Error)
        return void expect(result, result.stack).toBeInstanceOf(VolgridError);
      expect(
        result.returns.length > 0 && result.returns.every((y) => Math.abs(y) !== Infinity),
      ).toBe(true);
      expect(result.dates?.toSorted() ?? null).toEqual(result.dates);
    }),
    { numRuns: 1500 },
  );
});

test('a series with dates of its own is never given those of another', async () => {
  const pairs = table(
    ['SPX,,NKY,', 'Date,PX_LAST,Date,PX_LAST'],
    ({ iso, price, k }) => `${iso},${price},${DAYS.at(k - 3).iso},${price}`,
  );
  expectSeries(await read(pairs, { column: 2 }));
  await expectRefusal(() => read(pairs, { column: 4 }), 'BAD_FILE', /dates of its own/);
});

test('a row with a cell gone, and rows numbered downwards, are warned of', async () => {
  const short = table(
    'date,close,volume',
    ({ iso, price, k }) => `${iso},${k === 9 ? '' : `${price},`}990`,
  );
  expect((await read(short)).notes[1]).toMatch(/Row 11 has 2 cells/);
  expect(
    (await read(table(',close', ({ k, price }) => `${k},${price}`, DAYS.toReversed()))).notes[1],
  ).toMatch(/newest first/);
});

test('an open that stands in for an empty close is warned of', async () => {
  const text = table('date,open,close', ({ iso, price }) => `${iso},${price},`);
  expect([codes(await read(text)), codes(await read(text, { column: 'open' }))]).toEqual([
    ['CHECK_FILE'],
    [],
  ]);
});
