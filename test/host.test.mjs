// The host process is never hung, starved or ended. Each case runs in a child with a time limit.
import { spawnSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import { trafficLight } from '../dist/risk/coverage.js';
import { createFilter, createPool, fit, simulate } from '../dist/index.js';
import { copyOf } from '../dist/workers/copy.js';
import { expectCleanExit, inWorker, PRELUDE } from './support/child.mjs';
import { node, range, scratch, simulated, typical } from './support/common.mjs';

const file = scratch();
/** Many minutes of native work in one job. */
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

test('many long jobs do not keep a short call waiting', async () => {
  await expectCleanExit(
    `${PRELUDE} const c = new AbortController(); v.fit(series(300)).then(async (r) => {
      for (let k = 0; k < 6; k++) v.forecast(r, { ...${FAR}, signal: c.signal }).then(() => console.log('long'), () => {});
      await v.fit(series(300));
      console.log('short');
      c.abort();
    });`,
    'short',
    { VOLGRID_CORES: '1' },
  );
});

test('with no thread to spare, a fit carries on with one', async () => {
  // Root has no limit on threads, so a stand-in for pthread_create imposes one.
  const library = file('nothreads.so');
  const source = file(
    'nothreads.c',
    `#define _GNU_SOURCE
    #include <dlfcn.h>
    #include <errno.h>
    #include <pthread.h>
    #include <stdlib.h>
    int pthread_create(pthread_t* t, const pthread_attr_t* a, void* (*run)(void*), void* data) {
      static int made;
      const char* most = getenv("MOST_THREADS");
      if (most && made++ >= atoi(most)) return EAGAIN;
      return ((__typeof__(&pthread_create))dlsym(RTLD_NEXT, "pthread_create"))(t, a, run, data);
    }`,
  );
  expect(spawnSync('cc', ['-shared', '-fPIC', '-o', library, source, '-ldl']).status).toBe(0);
  for (const [most, printed] of [
    [0, 'INTERNAL'],
    [1, 'svm-t'],
  ]) {
    await expectCleanExit(
      `${PRELUDE} const y = series(500); process.env.MOST_THREADS = ${most};
        v.fit(y).then((r) => console.log(r.model), (e) => console.log(e.code));`,
      printed,
      { LD_PRELOAD: library, VOLGRID_CORES: '4' },
    );
  }
});

test.each([{ OMP_PROC_BIND: 'true' }, { OMP_PLACES: '{0}' }])('%o pins no thread', async (env) => {
  await expectCleanExit(
    `${PRELUDE} const fs = require('fs'); v.fit(series(500)).then(() => {
      const masks = fs.readdirSync('/proc/self/task').map((id) => /Cpus_allowed:.*/.exec(fs.readFileSync('/proc/self/task/' + id + '/status'))[0]);
      console.log(new Set(masks).size, require('os').availableParallelism());
    });`,
    `1 ${availableParallelism()}`,
    env,
  );
});

test.each([
  'v.fit(series(100), { draws: 262144 })',
  "v.fit(series(100), { method: 'mcmc', draws: 262144 })",
  "v.backtest(new Float64Array(1e6).map((_, k) => Math.sin(k * k)), { model: 'sv-n', parameters: { mu: 0, phi: 0.9, sigma: 0.2 }, holdout: 1e6 })",
  'Promise.resolve().then(() => series(5e6))',
])('under a small heap, %s is refused', async (call) => {
  await expectCleanExit(`${PRELUDE} ${call}.catch((e) => console.log(e.code));`, 'LIMIT_EXCEEDED', {
    NODE_OPTIONS: '--max-old-space-size=128',
  });
});

test.each(['', 'await new Promise(setImmediate);'])(
  'a loop of filters keeps its memory level %s',
  async (pause) => {
    await expectCleanExit(
      `${PRELUDE} (async () => {
      let state = v.createFilter({ model: 'sv-t', parameters: { mu: 0, phi: 0.95, sigma: 0.2, nu: 8 } }).save();
      for (const y of series(15000)) { const live = v.createFilter(state); live.update(y); state = live.save(); ${pause} }
      console.log(process.memoryUsage.rss() < 250e6);
    })();`,
      'true',
    );
  },
);

test('a filter that was put away carries on exactly', () => {
  const make = () => createFilter({ model: 'svm-t-lev', parameters: typical('svm-t-lev') });
  const run = (live, between) => [
    live.update(-2),
    between(),
    live.update(1),
    live.valueAtRisk(0.01),
  ];
  expect(run(make(), () => void range(100).map(make))).toEqual(run(make(), () => undefined));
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

test('the zone of millions of days is right', () => {
  expect([1e6, 1e6 + 2000, 1e6 + 4000].map((hits) => trafficLight(hits, 4e6, 0.25))).toEqual([
    'green',
    'yellow',
    'red',
  ]);
});

describe('a series that would cost over 20 fits', () => {
  const calm = simulated('svm-t', 2500);
  const dates = calm.map((_, day) =>
    new Date(Date.UTC(2001, 0, day + 1)).toISOString().slice(0, 10),
  );
  const weak = simulate({
    model: 'sv-n',
    parameters: { mu: 0, phi: 0.3, sigma: 0.02 },
    length: 2500,
    seed: 3,
  }).returns;
  const outcomeOf = async (returns, model) => {
    const code = `${PRELUDE} const { returns, dates } = JSON.parse(require('fs').readFileSync(0));
      v.fit(returns, { model: '${model}', dates }).then((r) => r.warnings, (e) => [e]).then((all) => console.log(all.map((w) => w.code + ' ' + w.message).join()));`;
    return (await node(['--eval', code], { input: JSON.stringify({ returns, dates }), ...within }))
      .stdout;
  };

  test.each(['svm-n-lev', 'svm-vg-lev'])(
    'is stopped, and its date is named, under %s',
    async (model) => {
      for (const returns of [
        calm.with(1200, 1e6),
        calm.map((y, day) => (day < 1200 ? y : 1000 * y)),
      ])
        expect(await outcomeOf(returns, model)).toContain(dates[1200]);
    },
  );

  test('gets a warning if its clustering is weak', async () => {
    expect(await outcomeOf(weak, 'svm-t-lev')).toContain('NO_CLUSTERING');
  });
});

test('JSON that fits in one chunk is still weighed against the heap', async () => {
  await expectCleanExit(
    `${PRELUDE} v.readSeries(Buffer.from(JSON.stringify(Array(450_000).fill(1)))).catch((e) => console.log(e.code));`,
    'LIMIT_EXCEEDED',
    { NODE_OPTIONS: '--max-old-space-size=24' },
  );
});
