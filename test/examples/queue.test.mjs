import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue, Worker } from 'bullmq';
import { afterAll, expect, test } from 'vitest';
import { processJob } from '../../dist/bullmq.js';
import { backtest, fit } from '../../dist/index.js';
import * as portfolio from '../../dist/portfolio/index.js';
import {
  node,
  PRICES,
  range,
  realSeries,
  ROOT,
  scratch,
  simulated,
  until,
} from '../support/common.mjs';
import { SAMPLE_PANEL } from '../support/panels.mjs';

const file = scratch();
const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');

const env = { REDIS_HOST: '127.0.0.1', REDIS_PORT: String(port), LOCK_MS: '2000' };
const children = [];
function start(command, args) {
  const child = spawn(command, args, {
    cwd: ROOT,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  child.log = '';
  child.stdout.on('data', (text) => (child.log += text));
  return children[children.push(child) - 1];
}
const startWorker = () => start(process.execPath, ['examples/queue-worker.mjs']);

const redis = start('redis-server', [
  '--bind',
  '127.0.0.1',
  '--port',
  String(port),
  '--save',
  '',
  '--dir',
  file(''),
]);
await until(() => redis.log.includes('Ready to accept'));
const queue = new Queue('volgrid', { connection: { host: '127.0.0.1', port } });
afterAll(async () => {
  await queue.close();
  for (const child of children.reverse()) child.kill('SIGKILL');
});

async function finished({ id }) {
  await until(async () => ['completed', 'failed'].includes(await queue.getJobState(id)));
  return queue.getJob(id);
}

test('every job completes with the local result, though one of two workers is killed mid-job', async () => {
  const long = { returns: simulated('svm-t', 20_000), options: { draws: 4096 } };
  const doomed = startWorker();
  const victim = await queue.add('fit', long);
  await until(() => doomed.log.includes(`started ${victim.id}`));
  // Frozen at once, so that it cannot finish before it is killed.
  doomed.kill('SIGSTOP');
  const survivor = startWorker();
  const real = await realSeries();
  const work = [
    ...range(5).map((seed) => [
      'fit',
      fit,
      { returns: simulated('svm-t', 500, seed).with(3, NaN), options: { seed } },
    ]),
    [
      'fit',
      fit,
      {
        returns: real.returns.slice(0, 400),
        options: { model: 'auto', ranges: real.ranges.slice(0, 400).with(3, NaN) },
      },
    ],
    [
      'backtest',
      backtest,
      { returns: simulated('sv-n', 500), options: { model: 'sv-n', refitEvery: 50 } },
    ],
  ];
  const jobs = await Promise.all(work.map(([name, , data]) => queue.add(name, data)));
  doomed.kill('SIGKILL');

  for (const [k, [, local, { returns, options }]] of work.entries())
    expect((await finished(jobs[k])).returnvalue).toEqual(await local(returns, options));
  expect((await finished(jobs.at(-1))).progress).toEqual({ stage: 'done', fraction: 1 });
  expect((await finished(victim)).returnvalue).toEqual(await fit(long.returns, long.options));
  expect(survivor.log).toContain(`started ${victim.id}\n`);
});

test.each([
  ['fit', { returns: [1, 2] }, /^SERIES_TOO_SHORT/],
  ['fit', { returns: 'none' }, /^INVALID_SERIES/],
  ['guess', { returns: [] }, /^INVALID_OPTION/],
])('bad input %# fails once, without retries', async (name, data, reason) => {
  if (children.length === 1) startWorker();
  expect(await finished(await queue.add(name, data, { attempts: 5 }))).toMatchObject({
    attemptsMade: 1,
    failedReason: expect.stringMatching(reason),
  });
});

test('the example submits a file and prints its fit', async () => {
  if (children.length === 1) startWorker();
  const { stdout, status } = await node(['examples/queue-submit.mjs', PRICES], { env });
  expect([status, JSON.parse(stdout).estimate.phi]).toEqual([0, expect.closeTo(0.98, 1)]);
});

test("the example fits a panel's assets on the workers, as this process would", async () => {
  if (children.length === 1) startWorker();
  const done = await node(['examples/queue-portfolio.mjs', SAMPLE_PANEL, file('market.json')], {
    env,
  });
  expect(done).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(await portfolio.loadFit(file('market.json'))).toEqual(
    await portfolio.fit(await portfolio.readPanel(SAMPLE_PANEL)),
  );
});

test('a cancelled job is not retried', async () => {
  const connection = { host: '127.0.0.1', port };
  const own = new Queue('cancelled', { connection });
  const worker = new Worker('cancelled', processJob, { connection });
  worker.on('progress', ({ id }) => worker.cancelJob(id));
  const data = { returns: simulated('svm-t', 50_000), options: { draws: 65_536 } };
  const job = await own.add('fit', data, { attempts: 3 });
  await until(async () => (await job.getState()) === 'failed');
  expect(await own.getJob(job.id)).toMatchObject({
    attemptsMade: 1,
    failedReason: expect.stringMatching(/^ABORTED/),
  });
  await Promise.all([worker.close(), own.close()]);
});
