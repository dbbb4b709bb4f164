// A desk's morning with one file of many assets, against another commit.
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as current from 'volgrid/portfolio';
import { fromCaller, ROOT } from '../system.mjs';
import { medians, ms, node, show, times } from './measure.mjs';

const ROUNDS = 3;

/** @type {(given: string, commit: string, other: string) => Promise<void>} */
export async function morning(given, commit, other) {
  const prices = fromCaller(given);
  const panel = await current.readPanel(prices);
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-bench-'));
  let books = 0;
  const nextBook = () =>
    Object.fromEntries(panel.assets.map((asset, k) => [asset, 1e5 * (1 + ((k + books) % 3))]));
  const book = [
    '--positions',
    Object.entries(nextBook())
      .map((pair) => pair.join('='))
      .join(),
  ];
  /** @type {(root: string, ...args: string[]) => unknown} */
  const command = (root, ...args) => node(join(root, 'dist/cli/main.js'), 'portfolio', ...args);
  /** @type {Record<string, (root: string, saved: string) => Promise<() => unknown>>} */
  const works = {
    'portfolio forecast from the prices, the whole process': async (root) => () =>
      command(root, 'forecast', prices, ...book),
    'portfolio update by a day, then forecast': async (root, saved) => {
      command(root, 'fit', prices, '--until', String(panel.dates?.at(-2)), '--out', `${saved}.old`);
      return () => {
        copyFileSync(`${saved}.old`, saved);
        command(root, 'update', saved, prices, '--out', saved);
        command(root, 'forecast', saved, ...book);
      };
    },
    'portfolio backtest, 1,000 days': async (root) => () =>
      command(root, 'backtest', prices, ...book, '--holdout', '1000', '--refit-every', '250'),
    'a later book against a fit in memory, ten days': async (root, saved) => {
      const portfolio = /** @type {typeof current} */ (
        createRequire(import.meta.url)(join(root, 'dist/portfolio/index.js'))
      );
      const market = await portfolio.loadFit(saved);
      await portfolio.forecast(market, { positions: nextBook() });
      return () => {
        books++;
        return portfolio.forecast(market, { positions: nextBook() });
      };
    },
    'fit, in a process that has fitted before': async (root) => {
      const portfolio = /** @type {typeof current} */ (
        createRequire(import.meta.url)(join(root, 'dist/portfolio/index.js'))
      );
      const own = await portfolio.readPanel(prices);
      return () => portfolio.fit(own);
    },
  };
  const rows = [];
  for (const [title, prepare] of Object.entries(works)) {
    const both = [
      await prepare(other, join(folder, 'other.json')),
      await prepare(ROOT, join(folder, 'own.json')),
    ];
    const [before, now] = await medians(both, ROUNDS);
    rows.push([title, ms(before), ms(now), times(before / now)]);
  }
  rmSync(folder, { recursive: true });
  show(
    `${panel.assets.length} assets over ${panel.dates?.length} days`,
    ['', commit, 'this tree', 'speed-up'],
    rows,
  );
}
