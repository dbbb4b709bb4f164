import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import Fastify from 'fastify';
import { afterAll, describe, expect, test } from 'vitest';
import { fit, forecast } from '../../dist/index.js';
import * as portfolio from '../../dist/portfolio/index.js';
import { createService } from '../../dist/server/index.js';
import { COMMAND, node, ROOT, scratch, simulated, until, volgrid } from '../support/common.mjs';
import { mapped, pricesOf, simulatedPanel, wideFile } from '../support/panels.mjs';
import { clientOf, documented } from '../support/service.mjs';

const file = scratch();
function serving(options) {
  const service = createService({ workers: 1, ...options });
  afterAll(() => service.close());
  return clientOf(service);
}
const lines = [];
const call = serving({ workers: 2, bodyLimit: 3e6, log: (line) => lines.push(line) });
const HTML = { headers: { accept: 'text/html' } };

const returns = simulated('sv-t', 300).with(5, NaN);
const simulatedMarket = simulatedPanel(3, 400, 2);
const prices = mapped(simulatedMarket.returns, (column) => pricesOf(column));
const pricesUpTo = (end) => wideFile(simulatedMarket.dates.slice(0, end), prices);
const BOOK = { positions: { A1: 100, A2: -30 }, horizon: 2, paths: 20_000 };
// Minutes of work: a fine grid, from an extreme return, on a long series with many draws.
const SLOW = {
  returns: simulated('sv-n', 100_000).with(500, 1e5),
  options: { model: 'sv-n-lev', draws: 8192 },
};

describe('one series', () => {
  test('is fitted and forecast as the library does it', async () => {
    const { body: result } = await call('POST', '/fit', { returns, options: { model: 'sv-t' } });
    expect(result).toEqual(await fit(returns, { model: 'sv-t' }));
    const expected = await forecast(result, { horizon: 2 });
    for (const source of [{ fit: result }, { returns, model: 'sv-t' }])
      expect(
        (await call('POST', '/forecast', { ...source, options: { horizon: 2 } })).body,
      ).toEqual(expected);
  });

  test('is read from a file, and gets its risk in money and its backtest', async () => {
    const { body: read } = await call('POST', '/read/series?column=A2', pricesUpTo(400));
    const options = { horizon: 1, position: 1e6, side: 'short' };
    const expected = await forecast(
      await fit(read.returns, { dates: read.dates, units: 'percent' }),
      options,
    );
    expect((await call('POST', '/forecast', { ...read, options })).body).toEqual(expected);
    expect(
      (await call('POST', '/backtest', { ...read, options: { holdout: 50 } })).body.observations,
    ).toBe(50);
  });
});

describe.each([
  ['in memory', {}],
  ['in a folder', { data: file('markets') }],
])('a market %s', (_, options) => {
  const own = serving({ workers: 2, maxMarkets: 2, ...options });

  test("is uploaded, updated and asked, with the library's figures", async () => {
    expect((await own('PUT', '/markets/desk', pricesUpTo(390))).body).toMatchObject({
      assets: ['A1', 'A2', 'A3'],
      days: 389,
    });
    const early = await portfolio.fit(await portfolio.readPanel(pricesUpTo(390)));
    const late = await portfolio.update(early, await portfolio.readPanel(pricesUpTo(400)));
    const expected = [await portfolio.forecast(early, BOOK), await portfolio.forecast(late, BOOK)];
    const ask = async () => (await own('POST', '/markets/desk/forecast', BOOK)).body;
    expect(await ask()).toEqual(expected[0]);
    let isDone = false;
    // The older download comes last, and must lose nothing.
    const updates = Promise.all(
      [400, 395].map((end) => own('POST', '/markets/desk/days', pricesUpTo(end))),
    ).finally(() => (isDone = true));
    while (!isDone) expect(expected).toContainEqual(await ask());
    expect((await updates).map(({ status }) => status)).toEqual([200, 200]);
    expect(await Promise.all([ask(), ask()])).toEqual([expected[1], expected[1]]);
    expect((await own('GET', '/markets/desk')).body.lastDate).toBe(simulatedMarket.dates.at(-1));
  });

  test('stays as it was after a bad upload', async () => {
    expect((await own('PUT', '/markets/desk', 'no,prices')).status).toBe(400);
    expect((await own('GET', '/markets/desk')).body.days).toBe(399);
  });

  test('counts against the limit, to which a temporary one gives way', async () => {
    const panel = { returns: { A1: [null, ...simulatedMarket.returns.A1] }, units: 'percent' };
    for (const path of ['/markets/page?temporary=true', '/markets/second'])
      expect((await own('PUT', path, panel)).status).toBe(200);
    expect((await own('PUT', '/markets/third', panel)).status).toBe(409);
    expect((await own('GET', '/markets')).body).toEqual({
      markets: [{ name: 'desk' }, { name: 'second' }],
    });
    expect((await own('DELETE', '/markets/second')).status).toBe(200);
    expect((await own('GET', '/markets/second')).status).toBe(404);
  });
});

describe('a market', () => {
  const HOSTILE = '<img src=x>';

  test('takes rates beside its prices, and remembers its currencies', async () => {
    const formUpTo = (end) => {
      const form = new FormData();
      form.set(
        'prices',
        new Blob([
          wideFile(simulatedMarket.dates.slice(0, end), { [HOSTILE]: prices.A1, A2: prices.A2 }),
        ]),
      );
      form.set(
        'rates',
        new Blob([
          wideFile(simulatedMarket.dates, { EURUSD: prices.A3.map((price) => price / 100) }),
        ]),
      );
      return form;
    };
    await call(
      'PUT',
      '/markets/world?currency=USD&currencies=A2=EUR&currencies=USD=USD',
      formUpTo(395),
    );
    const { body } = await call('POST', '/markets/world/days', formUpTo(400));
    expect(body.lastPrices.A2).toBeCloseTo((prices.A2.at(-1) * prices.A3.at(-1)) / 100, 8);
  });

  test("values a broker's file, backtests it and writes its report", async () => {
    const { body: positions } = await call(
      'POST',
      '/read/book',
      `ticker,shares\n${HOSTILE},10\nA2,5`,
    );
    const tested = { books: { mine: positions }, holdout: 30, paths: 2000 };
    expect(
      (await call('POST', '/markets/world/backtest', tested)).body.books.mine.observations,
    ).toBe(30);
    const { body: report } = await call('POST', '/markets/world/backtest', tested, HTML);
    expect(report).toMatch(/chance that the book loses.*VaR was broken/s);
    expect([report.includes(HOSTILE), report.includes('&#60;img')]).toEqual([false, true]);
    expect((await call('GET', '/markets/world/progress')).body).toEqual({
      stage: null,
      fraction: null,
    });
  });

  const formWithOption = new FormData();
  formWithOption.set('prices', new Blob([pricesUpTo(400)]));
  formWithOption.set('currency', 'EUR');
  const unclearPrices = wideFile(simulatedMarket.dates, {
    A1: prices.A1.map((_, day) => Math.sin(day / 40)),
  });
  const secret = file('secret.csv', 'asset,position\nA2,77');
  test.each([
    ['POST /fit', {}, 400, /returns/],
    ['POST /fit', '{"returns": [1,', 400, /not JSON/],
    ['POST /fit', { returns: ['1'] }, 400, /number/],
    ['POST /fit', { returns, options: { modle: 'sv-n' } }, 400, /modle/],
    ['POST /fit', { returns, options: { method: 'mcmc' } }, 400, /method/],
    ['POST /fit', { returns, options: { draws: 1e5 } }, 400, /8192 at most/],
    ['POST /fit', { returns: [1, 2] }, 400, /SERIES_TOO_SHORT/],
    [
      'POST /fit',
      { returns, options: { dates: JSON.parse('['.repeat(2000) + ']'.repeat(2000)) } },
      400,
      /nested/,
    ],
    ['POST /fit', { returns: 'x'.repeat(4e6) }, 413, /BODY_TOO_LARGE/],
    ['POST /forecast', { fit: {} }, 400, /INVALID_FIT/],
    ['POST /forecast', {}, 400, /fit or returns/],
    ['POST /markets/world/forecast', { positions: secret }, 400, /object for positions/],
    ['POST /markets/world/backtest', { books: { mine: secret } }, 400, /object for books.mine/],
    [`POST /markets/world/days?rates=${secret}`, pricesUpTo(400), 400, /rates.*the query/],
    ['POST /forecast', { fit: {}, units: 'decimal' }, 400, /its own units/],
    ['PUT /markets/x?currency=EUR', { returns: { returns } }, 400, /currency cannot apply/],
    ['PUT /markets/x?currency=EUR&currency=USD', pricesUpTo(400), 400, /given once/],
    ['PUT /markets/x', formWithOption, 400, /options in the query/],
    ['PUT /markets/world?temporary=true', pricesUpTo(400), 409, /cannot replace world/],
    ['POST /markets/none/forecast', BOOK, 404, /no market called none/],
    ['PUT /markets/..%2Fout', pricesUpTo(400), 400, /cannot name a market/],
    [
      'POST /read/book',
      'ticker,left,right\nA,1,2',
      400,
      /"option":"amount","choices":\["left","right"\]/,
    ],
    ['POST /read/book', 'ticker,left,left\nA,1,2', 400, /"choices":\["2","3"\]/],
    ['PUT /markets/x', unclearPrices, 400, /No asset.*"option":"input"/],
    [
      'POST /markets/world/forecast',
      { positions: { GONE: 1 } },
      400,
      /"option":"unknown","choices":\["skip"\]/,
    ],
    ['GET /etc/passwd', undefined, 404, /NOT_FOUND/],
  ])('refuses %s, case %#', async (route, body, status, mentions) => {
    const reply = await call(...route.split(' '), body);
    expect([reply.status, JSON.stringify(reply.body)]).toEqual([
      status,
      expect.stringMatching(mentions),
    ]);
  });
});

describe('access', () => {
  const guarded = serving({ token: 's3cret' });
  const named = serving({ hosts: ['risk.test'] });
  const bearer = { authorization: 'Bearer s3cret' };

  test.each([
    [call, { origin: 'http://localhost' }, 200],
    [call, { origin: 'http://localhost:8080' }, 403],
    [call, { origin: 'https://other.test' }, 403],
    [call, { origin: 'null' }, 403],
    [call, { host: 'other.test', origin: 'http://other.test' }, 403],
    [call, { host: '127.0.0.1.other.test' }, 403],
    [named, { host: 'risk.test', origin: 'https://risk.test' }, 200],
    [guarded, {}, 401],
    [guarded, { authorization: 'Bearer s3cre' }, 401],
    [guarded, { ...bearer, host: 'risk.test' }, 200],
    [guarded, { ...bearer, origin: 'https://other.test' }, 403],
  ])('case %#', async (own, headers, status) => {
    expect((await own('GET', '/markets', undefined, { headers })).status).toBe(status);
  });

  const own = serving({ data: file('') });
  test("a market cannot replace or remove the folder's other files", async () => {
    file('notes.json', '{"mine":1}');
    expect([
      (await own('PUT', '/markets/notes', pricesUpTo(400))).status,
      (await own('DELETE', '/markets/notes')).status,
    ]).toEqual([409, 404]);
    expect(readFileSync(file('notes.json'), 'utf8')).toBe('{"mine":1}');
  });

  test('a damaged market is no fault of the caller, who is not told where it is kept', async () => {
    await own('PUT', '/markets/cut', pricesUpTo(400));
    file('cut.json', readFileSync(file('cut.json')).subarray(0, 5000));
    const { status, body } = await own('GET', '/markets/cut');
    expect([status, body.message]).toEqual([500, expect.stringMatching(/^cut\.json .*again/)]);
    expect((await own('PUT', '/markets/cut', pricesUpTo(400))).status).toBe(200);
  });

  test('each request has one line in the log, whatever its path', async () => {
    await call('GET', '/a%0Ab?token=x');
    expect(lines.at(-1)).toMatch(/^\d{4}-\S+ GET \/a%0Ab 404 \d+ ms$/);
  });
});

describe('under load', () => {
  const [full, hasty] = [serving({ maxQueue: 0, timeout: 3_600_000 }), serving({ timeout: 50 })];

  test('it answers 503 while full, and a client that leaves frees its worker', async () => {
    const leave = new AbortController();
    const running = async () => (await full('GET', '/health')).body.running;
    const abandoned = full('POST', '/fit', SLOW, { signal: leave.signal });
    await until(async () => (await running()) === 1);
    const { status, headers, body } = await full('PUT', '/markets/desk', pricesUpTo(400));
    expect([status, headers.get('retry-after'), body.code]).toEqual([503, '1', 'QUEUE_FULL']);
    leave.abort();
    expect((await abandoned).status).toBe(499);
    await until(async () => (await running()) === 0);
    expect((await full('POST', '/fit', { returns })).status).toBe(200);
  });

  test('a market that runs out of time is not made', async () => {
    const wide = simulatedPanel(60, 1500, 1);
    expect(
      (
        await hasty(
          'PUT',
          '/markets/wide',
          wideFile(
            wide.dates,
            mapped(wide.returns, (column) => pricesOf(column)),
          ),
        )
      ).status,
    ).toBe(504);
    expect((await hasty('GET', '/markets')).body.markets).toEqual([]);
  });
});

describe('volgrid serve', () => {
  async function started(...flags) {
    const child = spawn(
      process.execPath,
      [COMMAND, 'serve', '--port', '0', '--workers', '1', ...flags],
      { stdio: ['ignore', 'pipe', 'ignore'] },
    );
    const [address] = /http\S+/.exec(await once(child.stdout, 'data'));
    return { child, address, own: clientOf(address) };
  }

  test('keeps its markets through a kill, and sees what the command adds', async () => {
    const first = await started('--data', file('kept'));
    await first.own('PUT', '/markets/desk', pricesUpTo(390));
    first.child.kill('SIGKILL');
    const { child, own } = await started('--data', file('kept'));
    expect((await own('GET', '/markets/desk')).body.days).toBe(389);
    const saved = file('kept/desk.json');
    await volgrid([
      'portfolio',
      'update',
      saved,
      file('prices.csv', pricesUpTo(400)),
      '--out',
      saved,
    ]);
    expect((await own('GET', '/markets/desk')).body.days).toBe(399);
    expect(readdirSync(file('kept'))).toEqual(['desk.json']);
    child.kill();
  });

  test('frees the worker of a client that hangs up, and on SIGTERM answers what it has in hand', async () => {
    const { child, address, own } = await started();
    const hasRunning = (count) =>
      until(async () => (await own('GET', '/health')).body.running === count);
    const leave = new AbortController();
    own('POST', '/fit', SLOW, { signal: leave.signal }).catch(() => {});
    await hasRunning(1);
    leave.abort();
    await hasRunning(0);
    connect(new URL(address).port, '127.0.0.1').resume();
    const answer = own('POST', '/fit', { returns: simulated('sv-t', 20_000) });
    await hasRunning(1);
    child.kill('SIGTERM');
    const ended = once(child, 'exit');
    expect([(await answer).status, await ended]).toEqual([200, [0, null]]);
  });

  test('refuses another address without a token', async () => {
    expect(
      await volgrid(['serve', '--host', '0.0.0.0'], { env: { VOLGRID_TOKEN: '' } }),
    ).toMatchObject({ status: 2, stderr: expect.stringContaining('VOLGRID_TOKEN') });
  });

  test('is not loaded for other calls', async () => {
    const probe = file(
      'probe.cjs',
      "process.on('exit', () => console.error(Object.keys(require.cache).filter((path) => /hono|dist.server/.test(path)).length))",
    );
    for (const args of [
      [COMMAND, 'simulate'],
      [join(ROOT, 'dist/index.js')],
      [join(ROOT, 'dist/portfolio/index.js')],
    ])
      expect((await node(['--require', probe, ...args])).stderr).toMatch(/(^|\n)0\n$/);
  });
});

test('it mounts in Express and in Fastify, as the manual shows', async () => {
  const service = createService({ workers: 1 });
  const first = express().use('/risk', service.listener).use(express.json()).listen(0, '127.0.0.1');
  await once(first, 'listening');
  const second = Fastify({ forceCloseConnections: true });
  second.addHook('onRequest', (request, reply, next) => {
    if (!request.url.startsWith('/risk/')) return next();
    reply.hijack();
    request.raw.url = request.url.slice('/risk'.length);
    service.listener(request.raw, reply.raw);
  });
  for (const address of [
    `http://127.0.0.1:${first.address().port}`,
    await second.listen({ host: '127.0.0.1', port: 0 }),
  ])
    expect((await clientOf(`${address}/risk`)('POST', '/fit', { returns })).body.model).toBe(
      'svm-t',
    );
  await Promise.all([service.close(), second.close(), first.close()]);
});

test('every operation of the OpenAPI document has been checked against a real reply', async () => {
  const { paths } = (await call('GET', '/openapi.json')).body;
  const all = Object.entries(paths).flatMap(([path, own]) =>
    Object.keys(own).flatMap((method) => (method === 'parameters' ? [] : `${method} ${path}`)),
  );
  expect([...documented].sort()).toEqual(all.sort());
});
