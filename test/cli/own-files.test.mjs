// One of volgrid's own files, where another kind is wanted.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadFit } from '../../dist/index.js';
import * as portfolio from '../../dist/portfolio/index.js';
import { expectRefusal, PRICES, ROOT, scratch, volgrid } from '../support/common.mjs';

const file = scratch();
const contents = (name) => readFileSync(join(ROOT, 'test/fixtures', name), 'utf8');
const ORIGINALS = {
  one: 'fit-v2.json',
  many: 'portfolio-v1.json',
  batch: 'batch-0.2.0/regressors.jsonl',
};
const { one, many, batch } = Object.fromEntries(
  Object.entries(ORIGINALS).map(([name, original]) => [name, file(name, contents(original))]),
);

test.each([
  [loadFit, many, /holds a portfolio's fit.*'volgrid\/portfolio'/],
  [loadFit, batch, /holds a batch's results/],
  [portfolio.loadFit, one, /holds the fit of one series.*from 'volgrid',/],
])('loadFit says what the file is, in case %#', (load, path, mentions) =>
  expectRefusal(() => load(path), 'INVALID_FIT', mentions),
);

test.each([
  [['forecast', many], /holds a portfolio's fit.*volgrid portfolio forecast/],
  [['portfolio', 'forecast', one, '--positions', 'A1=1'], /holds the fit of one series/],
  [['portfolio', 'backtest', many, '--positions', 'A1=1'], /takes prices or returns/],
])('the command says what the file is, in case %#', async (args, mentions) => {
  expect(await volgrid(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(mentions) });
});

test.each(['many', 'batch'])("one series' fit is not saved over %s", async (name) => {
  expect((await volgrid(['fit', PRICES, '--out', file(name)])).status).toBe(2);
  expect(readFileSync(file(name), 'utf8')).toBe(contents(ORIGINALS[name]));
});
