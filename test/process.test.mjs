// What the package does to the process that hosts it.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { cpuQuota } from '../dist/native/machine.js';
import { ENTRY, node, scratch } from './support/common.mjs';
import { expectCleanExit, inWorker, PRELUDE } from './support/child.mjs';

const file = scratch();
const ENDLESS =
  'v.fit(series(200000), { draws: 262144, signal, onProgress: ({ stage }) => stage === "likelihood" && midway() })';

test('it loads with import and with require, as one copy, and exports only what is meant', async () => {
  const names =
    'VolgridError backtest compare createFilter createPool fit forecast loadFit logLikelihood readSeries residuals saveFit scenarios simulate study toCsv update volatility writeReport';
  await expectCleanExit(
    `import('volgrid').then((m) => console.log(Object.keys(require('volgrid')).filter((k) => m[k] === require('volgrid')[k]).sort().join(' ')))`,
    names,
  );
});

test('it exits cleanly when the addon was loaded only in workers', async () => {
  const worker = inWorker(
    "v.fit(series(500)).then((r) => require('worker_threads').parentPort.postMessage(r.model))",
  );
  await expectCleanExit(
    `let n = 0; for (let i = 0; i < 3; i++) ${worker}.on('message', (m) => ++n === 3 && console.log(m));`,
    'svm-t',
  );
});

test('a worker can be terminated in the middle of a fit', async () => {
  const worker = inWorker(
    `const signal = undefined, midway = () => require('worker_threads').parentPort.postMessage(0); ${ENDLESS}`,
  );
  await expectCleanExit(
    `const w = ${worker}; w.once('message', () => setTimeout(() => w.terminate().then(() => console.log('gone')), 20));`,
    'gone',
  );
});

test('it exits by itself after an abort', async () => {
  await expectCleanExit(
    `${PRELUDE} const c = new AbortController(), { signal } = c, midway = () => setTimeout(() => c.abort(), 5); ${ENDLESS}.catch((e) => console.log(e.code));`,
    'ABORTED',
  );
});

test('process.exit in the middle of a fit is clean', async () => {
  await expectCleanExit(
    `${PRELUDE} const signal = undefined, midway = () => setTimeout(() => { console.log('bye'); process.exit(0); }, 5); ${ENDLESS}`,
    'bye',
  );
});

test.each([
  ['closed', '.then(() => pool.close())'],
  ['left open', ''],
])('it exits by itself with a pool %s', async (_, ending) => {
  await expectCleanExit(
    `${PRELUDE} const pool = v.createPool(); pool.fit(series(300)).then((r) => console.log(r.model))${ending};`,
    'svm-t',
  );
});

test('it exits by itself after MCMC', async () => {
  await expectCleanExit(
    `${PRELUDE} v.fit(series(100), { method: 'mcmc', mcmc: { warmup: 5, iterations: 20 } }).then((r) => console.log(r.method));`,
    'mcmc',
  );
});

test('fits leave even a libuv pool of one free for file work', async () => {
  const code = `${PRELUDE} const c = new AbortController(), { signal } = c, midway = () => {};
    for (let i = 0; i < 12; i++) ${ENDLESS.replace('200000', '20000')}.then(() => console.log('finished first'), () => {});
    require('fs/promises').readFile(${JSON.stringify(ENTRY)}).then(() => { console.log('read'); c.abort(); });`;
  await expectCleanExit(code, 'read', { UV_THREADPOOL_SIZE: '1' });
});

test('installing without GSL stops and prints the command', async () => {
  const { status, stderr } = await node(['scripts/install.mjs'], { env: { PATH: file('') } });
  expect(status).toBe(1);
  expect(stderr).toMatch(/needs GSL[^]*(apt-get install libgsl-dev|brew install gsl)/);
});

test.each([
  ['no limit', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
  [
    'a container',
    { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '150000 100000\n' },
    1.5,
  ],
  [
    'a parent group',
    {
      'proc/self/cgroup': '0::/a/b\n',
      'sys/fs/cgroup/a/cpu.max': '200000 100000\n',
      'sys/fs/cgroup/a/b/cpu.max': 'max 100000\n',
    },
    2,
  ],
  [
    'cgroup v1',
    {
      'proc/self/cgroup': '5:cpuset:/x\n4:cpu,cpuacct:/docker/1\n',
      'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '300000\n',
      'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
    3,
  ],
  ['no cgroups', {}, Infinity],
])('the CPU quota is read for %s', (name, files, cores) => {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(file(`${name}/${path}`)), { recursive: true });
    file(`${name}/${path}`, text);
  }
  expect(cpuQuota(file(name))).toBe(cores);
});
