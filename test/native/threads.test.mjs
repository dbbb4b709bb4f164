import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { expectCleanExit, PRELUDE } from '../support/child.mjs';
import { scratch } from '../support/common.mjs';

const file = scratch();
const FAR = '{ horizon: 2520, paths: 1e6, levels: [0.01] }';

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
