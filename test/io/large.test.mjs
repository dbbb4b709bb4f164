// Files that arrive in many chunks and are read on a worker thread, and the short cuts that serve them.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSeries } from '../../dist/index.js';
import { writtenDate } from '../../dist/io/cells/dates.js';
import { cutterFor, split } from '../../dist/io/formats/delimited.js';
import { spellerOf } from '../../dist/io/table/moments.js';
import { parseNumber } from '../../dist/io/cells/numbers.js';
import { plainDate, plainNumber } from '../../dist/io/cells/plain.js';
import { rowIn, rowsIn } from '../../dist/io/cells/row-store.js';
import { expectCleanExit, PRELUDE } from '../support/child.mjs';
import { expectRefusal, range, scratch } from '../support/common.mjs';

const file = scratch();
const SEEDED = { seed: 5, numRuns: 4000 };
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

describe('a short cut gives what the general rule does', () => {
  test('for numbers', () => {
    let taken = 0;
    const cells = fc.oneof(textOf('0123456789..,,-', 7), textOf([...'0179.,', '12345'], 9));
    fc.assert(
      fc.property(cells, fc.constantFrom('.', ','), (cell, mark) => {
        const value = plainNumber(Buffer.from(`7${cell}7`), 1, cell.length + 1, mark);
        taken += Number(!Number.isNaN(value));
        return Number.isNaN(value) || Object.is(value, parseNumber(cell, mark));
      }),
      SEEDED,
    );
    expect(taken).toBeGreaterThan(1000);
  });

  test('for dates', () => {
    let taken = 0;
    const cells = fc
      .tuple(
        fc.constantFrom('2024-01-31', '1/2/2024', '31.12.99', '2024/1-3', '123-01-02', '2024-01'),
        fc.constantFrom('', ' 9:30', 'T23:59:07', ' 09:30:00.250', ' 9:30:00.5', '_9:30', ' 9'),
        fc.constantFrom('', '', 'Z', '+01:00', '-05:30', '-00:00', '+0100', ' pm', '.'),
      )
      .map((parts) => parts.join(''));
    const unsigned = (stamp) => stamp && { ...stamp, offset: stamp.offset + 0 };
    fc.assert(
      fc.property(cells, (cell) => {
        const stamp = plainDate(Buffer.from(`7${cell}7`), 1, cell.length + 1);
        if (stamp && ++taken) expect(unsigned(stamp)).toEqual(unsigned(writtenDate(cell)));
      }),
      SEEDED,
    );
    expect(taken).toBeGreaterThan(400);
  });

  test('for cells', () => {
    const cut = cutterFor(',');
    fc.assert(
      fc.property(textOf([...",,\n1é '", '"a,b"', '"x\ny"', '""', '"'], 12), (some) => {
        const block = cut(`a${some}z\n`);
        expect(range(rowsIn(block)).map((row) => rowIn(block, row))).toEqual(
          split(`a${some}z\n`, ','),
        );
      }),
      SEEDED,
    );
  });

  test('for ISO dates', () => {
    const instants = fc.array(fc.integer({ min: -4e12, max: 4e12 }), { maxLength: 5 });
    fc.assert(
      fc.property(instants, (some) => {
        const all = some.flatMap((instant) => [
          instant,
          instant + 864e5,
          instant - (instant % 1000),
        ]);
        const spell = spellerOf({ instants: Float64Array.from(all), isIntraday: true });
        expect(all.map((_, k) => spell(k))).toEqual(
          all.map((instant) => new Date(instant).toISOString().replace('.000Z', 'Z')),
        );
      }),
      { ...SEEDED, numRuns: 300 },
    );
  });
});

describe('a file of megabytes', () => {
  const days = range(50_000).map((k) => ({
    iso: new Date(Date.UTC(1880, 0, 1 + k)).toISOString().slice(0, 10),
    price: (500 + 100 * Math.sin(k / 90) + (k % 7)).toFixed(2),
  }));
  const expected = days
    .slice(1)
    .map(({ price }, k) => 100 * (Math.log(price) - Math.log(days[k].price)));
  const lines = (row, end = '\n') => ['date,note,close', ...days.map(row)].join(end);
  const plain = lines(({ iso, price }) => `${iso},some words of note,${price}`);
  const lateEuros = lines(
    ({ iso, price }, k) => `${iso},some words of note,${k > 45_000 ? '\x80' : ''}${price}`,
  );

  test.each([
    ['plain', () => plain],
    ['under gzip', () => gzipSync(plain)],
    ['with Windows line ends', () => plain.replaceAll('\n', '\r\n')],
    ['with old Mac line ends', () => plain.replaceAll('\n', '\r')],
    [
      'with cells of several lines',
      () => lines(({ iso, price }) => `${iso},"終値\n""注""\n\n記",${price}`),
    ],
    ['in UTF-16', () => Buffer.from(`\uFEFF${plain}`, 'utf16le')],
    ['in a code page that shows late', () => Buffer.from(lateEuros, 'latin1')],
    [
      'in a code page that starts like UTF-8',
      () => Buffer.from(lateEuros.replace('some', 'Ã©'), 'latin1'),
    ],
    [
      'with signs of several bytes throughout',
      () => lines(({ iso, price }) => `${iso},𝄞𝄞𝄞,€${price}`),
    ],
    [
      'as JSON',
      () => JSON.stringify(days.map(({ iso, price }) => ({ date: iso, close: Number(price) }))),
    ],
  ])('is read whole, %s', async (_, contents) => {
    const path = file('large');
    writeFileSync(path, contents());
    const { returns, dates, warnings } = await readSeries(path);
    expect(returns.join()).toBe(expected.join());
    expect(['1880-01-01', ...dates].join()).toBe(days.map(({ iso }) => iso).join());
    expect(warnings).toEqual([]);
  });

  test('gives its regressors, from bytes as from a path', async () => {
    const bytes = Buffer.from(lines(({ iso, price }, k) => `${iso},${k % 5}.0000000,${price}`));
    const read = await readSeries(bytes, { regressors: { mean: { note: 'lagged' } } });
    expect(read.regressors.mean.note.join()).toBe(
      range(49_999)
        .map((k) => k % 5)
        .join(),
    );
    expect(read.nextRegressors.mean).toEqual({ note: [4] });
  });

  test('is refused with the row, whatever rows were passed over', async () => {
    const panel = lines(
      ({ iso, price }, k) => `${iso},ticker ${k % 4},${k === 49_001 ? 'oops' : price}`,
    );
    await expectRefusal(
      () => readSeries(Buffer.from(panel), { where: { note: 'ticker 1' } }),
      'BAD_FILE',
      /"oops" .* row 49003,/,
    );
  });

  test('is read where no thread can be started', async () => {
    writeFileSync(file('alone.csv'), plain);
    await expectCleanExit(
      `require('worker_threads').Worker = class { constructor() { throw new Error('EAGAIN'); } };
      ${PRELUDE} v.readSeries(${JSON.stringify(file('alone.csv'))}).then(({ returns }) => console.log(returns.length));`,
      '49999',
    );
  });

  test('leaves no file open when it is refused', async () => {
    writeFileSync(file('page.csv'), `<html>${plain}`.slice(0, 900_000));
    await expectCleanExit(
      `${PRELUDE} (async () => {
        const open = () => require('fs').readdirSync('/dev/fd').length;
        const refuse = () => v.readSeries(${JSON.stringify(file('page.csv'))}).catch(() => 0);
        const before = (await refuse(), open());
        for (let k = 0; k < 20; k++) await refuse();
        console.log(open() < before + 3);
      })();`,
      'true',
    );
  });
});
