// This tree against another commit on each file of a folder, since the cost of a fit depends on the market.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, parse } from 'node:path';
import * as current from 'volgrid';
import { fitRival } from '../forecasts/garch.mjs';
import { fromCaller, ROOT } from '../system.mjs';
import { median, medians, ms, node, show, times } from './measure.mjs';

/** @typedef {typeof current} Volgrid */
/** @typedef {{ volgrid: Volgrid, root: string, path: string, file: import('volgrid').SeriesFile }} Trial */

const threads = 1;
const ROUNDS = 3;
const AUTO = 'auto with ranges, one thread';

/** @type {Record<string, (trial: Trial) => Promise<() => unknown>>} */
const WORKS = {
  [AUTO]:
    async ({ volgrid, file }) =>
    () =>
      volgrid.fit(file.returns, { model: 'auto', ranges: file.ranges, threads }),
  'the same with an unadjusted split': async ({ volgrid, file: { returns, ranges } }) => {
    const day = Math.floor(0.6 * returns.length);
    const split = returns.with(day, returns[day] - 100 * Math.LN2);
    return () => volgrid.fit(split, { model: 'auto', ranges, threads });
  },
  'auto on 1,000 closes, one thread':
    async ({ volgrid, file }) =>
    () =>
      volgrid.fit(file.returns.slice(-1000), { model: 'auto', threads }),
  'svm-t, one thread':
    async ({ volgrid, file }) =>
    () =>
      volgrid.fit(file.returns, { threads }),
  'svm-t-lev, one thread':
    async ({ volgrid, file }) =>
    () =>
      volgrid.fit(file.returns, { model: 'svm-t-lev', threads }),
  'volgrid forecast --model auto':
    async ({ root, path }) =>
    () =>
      node(join(root, 'dist/cli/main.js'), 'forecast', path, '--model', 'auto'),
  'update by a day, and forecast a day': async ({ volgrid, file: { returns, dates, ranges } }) => {
    /** @type {(from: number, to?: number) => import('volgrid').UpdateOptions} */
    const days = (from, to) => ({ dates: dates?.slice(from, to), ranges: ranges?.slice(from, to) });
    const old = await volgrid.fit(returns.slice(0, -1), { model: 'auto', ...days(0, -1) });
    return async () =>
      volgrid.forecast(await volgrid.update(old, returns.slice(-1), days(-1)), { horizon: 1 });
  },
};

/** @type {(given: string, commit: string, root: string) => Promise<void>} */
export async function overMarkets(given, commit, root) {
  const folder = fromCaller(given);
  const other = /** @type {Volgrid} */ (createRequire(import.meta.url)(root));
  const names = readdirSync(folder).sort();
  const rows = [];
  for (const [title, prepare] of Object.entries(WORKS)) {
    /** @type {number[][]} */
    const spent = [];
    for (const name of names) {
      const path = join(folder, name);
      const shared = { path, file: await current.readSeries(path) };
      const works = [
        await prepare({ ...shared, volgrid: other, root }),
        await prepare({ ...shared, volgrid: current, root: ROOT }),
      ];
      if (title === AUTO) works.push(() => fitRival('tarch-skewt', shared.file.returns));
      spent.push(await medians(works, ROUNDS));
    }
    const [before, now, garch] = [0, 1, 2].map((k) => spent.map((each) => each[k]));
    /** @type {(all: number[]) => string} */
    const worst = (all) =>
      `${ms(Math.max(...all))} (${parse(names[all.indexOf(Math.max(...all))]).name})`;
    rows.push([
      title,
      ms(median(before)),
      ms(median(now)),
      worst(now),
      times(median(spent.map(([a, b]) => a / b))),
    ]);
    if (title === AUTO)
      rows.push(['our threshold GARCH, in JavaScript', '', ms(median(garch)), worst(garch), '']);
  }
  show(
    `Medians over ${names.length} markets`,
    ['', commit, 'this tree', 'its worst', 'speed-up'],
    rows,
  );
}
