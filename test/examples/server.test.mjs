import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, expect, test } from 'vitest';
import { fit, forecast } from '../../dist/index.js';
import { buildServer } from '../../examples/server.mjs';
import { simulated, until } from '../support/common.mjs';

const app = buildServer({ workers: 1, maxQueue: 0, timeout: 3_600_000, bodyLimit: 3e6 });
const address = await app.listen({ host: '127.0.0.1', port: 0 });
afterAll(() => app.close());

const returns = simulated('sv-t', 300).with(5, NaN);
const post = (route, body, signal) =>
  fetch(address + route, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal,
  });
const running = async () => (await (await fetch(`${address}/health`)).json()).running;

test('it fits and forecasts as the library does', async () => {
  const result = await (await post('/fit', { returns, options: { model: 'sv-t' } })).json();
  expect(result).toEqual(await fit(returns, { model: 'sv-t' }));
  const expected = await forecast(result, { horizon: 2 });
  for (const source of [{ fit: result }, { returns, model: 'sv-t' }]) {
    expect(await (await post('/forecast', { ...source, options: { horizon: 2 } })).json()).toEqual(
      expected,
    );
  }
});

const levered = await fit(returns, { model: 'sv-t-lev' });
function withRho(rho) {
  const changed = structuredClone(levered);
  changed.posterior.draws.rho.fill(rho);
  return changed;
}

test.each([
  ['/fit', {}, 400, /returns/],
  ['/fit', { returns: ['1'] }, 400, /number/],
  ['/fit', { returns, options: { modle: 'sv-n' } }, 400, /additional/],
  ['/fit', { returns: [1, 2] }, 400, /SERIES_TOO_SHORT/],
  ['/forecast', { fit: {} }, 400, /INVALID_FIT/],
  [
    '/fit',
    { returns, options: { dates: JSON.parse('['.repeat(2000) + ']'.repeat(2000)) } },
    400,
    /nested/,
  ],
  ['/forecast', { fit: withRho(-1 + 1e-16) }, 400, /rho/],
])('bad request %# is refused', async (route, body, status, mentions) => {
  const response = await post(route, body);
  expect([response.status, await response.text()]).toEqual([
    status,
    expect.stringMatching(mentions),
  ]);
});

test('a body over the limit is refused', async () => {
  expect(
    (await app.inject({ method: 'POST', url: '/fit', payload: { returns: 'x'.repeat(4e6) } }))
      .statusCode,
  ).toBe(413);
});

test('it answers 503 while full, and a client that leaves frees its worker', async () => {
  const leave = new AbortController();
  // Minutes of work: a fine level, from an extreme return, on a long series with many draws.
  const slow = {
    returns: simulated('sv-n', 100_000).with(500, 1e5),
    options: { model: 'sv-n-lev', draws: 8192 },
  };
  const abandoned = post('/fit', slow, leave.signal).catch(({ name }) => name);
  await until(async () => (await running()) === 1);
  const refused = await post('/fit', { returns });
  expect([refused.status, refused.headers.get('retry-after'), (await refused.json()).code]).toEqual(
    [503, '1', 'QUEUE_FULL'],
  );
  leave.abort();
  expect(await abandoned).toBe('AbortError');
  await until(async () => (await running()) === 0);
  expect((await post('/fit', { returns })).status).toBe(200);
});

test('it shuts down with a kept-alive and a silent connection, after answering', async () => {
  const own = buildServer({ workers: 1 });
  const url = await own.listen({ host: '127.0.0.1', port: 0 });
  const silent = connect(new URL(url).port, '127.0.0.1').resume();
  const answer = fetch(`${url}/fit`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ returns: simulated('sv-t', 20_000) }),
  });
  await until(async () => (await own.inject('/health')).json().running === 1);
  const closed = Promise.all([own.close(), once(silent, 'close')]);
  expect((await (await answer).json()).model).toBe('svm-t');
  await closed;
}, 30_000);
