import { spawnSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { createPool, fit } from '../../dist/index.js';
import { copyOf } from '../../dist/workers/copy.js';
import { expectCleanExit, inWorker, PRELUDE } from '../support/child.mjs';
import { node, range, scratch, simulated } from '../support/common.mjs';

const file = scratch();
const FAR = '{ horizon: 2520, paths: 1e6, levels: [0.01] }';
const busyPool = (then) => `const pool = v.createPool({ workers: 1 });
  pool.fit(series(300)).then((r) => { pool.forecast(r, { ...${FAR}, onProgress: () => setTimeout(() => { ${then} }, 200) }); });`;
const within = { timeout: 20_000 };

describe("a pool's native job does not hold up", () => {
  test.each([
    ['process.exit', 'process.exit(7)', 7],
    ['an uncaught exception', 'throw new Error("lost")', 1],
    [
      'a SIGTERM handler',
      'process.on("SIGTERM", () => process.exit(9)); process.kill(process.pid)',
      9,
    ],
  ])('%s', async (_, ending, status) => {
    expect(await node(['--eval', PRELUDE + busyPool(ending)], within)).toMatchObject({ status });
  });

  test('the end of a worker that owns the pool', async () => {
    const worker = inWorker(busyPool("require('worker_threads').parentPort.postMessage(0)"));
    const code = `const w = ${worker}; w.once('message', () => w.terminate().then(() => console.log('gone')));`;
    expect(await node(['--eval', code], within)).toMatchObject({ status: 0, stdout: 'gone\n' });
  });
});

describe('a worker that cannot start', () => {
  const CALLS = `const pool = v.createPool({ workers: 2 }), y = series(100);
    const outcome = (call) => call.then(() => 'ok', (e) => e.code);`;

  test.each(['throw new Error("no workers")', 'process.exit(3)'])(
    'fails every call, under a preload that does %s',
    async (fault) => {
      const preload = file('preload.cjs', `if (!require('worker_threads').isMainThread) ${fault};`);
      await expectCleanExit(
        `${PRELUDE} ${CALLS} (async () => {
        const calls = [1, 2, 3].map(() => pool.fit(y)).concat(v.fit(y, { method: 'mcmc' }));
        const codes = await Promise.all(calls.map(outcome));
        await pool.close();
        console.log(...new Set(codes));
      })();`,
        'WORKER_DIED',
        { NODE_OPTIONS: `--require ${preload}` },
      );
    },
  );

  test('fails its call at the limit on open files, and the next works', () => {
    const script = file(
      'files.cjs',
      `${PRELUDE} ${CALLS} const fs = require('fs'), held = [];
      setTimeout(async () => {
        try { for (;;) held.push(fs.openSync('/dev/null')); } catch {}
        const first = await outcome(pool.fit(y));
        held.forEach((descriptor) => fs.closeSync(descriptor));
        console.log(first, await outcome(pool.fit(y)));
        await pool.close();
      }, 1000);`,
    );
    const { stdout } = spawnSync(
      'sh',
      ['-c', 'ulimit -n 200; exec "$0" "$1"', process.execPath, script],
      { encoding: 'utf8', ...within },
    );
    expect(stdout).toBe('WORKER_DIED ok\n');
  });
});

test('a call leaves no listener on its signal', async () => {
  const { signal } = new AbortController();
  const pool = createPool({ workers: 1 });
  const returns = simulated('sv-n', 300);
  await Promise.all([fit(returns, { signal }), pool.fit(returns, { signal })]);
  await pool.close();
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a pool copies a shared array, and no more than a view', async () => {
  const pool = createPool({ workers: 1 });
  const shared = new Float64Array(new SharedArrayBuffer(8 * 300));
  const all = range(3).map((seed) => simulated('sv-n', 300, seed));
  const fits = await Promise.all(
    all.map((returns) => (shared.set(returns), pool.fit(shared, { model: 'sv-n' }))),
  );
  await pool.close();
  expect(fits.map(({ series }) => series.returns)).toEqual(all);
  const view = new Float64Array(1e6).subarray(5, 15);
  const { subjects, options } = copyOf({
    subjects: [view],
    options: { regressors: { mean: { view } } },
  });
  for (const copy of [subjects[0], options.regressors.mean.view])
    expect(copy.buffer.byteLength).toBe(80);
});
