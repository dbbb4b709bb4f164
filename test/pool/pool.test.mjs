import { afterEach, expect, test } from 'vitest';
import { backtest, compare, createPool, fit, forecast, volatility } from '../../dist/index.js';
import { checkControl } from '../../dist/native/control.js';
import { Workers } from '../../dist/workers/workers.js';
import {
  ENTRY,
  expectRefusal,
  range,
  ROOT,
  scratch,
  simulated,
  until,
} from '../support/common.mjs';

const file = scratch();
const returns = simulated('svm-t', 400);
/** Hours of work, so a test that waits behind one passes only if it was really stopped. */
const ENDLESS = [simulated('svm-t', 300_000), { draws: 262_144 }];
const pools = [];
const poolOf = (options) => pools[pools.push(createPool(options)) - 1];
afterEach(() => Promise.all(pools.splice(0).map((pool) => pool.close({ force: true }))));

test('every call gives what the plain call gives, with progress', async () => {
  const pool = poolOf({ workers: 2 });
  const fractions = [];
  const changing = [...returns];
  const running = pool.fit(changing, {
    seed: 4,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  changing.fill(0);
  const result = await running;
  expect(result).toEqual(await fit(returns, { seed: 4 }));
  expect(fractions.at(-1)).toBe(1);
  expect(await pool.forecast(result, { horizon: 2 })).toEqual(
    await forecast(result, { horizon: 2 }),
  );
  expect(await pool.volatility(result)).toEqual(await volatility(result));
  for (const [name, call, options] of [
    ['backtest', backtest, { refitEvery: 50 }],
    ['compare', compare, { models: ['sv-n', 'sv-t'] }],
    ['fit', fit, { method: 'mcmc', mcmc: { warmup: 5, iterations: 20 } }],
  ]) {
    expect(await pool[name](returns, options)).toEqual(await call(returns, options));
  }
});

test('errors keep their class and code', async () => {
  const pool = poolOf({ workers: 1 });
  await expectRefusal(() => pool.fit([1, 2]), 'SERIES_TOO_SHORT');
  await expectRefusal(() => pool.fit(returns, { modle: 'sv-n' }), 'INVALID_OPTION', /modle/);
  await expectRefusal(() => pool.fit(returns, { priors: () => 1 }), 'INVALID_OPTION', /plain data/);
  await expectRefusal(() => createPool({ workers: 0 }), 'INVALID_OPTION', /workers/);
});

test('a full queue refuses, and an abort frees a place in it or a worker', async () => {
  const pool = poolOf({ workers: 1, maxQueue: 1 });
  const [first, second] = [new AbortController(), new AbortController()];
  let started = false;
  const running = pool.fit(ENDLESS[0], {
    ...ENDLESS[1],
    signal: first.signal,
    onProgress: () => (started = true),
  });
  const waiting = pool.fit(returns, { signal: second.signal });
  await expectRefusal(() => pool.fit(returns), 'QUEUE_FULL');
  second.abort();
  await expectRefusal(() => waiting, 'ABORTED');
  const next = pool.fit(returns);
  await until(() => started);
  expect([pool.running, pool.queued]).toEqual([1, 1]);
  first.abort();
  await expectRefusal(() => running, 'ABORTED');
  expect((await next).model).toBe('svm-t');
});

test('a time-out frees the worker', async () => {
  const pool = poolOf({ workers: 1 });
  await expectRefusal(
    () => pool.fit(ENDLESS[0], { ...ENDLESS[1], timeout: 300 }),
    'TIMEOUT',
    /300 ms/,
  );
  expect((await pool.fit(returns)).model).toBe('svm-t');
});

test('close lets accepted calls finish, and force stops them', async () => {
  const [gentle, forced] = [poolOf({ workers: 1 }), poolOf({ workers: 1 })];
  const accepted = Promise.all([gentle.fit(returns), gentle.fit(returns)]);
  const closing = gentle.close();
  await expectRefusal(() => gentle.fit(returns), 'POOL_CLOSED');
  await closing;
  expect(await accepted).toHaveLength(2);
  const stopped = [0, 1].map(() => forced.fit(...ENDLESS).catch(({ code }) => code));
  await forced.close({ force: true });
  expect(await Promise.all(stopped)).toEqual(['POOL_CLOSED', 'POOL_CLOSED']);
});

test.each([
  ['exits', 'process.exit(1)', 'WORKER_DIED'],
  ['throws', "setTimeout(() => { throw new Error('boom') })", 'WORKER_DIED'],
  ['hangs', 'for (;;);', 'TIMEOUT'],
])('a worker that %s fails its own task alone, and is replaced', async (name, fault, code) => {
  const task = {
    exportName: 'task',
    file: file(
      `${name}.cjs`,
      `exports.task = require(${JSON.stringify(`${ROOT}dist/workers/task.js`)}).defineTask('', '', async (input) => { if (input) return input; ${fault}; await new Promise(() => {}); });`,
    ),
  };
  const workers = new Workers(1, 5);
  const run = (input, limits) =>
    workers.run(task, input, checkControl({}), limits).catch((error) => error.code);
  expect(
    await Promise.all([
      run('before'),
      run('', code === 'TIMEOUT' ? { timeout: 200 } : {}),
      run('after'),
    ]),
  ).toEqual(['before', code, 'after']);
  await workers.close(false);
});

test.each(['finishes', 'is stopped'])(
  "denormal numbers still work on a worker's thread after the kernel %s there",
  async (ending) => {
    const task = {
      exportName: 'task',
      file: file(
        'denormals.cjs',
        `const { fit } = require(${JSON.stringify(ENTRY)});
        exports.task = require(${JSON.stringify(`${ROOT}dist/workers/task.js`)}).defineTask('', '', async (input, { signal }) => {
          if (input) await fit(input[0], { ...input[1], signal });
          return [require('worker_threads').threadId, Number('1e-310') / 2];
        });`,
      ),
    };
    const workers = new Workers(1, 5);
    const run = (input, limits) => workers.run(task, input, checkControl({}), limits);
    const [thread] = await run();
    if (ending === 'finishes') await run([returns]);
    else await expectRefusal(() => run(ENDLESS, { timeout: 500 }), 'TIMEOUT');
    expect(await run()).toEqual([thread, 5e-311]);
    await workers.close(false);
  },
);

test('fitMany yields each result or failure, however small the queue', async () => {
  const pool = poolOf({ workers: 2, maxQueue: 0 });
  const outcomes = [];
  const series = [
    returns,
    { id: 'short', returns: [1, 2] },
    { id: 'own', returns, options: { model: 'sv-t' } },
    'junk',
    ...range(4).map(() => returns),
  ];
  for await (const outcome of pool.fitMany(series, { model: 'sv-n' }))
    outcomes[outcome.index] = outcome;
  expect(
    outcomes.slice(0, 5).map(({ id, result, error }) => [id, result?.model ?? error.code]),
  ).toEqual([
    [undefined, 'sv-n'],
    ['short', 'SERIES_TOO_SHORT'],
    ['own', 'sv-t'],
    [undefined, 'INVALID_SERIES'],
    [undefined, 'sv-n'],
  ]);
  expect(outcomes).toHaveLength(8);
});

test('fitMany does not wait for a slow series, takes only what its reader has room for, and stops with it', async () => {
  const pool = poolOf({ workers: 2 });
  let taken = 0;
  let closed = false;
  async function* source() {
    try {
      yield { returns: ENDLESS[0], options: ENDLESS[1] };
      for (; ; taken++) yield returns;
    } finally {
      closed = true;
    }
  }
  for await (const { index } of pool.fitMany(source(), { model: 'sv-n' })) {
    expect(index).toBe(1);
    await until(() => pool.running === 1);
    expect(taken).toBeLessThanOrEqual(3);
    break;
  }
  await until(() => pool.running === 0 && closed);
});

test('an abort ends fitMany even while its source is idle', async () => {
  const stop = new AbortController();
  const idle = {
    [Symbol.asyncIterator]: () => ({ next: () => (stop.abort(), new Promise(() => {})) }),
  };
  await expectRefusal(
    () => poolOf({ workers: 1 }).fitMany(idle, { signal: stop.signal }).next(),
    'ABORTED',
  );
});

test('disposing of a pool finishes its calls and closes it', async () => {
  const pool = createPool({ workers: 1 });
  const returns = simulated('sv-n', 300);
  const [result] = await Promise.all([
    pool.fit(returns, { model: 'sv-n' }),
    pool[Symbol.asyncDispose](),
  ]);
  expect(result.model).toBe('sv-n');
  await expect(pool.fit(returns)).rejects.toMatchObject({ code: 'POOL_CLOSED' });
});
