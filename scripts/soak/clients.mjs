// The soak's clients. They know only the address that run.mjs has opened on loopback.
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fit } from 'volgrid';
import { Random } from '../../dist/math/random.js';
import { RETURNS } from '../bench/measure.mjs';

const [address, minutes] = process.argv.slice(2);
const CLIENTS = 8;
/** Longer than the server's own time-out. */
const PATIENCE_MS = 90_000;
/** By its code, since a worker's death has the same status. */
const FULL = 'QUEUE_FULL';

const short = RETURNS.slice(-1000);
const saved = await fit(short);
const returns = RETURNS.slice(-2500);

/** @type {(name: string, share: number, route: string, body: unknown, right: (number | string)[], leaves?: boolean) => Kind} */
const kind = (name, share, route, body, right, leaves = false) => ({
  name,
  share,
  route,
  right,
  leaves,
  body: Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)),
});
/** @typedef {{ name: string, share: number, route: string, body: Buffer, right: (number | string)[], leaves: boolean }} Kind */

const prices = readFileSync(new URL('../../sample-panel.csv', import.meta.url), 'utf8');
const early = prices.split('\n').slice(0, -30).join('\n');
await fetch(`${address}/markets/desk`, { method: 'PUT', body: early });
const positions = { BANK: 2e6, OIL: -5e5 };

const KINDS = [
  kind('market', 1, 'PUT /markets/desk', early, [200, FULL]),
  kind('new days', 1, '/markets/desk/days', prices, [200, FULL]),
  kind('book', 8, '/markets/desk/forecast', { positions }, [200, FULL]),
  kind('stress', 2, '/markets/desk/forecast', { positions, horizon: 1, given: { OIL: -5 } }, [
    200,
    FULL,
  ]),
  kind(
    'abandoned backtest',
    1,
    '/markets/desk/backtest',
    { books: { positions } },
    ['left', 200, FULL],
    true,
  ),
  kind('fit', 8, '/fit', { returns }, [200, FULL]),
  kind('auto', 3, '/fit', { returns: short, options: { model: 'auto' } }, [200, FULL]),
  kind('forecast', 6, '/forecast', { fit: saved }, [200, FULL]),
  kind(
    'abandoned',
    3,
    '/forecast',
    { fit: saved, options: { horizon: 250 } },
    ['left', 200, FULL],
    true,
  ),
  // The server may hang up on a body that is still being sent.
  kind('oversized', 1, '/fit', { returns: 'x'.repeat(5e6) }, [413, 'EPIPE', 'ECONNRESET']),
  kind('malformed', 1, '/fit', '{"returns": [1,', [400]),
  kind('constant', 1, '/fit', { returns: short.map(() => 0) }, [400, FULL]),
  kind(
    'bad tick',
    1,
    '/fit',
    { returns: returns.with(1200, 1e6), options: { model: 'svm-n-lev' } },
    [200, 400, FULL],
  ),
  kind(
    'changed units',
    1,
    '/fit',
    {
      returns: short.map((y, day) => (day < 500 ? y : 1000 * y)),
      options: { model: 'svm-vg-lev' },
    },
    [200, 400, FULL],
  ),
].flatMap((each) => Array.from({ length: each.share }, () => each));

const ignore = () => undefined;

/** @type {(kind: Kind, patience: number) => Promise<number | string>} */
const ask = ({ route, body, leaves }, patience) =>
  new Promise((resolve) => {
    const options = {
      method: route.startsWith('PUT') ? 'PUT' : 'POST',
      headers: { 'content-type': 'application/json' },
      signal: AbortSignal.timeout(patience),
    };
    /** @type {(error: NodeJS.ErrnoException) => void} */
    const failed = (error) =>
      resolve(
        options.signal.aborted ? (leaves ? 'left' : 'no answer') : (error.code ?? error.message),
      );
    request(address + route.replace('PUT ', ''), options, (response) => {
      const { statusCode = 0 } = response;
      text(response).then(
        (said) => resolve(statusCode === 503 ? JSON.parse(said).code : statusCode),
        failed,
      );
    })
      .on('error', failed)
      // After an early answer, Node leaves a failed write of the rest to the socket.
      .on('socket', (socket) => socket.off('error', ignore).on('error', ignore))
      .end(body);
  });

/** @type {Map<string, [string, string, number, boolean]>} */
const tally = new Map();
const end = performance.now() + 60_000 * Number(minutes);

/** @type {(_: unknown, seed: number) => Promise<void>} */
async function client(_, seed) {
  const random = new Random(seed);
  while (performance.now() < end) {
    const chosen = KINDS[Math.floor(random.uniform() * KINDS.length)];
    const outcome = await ask(
      chosen,
      chosen.leaves ? Math.ceil(400 * random.uniform()) : PATIENCE_MS,
    );
    const key = `${chosen.name} ${outcome}`;
    tally.set(key, [
      chosen.name,
      String(outcome),
      (tally.get(key)?.[2] ?? 0) + 1,
      chosen.right.includes(outcome),
    ]);
    if (outcome === FULL) await sleep(200);
  }
}

process.send?.('ready');
await Promise.all(Array.from({ length: CLIENTS }, client));
process.send?.([...tally.values()].sort(), () => process.exit());
