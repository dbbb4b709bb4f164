// This tree against another commit, taking turns: npm run bench -- --against <commit>.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as current from 'volgrid';
import { ROOT, run } from '../system.mjs';
import { overMarkets } from './markets.mjs';
import { medians, ms, PRICES, RETURNS, show, times } from './measure.mjs';
import { morning } from './morning.mjs';

/** @typedef {typeof current} Volgrid */
/** @typedef {(volgrid: Volgrid, root: string) => Promise<() => unknown>} Prepare */

/** It is built once, with its own set-up, and kept. @type {(commit: string) => string} */
export function buildOf(commit) {
  const git = (/** @type {string[]} */ ...args) =>
    execFileSync('git', args, { cwd: ROOT, maxBuffer: 2 ** 30 });
  const hash = git('rev-parse', '--verify', `${commit}^{commit}`).toString().trim();
  const folder = join(ROOT, 'node_modules/.cache/volgrid-commits', hash);
  if (!existsSync(join(folder, 'package.json'))) {
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-x', '-C', folder], { input: git('archive', hash) });
  }
  run('npm', ['run', '--silent', 'setup'], { cwd: folder });
  return folder;
}

const RANGES = (await current.readSeries(PRICES)).ranges?.slice(-RETURNS.length);
const SETS = 512;
const POOLED = 60;

/** @type {(model: import('volgrid').ModelName) => Prepare} */
const oneLikelihood = (model) => async (volgrid) => {
  const { estimate } = await current.fit(RETURNS, { model });
  return () => volgrid.logLikelihood(RETURNS, { model, parameters: estimate });
};

/** A commit that takes one set at a time is timed on a few. @type {(volgrid: Volgrid) => number} */
const setsFor = (volgrid) => ('update' in volgrid ? SETS : 4);

/** Each with its rounds, and the count that its time is divided by.
 * @type {(folder: string, pools: import('volgrid').Pool[]) => [string, Prepare, number, ((volgrid: Volgrid) => number)?][]} */
const works = (folder, pools) => [
  ['fit, svm-t', async (volgrid) => () => volgrid.fit(RETURNS), 31],
  ['fit, svm-t-lev', async (volgrid) => () => volgrid.fit(RETURNS, { model: 'svm-t-lev' }), 21],
  [
    'fit, auto with ranges (or svm-t-lev)',
    async (volgrid) => () =>
      volgrid.fit(
        RETURNS,
        'update' in /** @type {object} */ (volgrid)
          ? { model: 'auto', ranges: RANGES }
          : { model: 'svm-t-lev' },
      ),
    15,
  ],
  ['one logLikelihood', oneLikelihood('svm-t'), 15],
  ['one logLikelihood, with leverage', oneLikelihood('svm-t-lev'), 15],
  [
    `each of ${SETS} parameter sets`,
    async (volgrid) => {
      const { draws, weights } = (await current.fit(RETURNS)).posterior;
      const sets = /** @type {import('volgrid').Parameters[]} */ (
        weights.map((_, k) =>
          Object.fromEntries(Object.entries(draws).map(([name, all]) => [name, all[k]])),
        )
      );
      if (setsFor(volgrid) === SETS)
        return () => volgrid.logLikelihood(RETURNS, { parameters: sets });
      return async () => {
        for (const parameters of sets.slice(0, setsFor(volgrid)))
          await volgrid.logLikelihood(RETURNS, { parameters });
      };
    },
    5,
    setsFor,
  ],
  .../** @type {const} */ (['volatility', 'forecast']).flatMap((call) =>
    /** @type {const} */ (['svm-t', 'svm-t-lev']).map(
      (model) =>
        /** @type {[string, Prepare, number]} */ ([
          `${call}, ${model}`,
          async (volgrid) => {
            const result = await volgrid.fit(RETURNS, { model });
            return () => volgrid[call](result);
          },
          5,
        ]),
    ),
  ),
  [
    'a year of daily refits',
    async (volgrid) => () =>
      volgrid.backtest(RETURNS, { holdout: 250, refitEvery: 1, window: 2500 }),
    3,
  ],
  [
    'volgrid fit -m svm-t-lev --report',
    async (_, root) => () => {
      const flags = ['-m', 'svm-t-lev', '--report', join(folder, 'report.html')];
      execFileSync(process.execPath, [join(root, 'dist/cli/main.js'), 'fit', PRICES, ...flags], {
        stdio: 'ignore',
      });
    },
    5,
  ],
  [
    'a fit of 1,000 returns, in a pool',
    async (volgrid) => {
      const pool = volgrid.createPool();
      pools.push(pool);
      const returns = RETURNS.slice(-1000);
      return () =>
        Promise.all(Array.from({ length: POOLED }, (_, seed) => pool.fit(returns, { seed })));
    },
    7,
    () => POOLED,
  ],
];

/** @type {(commit: string, files: { markets?: string, panel?: string }) => Promise<void>} */
export async function against(commit, { markets, panel }) {
  const root = buildOf(commit);
  if (panel) return morning(panel, commit, root);
  if (markets) return overMarkets(markets, commit, root);
  const other = /** @type {Volgrid} */ (createRequire(import.meta.url)(root));
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-bench-'));
  /** @type {import('volgrid').Pool[]} */
  const pools = [];
  const rows = [];
  for (const [name, prepare, rounds, countOf = () => 1] of works(folder, pools)) {
    const spent = await medians([await prepare(other, root), await prepare(current, ROOT)], rounds);
    const [before, now] = [spent[0] / countOf(other), spent[1] / countOf(current)];
    rows.push([name, ms(before), ms(now), times(before / now)]);
  }
  await Promise.all(pools.map((pool) => pool.close()));
  rmSync(folder, { recursive: true });
  show(`Against ${commit}`, ['', commit, 'this tree', 'speed-up'], rows);
}
