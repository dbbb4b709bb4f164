import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { forecast, loadFit } from '../../dist/portfolio/index.js';
import { scratch, volgrid } from '../support/common.mjs';
import { SAMPLE_PANEL } from '../support/panels.mjs';

const file = scratch();
const portfolio = (...args) => volgrid(['portfolio', ...args]);
const HOSTILE = '=1<img src=x>';
const prices = file('prices.csv', readFileSync(SAMPLE_PANEL, 'utf8').replace('WATER', HOSTILE));
const book = file('book.csv', `asset,position\nBANK,2000000\n${HOSTILE},-500000\n`);

test("the morning run gives the library's figures, and names stay text", async () => {
  const saved = file('market.json');
  expect(await portfolio('fit', prices, '--until', '2024-09-27', '--out', saved)).toMatchObject({
    status: 0,
  });
  expect((await portfolio('update', saved, prices, '--out', saved)).stderr).toContain(
    'Added 2 days',
  );
  const asked = ['forecast', saved, '--positions', book, '--given', 'OIL=-3', '--paths', '20000'];
  const expected = await forecast(await loadFit(saved), {
    positions: book,
    given: { OIL: -3 },
    paths: 20_000,
  });
  expect(JSON.parse((await portfolio(...asked, '--json')).stdout)).toEqual(expected);
  expect((await portfolio(...asked, '--csv')).stdout).toContain(`\n10,0.01,'${HOSTILE},-500000,`);
  const { stdout } = await portfolio(...asked, '--report', file('book.html'));
  const answer = `loses more than ${Math.round(expected.steps[9].risk[0].valueAtRisk).toLocaleString('en')} over 10 days`;
  expect(stdout.split('\n')[0]).toContain(answer);
  const page = readFileSync(file('book.html'), 'utf8');
  expect([page.includes(answer), page.includes('<img'), page.match(/<svg role/g).length]).toEqual([
    true,
    false,
    2,
  ]);
  const drawn = JSON.parse(
    (await portfolio('scenarios', saved, '--paths', '3', '--horizon', '2', '--json')).stdout,
  );
  expect(drawn.returns.OIL).toEqual(Array(6).fill(expect.any(Number)));
  const twice = await portfolio('forecast', saved, '--positions', 'OIL=3,OIL=4', '--json');
  expect(JSON.parse(twice.stdout).positions).toEqual({ OIL: 7 });
  expect(await portfolio('forecast', saved, '--positions', 'KO=1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Unknown asset "KO"'),
  });
});

test('a backtest takes several books, and never writes over one', async () => {
  const asked = [
    'backtest',
    prices,
    '--positions',
    book,
    '--positions',
    'OIL=1,TECH=-1',
    '--holdout',
    '100',
    '--paths',
    '10000',
  ];
  const { stdout } = await portfolio(...asked, '--csv', '--report', file('tested.html'));
  expect(stdout.trim().split('\n').length).toBe(201);
  expect(readFileSync(file('tested.html'), 'utf8').match(/aria-label="Gains against/g).length).toBe(
    2,
  );
  expect((await portfolio(...asked, '--report', book)).status).toBe(2);
});
