// Files that must be read rightly or refused, whatever the heap or the time zone.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readSeries, VolgridError } from '../../dist/index.js';
import { spellersOf } from '../../dist/io/formats/parquet-dates.js';
import { tryCase } from '../../scripts/fuzz/fuzz.mjs';
import { CLOSES, CSV, DATES, workbookParts, zipOf } from '../../scripts/fuzz/samples.mjs';
import { PRELUDE } from '../support/child.mjs';
import { expectRefusal, node, range, ROOT, scratch } from '../support/common.mjs';

const file = scratch();
const stored = (name) => join(ROOT, 'test/fixtures/formats', name);
const clean = await readSeries(Buffer.from(CSV));
const workbook = (options) => zipOf(workbookParts(options));
const table = (header, rowOf) => Buffer.from([...header, ...range(60).map(rowOf)].join('\n'));

/** What a small process makes of each file. */
async function outcomes(paths, env) {
  const script = `${PRELUDE} (async () => { for (const path of process.argv.slice(1))
    console.log(JSON.stringify(await v.readSeries(path).then(({ dates, returns }) => dates ?? returns.length, ({ code }) => code))); })()`;
  const { status, stdout, stderr } = await node(
    ['--max-old-space-size=256', '--eval', script, ...paths],
    { env },
  );
  expect([status, stderr]).toEqual([0, '']);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

test('small files that become huge, or that are slow to match, leave a small process alive', async () => {
  const corner = '<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>';
  const wide = `<row>${'<c><v>1</v></c>'.repeat(16_000)}</row>${'<row><c><v>1</v></c></row>'.repeat(50_000)}`;
  const cases = [
    [file('corner.xlsx', workbook({ after: corner })), clean.dates],
    [file('wide.xlsx', workbook({ after: wide })), 'LIMIT_EXCEEDED'],
    [
      file('keys.json', JSON.stringify(range(15_000).map((k) => ({ [`k${k}`]: 1 })))),
      'LIMIT_EXCEEDED',
    ],
    [file('row.csv.gz', gzipSync('1,'.repeat(2e7))), 'LIMIT_EXCEEDED'],
    [file('rows.csv.gz', gzipSync('\n'.repeat(2e7))), 'LIMIT_EXCEEDED'],
    [file('returns.csv', `${CSV}${'\r'.repeat(4e5)}x`), clean.dates],
    [file('quotes.json', `[1,NaN,"${'\\"'.repeat(2e5)}`), 'BAD_FILE'],
    [file('spaces.json', `[1,2${' '.repeat(4e5)}x`), 'BAD_FILE'],
    [file('deep.json', `[{"x":${'['.repeat(1e5)}${']'.repeat(1e5)}},{"x":2}]`), 'SERIES_TOO_SHORT'],
    [stored('biglist.parquet'), 39],
    [stored('dict.parquet'), 19_999],
  ];
  expect(await outcomes(cases.map(([path]) => path))).toEqual(cases.map(([, outcome]) => outcome));
});

test('damaged bytes give a series or a VolgridError', async () => {
  const seen = new Set();
  for (const number of range(700)) seen.add(await tryCase(number));
  expect([...seen]).toEqual(expect.arrayContaining(['read', 'BAD_FILE']));
});

test.each([
  ['a zip', zipOf({ 'a.csv': CSV }), 1],
  ['a stored zip', zipOf({ 'a.csv': CSV }, 0), 3],
  ['a workbook', workbook(), 7],
])('no flipped bit in %s changes a price', async (_, bytes, stride) => {
  for (let at = 0; at < bytes.length; at += stride) {
    const read = await readSeries(bytes.with(at, bytes[at] ^ (1 << (at % 8)))).catch(
      (error) => error,
    );
    if (!(read instanceof VolgridError))
      expect([read.dates, read.returns]).toEqual([clean.dates, clean.returns]);
  }
});

test.each(['UTC', 'Europe/Berlin', 'America/Los_Angeles'])(
  'dates are the same in %s',
  async (TZ) => {
    const parts = workbookParts();
    const workbooks = [
      workbook(),
      workbook({ dateCell: (date) => `t="d"><v>${date}T00:00:00</v>` }),
      workbook({
        properties: 'date1904="true"',
        dateCell: (date) => `s="1"><v>${Date.parse(date) / 864e5 + 24_107}</v>`,
      }),
      zipOf({
        ...parts,
        'xl/worksheets/a.xml': parts['xl/worksheets/a.xml'].replace(/ r="\w+"/g, ''),
      }),
    ].map((bytes, k) => file(`${k}.xlsx`, bytes));
    const daily = [
      'zone-london.parquet',
      'zone-offset.parquet',
      'period-index.parquet',
      'lz4.parquet',
      'nested-int64.parquet',
      'poi-streamed.xlsx',
    ];
    const weekdays = range(417)
      .map((k) => new Date(Date.UTC(2021, 0, 5 + k)))
      .filter((day) => day.getUTCDay() % 6)
      .map((day) => day.toISOString().slice(0, 10));
    const timed = (step, first) =>
      range(299).map((k) =>
        new Date(Date.UTC(2021, 0, 4, 9, 30) + (k + first) * step)
          .toISOString()
          .replace('.000', ''),
      );
    expect(
      await outcomes([...workbooks, ...[...daily, 'ms.parquet', 'time64.parquet'].map(stored)], {
        TZ,
      }),
    ).toEqual([
      ...workbooks.map(() => clean.dates),
      ...daily.map(() => weekdays),
      timed(250, 1),
      timed(60_000, 1),
    ]);
  },
);

test('LZ4 gives the returns that Snappy does', async () => {
  const [lz4, snappy] = await Promise.all(
    ['lz4.parquet', 'nested-int64.parquet'].map((name) => readSeries(stored(name))),
  );
  expect([lz4.returns, lz4.ranges]).toEqual([snappy.returns, snappy.ranges]);
});

test.each([
  ['M', 612, '2021-01-01'],
  ['Q-DEC', 205, '2021-04-01'],
  ['Y-DEC', 51, '2021-01-01'],
  ['W-SUN', 1, '1970-01-04'],
  ['B', 2, '1970-01-05'],
])('a period of %s is dated', (frequency, count, date) => {
  const value = JSON.stringify({
    columns: [{ field_name: 'p', numpy_type: `period[${frequency}]` }],
  });
  expect(spellersOf([{ name: 'p' }], [{ key: 'pandas', value }])[0](BigInt(count))).toBe(date);
});

describe('an ordinary file is read', () => {
  test('with months such as 1995.1', async () => {
    const { dates } = await readSeries(
      table(['Date,Close'], (k) =>
        `${1995 + Math.floor(k / 12) + ((k % 12) + 1) / 100},${CLOSES[k]}`.replace(
          /(\.\d\d)\d+,/,
          '$1,',
        ),
      ),
    );
    expect(dates.slice(7, 12)).toEqual([
      '1995-09-01',
      '1995-10-01',
      '1995-11-01',
      '1995-12-01',
      '1996-01-01',
    ]);
  });

  test('with tabs in its header alone, and times such as 0905', async () => {
    const { dates, returns } = await readSeries(
      table(
        ['  日期\t  时间\t  收盘'],
        (k) => `2022/01/04,09${String(k).padStart(2, '0')},${CLOSES[k]}`,
      ),
    );
    expect([dates[4], returns]).toEqual(['2022-01-04T09:05:00Z', clean.returns]);
  });

  test('with a heading over its highs and lows', async () => {
    const { ranges } = await readSeries(
      table(['Details,Values,,', 'Date,High,Low,Close'], (k) => `${DATES[k]},200,50,${CLOSES[k]}`),
    );
    expect(ranges[0]).toBeCloseTo(100 * Math.log(4), 9);
  });

  test('with highs and lows but no header', async () => {
    const [usual, turned] = [
      [1.004, 0.998],
      [0.998, 1.004],
    ].map((ends) =>
      table([], (k) => [DATES[k], ...ends.map((end) => end * CLOSES[k]), CLOSES[k]].join()),
    );
    const span = expect.closeTo(100 * Math.log(1.004 / 0.998), 9);
    expect((await readSeries(usual, { column: 4 })).ranges[5]).toEqual(span);
    expect((await readSeries(turned, { column: 4 })).ranges).toBe(null);
    expect((await readSeries(turned, { column: 4, high: 3, low: 2 })).ranges[5]).toEqual(span);
    await expectRefusal(() => readSeries(turned, { high: 3 }), 'INVALID_OPTION', /both/);
  });

  test.each([
    ['windows-1252', 'Date,Société – A,Close', 'Nestlé’s'],
    ['cp949', '일자,종목,종가', '똠방각하'],
  ])('with names in %s', async (encoding, header, name) => {
    const bytes = iconv.encode(
      table([header], (k) => `${DATES[k]},${name},${CLOSES[k]}`).toString(),
      encoding,
    );
    expect((await readSeries(bytes, { where: { [header.split(',')[1]]: name } })).returns).toEqual(
      clean.returns,
    );
  });
});

test('a company called Close is no close, and rounded times are named as such', async () => {
  await expectRefusal(
    () =>
      readSeries(
        table(
          ['Date,BP,CLOSE BROTHERS GROUP'],
          (k) => `${DATES[k]},${CLOSES[k]},${CLOSES[59 - k]}`,
        ),
      ),
    'AMBIGUOUS_FILE',
    /column/,
  );
  await expectRefusal(
    () => readSeries(table(['open_time,Close'], (k) => `1.6566${k >> 3}E+12,${CLOSES[k]}`)),
    'BAD_FILE',
    /rounded/,
  );
});

test('a signal during a save leaves no temporary file, and still ends the process', async () => {
  const folder = file('saving');
  mkdirSync(folder);
  const script = `const { readdirSync } = require('node:fs');
    require(${JSON.stringify(join(ROOT, 'dist/io/write.js'))}).writeAtomically('out.json', 'x'.repeat(5e7));
    console.log(readdirSync('.').length);
    process.kill(process.pid, 'SIGTERM');`;
  expect(await node(['--eval', script], { cwd: folder })).toMatchObject({
    status: 'SIGTERM',
    stdout: '1\n',
  });
  expect(readdirSync(folder)).toEqual([]);
});
