// What the parts of the benchmark share.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readSeries } from 'volgrid';
import { tableText } from '../../dist/cli/output.js';
import { PRICES, ROOT } from '../system.mjs';

export { PRICES };
export const COMMAND = join(ROOT, 'dist/cli/main.js');
export const RETURNS = (await readSeries(PRICES)).returns.slice(-5100);
/** Near the posterior mean of svm-t for those returns. */
export const TYPICAL = {
  beta0: 0.1,
  beta1: -0.06,
  beta2: -0.06,
  mu: -0.4,
  phi: 0.98,
  sigma: 0.19,
  nu: 14,
};

/** @type {(...args: string[]) => import('node:child_process').SpawnSyncReturns<string>} */
export function node(...args) {
  const child = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (child.status !== 0) throw new Error(child.stderr);
  return child;
}

/** An expression for a child. On Linux, maxRSS would count the memory of the parent that forked it. */
export const PEAK_BYTES = `1024 * (process.platform === 'linux'
  ? /VmHWM:\\s*(\\d+)/.exec(require('fs').readFileSync('/proc/self/status', 'utf8'))[1]
  : process.resourceUsage().maxRSS)`;

/** @type {(work: () => unknown) => Promise<number>} */
export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** @type {(values: number[]) => number} */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * The median milliseconds of each piece of work, after a warm-up. They take turns, so that a busy
 * spell on the machine slows them all alike and their ratios hold.
 * @param {(() => unknown)[]} works
 */
export async function medians(works, rounds = 9) {
  const times = works.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round <= rounds; round++) {
    for (const [index, work] of works.entries()) times[index].push(await timed(work));
  }
  return times.map((each) => median(each.slice(1)));
}

/** @type {(title: string, header: string[], rows: string[][]) => void} */
export const show = (title, header, rows) =>
  console.log(tableText({ title, header, rows, notes: [] }));

/** @type {(milliseconds: number) => string} */
export const ms = (milliseconds) =>
  milliseconds < 1000
    ? `${milliseconds.toPrecision(3)} ms`
    : `${(milliseconds / 1000).toFixed(2)} s`;
/** @type {(ratio: number) => string} */
export const times = (ratio) => `${ratio < 100 ? ratio.toPrecision(3) : ratio.toFixed(0)}x`;
/** @type {(bytes: number) => string} */
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
