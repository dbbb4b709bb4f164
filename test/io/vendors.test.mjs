// Panels, packed files, code pages, vendors' codes and splits.
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { workbook } from '../support/workbook.mjs';
import { describe, expect, test } from 'vitest';
import { fit, readSeries } from '../../dist/index.js';
import { codes, expectRefusal, range, scratch, simulated, volgrid } from '../support/common.mjs';
import { DATES, DAYS, expectSeries, plain, read, RETURNS, table } from '../support/prices.mjs';

const file = scratch();
const compact = ({ y, m, d }) => y + m + d;

describe('a file of several series', () => {
  const IDS = { 20001: 'ZZA', 31002: 'ZZB', 52003: 'ZZC', 61004: 'ZZD' };
  const rows = Object.entries(IDS).flatMap(([id, ticker]) =>
    DAYS.map(
      (day) =>
        `${id},${compact(day)},${ticker},${ticker === 'ZZD' ? day.price : DAYS[79 - day.k].price}`,
    ),
  );
  const panel = ['PERMNO,date,TICKER,PRC', ...rows].join('\n');
  const byDate = [
    'PERMNO,date,TICKER,PRC',
    ...rows.toSorted((a, b) => a.slice(6).localeCompare(b.slice(6))),
  ].join('\n');

  test.each([panel, byDate])('is refused with its ids, and where picks one (%#)', async (text) => {
    await expectRefusal(
      () => read(text),
      'AMBIGUOUS_FILE',
      /"PERMNO": "20001", "31002".*--where PERMNO=/,
    );
    for (const where of [{ ticker: 'zzd' }, { PERMNO: 61004, TICKER: 'ZZD' }])
      expectSeries(await read(text, { where }));
    await expectRefusal(
      () => read(text, { where: { TICKER: 'KO' } }),
      'INVALID_OPTION',
      /"KO".*"ZZA"/,
    );
  });

  test('--by fits them all, and --where one', async () => {
    const path = file('panel.csv', panel);
    const { stdout } = await volgrid(['fit', path, '-m', 'sv-n', '--by', 'TICKER']);
    const lines = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.map(({ id }) => id).sort()).toEqual(Object.values(IDS));
    const alone = await volgrid(['fit', path, '-m', 'sv-n', '--where', 'TICKER=ZZD', '--json']);
    expect(lines.find(({ id }) => id === 'ZZD').estimate).toEqual(
      JSON.parse(alone.stdout).estimate,
    );
  });

  test('one after another in time is warned of', async () => {
    const text = table(
      'date,symbol,close',
      ({ iso, k, price }) => `${iso},${k < 40 ? 'A' : 'B'},${price}`,
    );
    expect((await read(text)).warnings[0].message).toMatch(/"symbol" changes/);
  });
});

describe('a packed file', () => {
  const prices = [
    ['Date', 'Close'],
    ...DAYS.map(({ date, price }) => [date / 864e5 + 25_569, price]),
  ];
  const columnData = [
    { name: 'close', data: DAYS.map(({ price }) => price), type: 'DOUBLE' },
    { name: 'date', data: DAYS.map(({ date }) => date), type: 'TIMESTAMP' },
  ];

  test.each([
    ['gzip', gzipSync(plain)],
    [
      'a zip of one file',
      zipSync({ 'in/prices.csv': strToU8(plain), '__MACOSX/._prices.csv': strToU8('x') }),
    ],
    ['a workbook with a cover', workbook({ About: [['Source', 'ours']], Prices: prices })],
    ['Parquet', new Uint8Array(parquetWriteBuffer({ columnData }))],
  ])('%s gives the series', async (_, bytes) => expectSeries(await readSeries(bytes)));

  test('several sheets or files need a choice', async () => {
    const two = workbook({ Old: prices.slice(0, 50), New: prices });
    await expectRefusal(() => readSeries(two), 'AMBIGUOUS_FILE', /--sheet.*"Old", "New"/);
    for (const sheet of ['New', 2]) expectSeries(await readSeries(two, { sheet }));
    await expectRefusal(
      () => readSeries(zipSync({ a: strToU8(plain), b: strToU8(plain) })),
      'BAD_FILE',
      /2 files/,
    );
  });

  test('the limit applies after unpacking', async () => {
    const bomb = Buffer.concat(
      Array(257).fill(gzipSync(Buffer.alloc(2 ** 20, `${'7'.repeat(4095)}\n`))),
    );
    await expectRefusal(() => readSeries(bomb), 'LIMIT_EXCEEDED', /unpacked/);
  });
});

/** Node only decodes, so each character is found by trying every code. */
function encode(text, encoding) {
  const decoder = new TextDecoder(encoding);
  const all = [
    ...range(256).map((code) => [code]),
    ...range(0x7f00).map((k) => [0x81 + (k >> 8), k & 255]),
  ];
  const codeOf = new Map(
    all.reverse().map((bytes) => [decoder.decode(Uint8Array.from(bytes)), bytes]),
  );
  return Buffer.from([...text].flatMap((character) => codeOf.get(character)));
}

test.each([
  ['shift_jis', '日付,高値,安値,終値,終値調整値'],
  ['euc-kr', '일자,고가,저가,시가,종가'],
  ['gbk', '日期,最高价,最低价,开盘价,收盘价'],
  ['windows-1251', 'Дата,Максимум,Минимум,Открытие,Закрытие'],
  ['windows-1254', 'Tarih,Yüksek,Düşük,Açılış,Kapanış'],
])('%s is recognised by its names', async (encoding, header) => {
  const text = table(
    header,
    ({ iso, price }) => `${iso},${price + 2},${price - 2},${price - 1},${price}`,
  );
  for (const options of [{}, { encoding }]) {
    const result = await readSeries(encode(text, encoding), options);
    expectSeries(result);
    expect(result.ranges).toHaveLength(RETURNS.length);
    expect(result.notes[0]).toContain(header.split(',').at(-1));
  }
});

test.each([
  [
    "CRSP's midpoints",
    table('date,PRC', (day) => `${compact(day)},${day.k % 3 ? '' : '-'}${day.price}`),
    /27 negative prices/,
  ],
  [
    'a row sent twice',
    plain.split('\n').toSpliced(9, 0, plain.split('\n')[9]).join('\n'),
    /1 repeated row/,
  ],
  [
    'a suspended day',
    `${table('date,close,volume', ({ iso, price }) => `${iso},${price},7`)}\n2021-06-01,0,0`,
    /1 close of 0/,
  ],
  [
    'several times of day',
    table(
      'timeOpen,timeClose,timeHigh,close',
      ({ iso, price }) => `${iso}T00:00:00Z,${iso}T23:59:59Z,${iso}T08:10:00Z,${price}`,
    ),
    /./,
  ],
  [
    'a last row without its empty cell',
    table('date;close;trades;', ({ iso, price, k }) => `${iso};${price};1;${k < 79 ? ';' : ''}`),
    /./,
  ],
  [
    'tabs and spaces',
    table(
      'date\tclose\tvolume',
      ({ iso, price, k }) => `${iso}${k === 5 ? '     ' : '\t'}${price}\t9`,
    ),
    /./,
  ],
  [
    "Python's NaN",
    JSON.stringify([
      ...DAYS.map(({ iso, price }) => ({ date: iso, close: price })),
      { date: '2021-06-01', close: null },
    ]).replace('null', 'NaN'),
    /1 row dropped/,
  ],
])('%s is read, and noted', async (_, text, noted) => {
  const result = await read(text);
  expectSeries(result);
  expect(result.notes).toEqual([expect.stringMatching(noted)]);
});

test("CRSP's letters and codes are missing returns", async () => {
  const given = RETURNS.map((y) => y / 100);
  const text = table(
    'date,RET',
    ({ iso, k }) => `${iso},${{ 0: 'C', 5: 'B', 6: -66, 7: -99 }[k] ?? given[k - 1]}`,
  );
  expectSeries(
    await read(text),
    DATES,
    given.map((y, k) => (k >= 4 && k <= 6 ? NaN : y)),
  );
});

test('months such as Dec-23 are read', async () => {
  const months = range(40).map((k) => new Date(Date.UTC(1998, k, 1)));
  const rows = months.map(
    (date, k) =>
      `${date.toUTCString().replace(/.* (\w+) \d\d(\d\d) .*/, '$1-$2')},${DAYS[k].price}`,
  );
  expectSeries(
    await read(['Month,Close', ...rows].join('\n')),
    months.slice(1).map((date) => date.toISOString().slice(0, 10)),
    RETURNS.slice(0, 39),
  );
});

test("a first date that is a spreadsheet's error is dropped, and said to be", async () => {
  const result = await read(plain.replace(DAYS[0].iso, '#NAME?'));
  expectSeries(result, DATES.slice(1), RETURNS.slice(1));
  expect(result.notes).toEqual([
    expect.stringMatching(/"close".*1 row dropped for no date/),
    expect.stringMatching(/^Row 2/),
  ]);
});

describe('splits', () => {
  const split = ({ k, price }) => price / (k < 20 ? 1 : k < 60 ? 2 : 0.2);
  const both = new RegExp(`${DAYS[20].iso}, ${DAYS[60].iso}`);

  test.each([
    [67, ['POSSIBLE_SPLIT']],
    [80, []],
  ])('in a file of two days, a fall from 100 to %i gives %j', async (close, expected) => {
    const { warnings } = await read(`date,close\n2024-01-02,100\n2024-01-03,${close}\n`);
    expect(warnings.map(({ code }) => code)).toEqual(expected);
  });

  test('are named by their ratios, or by a column of returns', async () => {
    const alone = await read(table('date,close', (day) => `${day.iso},${split(day)}`));
    expect(alone.warnings).toMatchObject([
      { code: 'POSSIBLE_SPLIT', message: expect.stringMatching(both) },
    ]);
    const beside = await read(
      table(
        'date,PRC,RET',
        (day) => `${day.iso},${split(day)},${Math.expm1((RETURNS[day.k - 1] ?? 0) / 100)}`,
      ),
    );
    expect(beside.warnings[0].message).toMatch(both);
    expect(beside.warnings[0].message).toMatch(/Read column "RET"/);
  });

  test('are not seen in an adjusted close, or in a fall that was traded', async () => {
    expect(codes(await read(table('date,adj close', (day) => `${day.iso},${split(day)}`)))).toEqual(
      [],
    );
    const bar = (day) => [split(day), split(DAYS[day.k - 1] ?? day)].sort((a, b) => b - a);
    expect(
      codes(
        await read(table('date,close,high,low', (day) => `${day.iso},${split(day)},${bar(day)}`)),
      ),
    ).toEqual([]);
  });
});

test('warnings and refusals of a series list their days', async () => {
  const returns = simulated('sv-n', 400);
  const { warnings } = await fit(returns.with(100, -60).with(300, 90), { model: 'sv-t' });
  expect(warnings[0].message).toMatch(/300[^]*100|100[^]*300/);
  const stale = RETURNS.map((y, day) => (day >= 10 && day < 40 ? 0.01 : y));
  await expectRefusal(
    () => fit(stale, { dates: DATES }),
    'DEGENERATE_SERIES',
    new RegExp(`${DATES[10]} to ${DATES[39]}`),
  );
});

describe('bars with a decimal comma', () => {
  const comma = (value) => value.toFixed(2).replace('.', ',');

  test('show that a fall by half was traded, and no split', async () => {
    const text = table('Datum;Hoch;Tief;Schluss', ({ iso, price, k }) => {
      const close = k < 40 ? price : price / 2;
      return [iso, comma(k === 40 ? price : close * 1.01), comma(close * 0.99), comma(close)].join(
        ';',
      );
    });
    expect(codes(await read(text))).toEqual([]);
    expect(
      codes(await read(text.replace(comma(DAYS[40].price), comma(DAYS[40].price / 1.98)))),
    ).toEqual(['POSSIBLE_SPLIT']);
  });

  test('keep their mark in spite of one stray cell', async () => {
    const grouped = (value) => (value / 10).toFixed(3);
    const text = table('Data;Máxima;Mínima;Último;Var', ({ iso, price, k }) =>
      [iso, k === 9 ? '1,5' : grouped(price * 1.01), grouped(price), grouped(price), '0,25'].join(
        ';',
      ),
    );
    const { ranges } = await read(text);
    expect(ranges.toSpliced(8, 1)).toEqual(range(78).map(() => expect.closeTo(0.995, 2)));
  });
});

test('a download that stops within its last price is doubted', async () => {
  const upTo = (characters) => read(plain.slice(0, plain.lastIndexOf(',') + 1 + characters));
  expect((await upTo(2)).warnings[0].message).toMatch(/in row 81, .* cut short/);
  expect(codes(await upTo(5))).toEqual([]);
});

test('a download that stops before its last close is doubted, but an empty close is not', async () => {
  const whole = table('date,open,close', ({ iso, price }) => `${iso},${price},${price}`);
  const upTo = (characters) => read(whole.slice(0, whole.lastIndexOf(',') + characters));
  expect((await upTo(-1)).warnings[0].message).toMatch(/Row 81, the last, .* cut short/);
  expect(codes(await upTo(1))).toEqual([]);
});

test('a header is found above any number of empty rows', async () => {
  const serial = ({ date }) => date / 864e5 + 25_569;
  const rows = (day) => `${day.price},${serial(day)}`;
  expectSeries(await read(table(['close,date', ...Array(300).fill(',')], rows, DAYS.toReversed())));
  const late = table(['A,B', ...Array(300).fill('NA,NA')], ({ price }) => `${price * 2},${price}`);
  expectSeries(await read(late, { column: 'B' }), null);
});

test('a dividend line is skipped whatever follows it', async () => {
  const line = ({ iso, price, k }) =>
    `${k === 9 ? `${iso},0.24 Dividend,0\n` : ''}${iso},${price},100`;
  expectSeries(await read(table('date,close,volume', line)));
});

test("a panel's footer is not taken for the next row of the series that is picked", async () => {
  const rows = ['AA', 'AB', 'AC', 'BB', 'CC'].flatMap((id) =>
    DAYS.map(({ iso, price }) => `${iso},${id},${price}`),
  );
  const text = ['date,ticker,close', ...rows, '', '80 rows,BB,55'].join('\n');
  expectSeries(await read(text, { where: { ticker: 'BB' } }));
});
