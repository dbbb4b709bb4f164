// The service, in a process of its own on loopback, under eight clients.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { createPool } from 'volgrid';
import { simulatedPanel } from '../portfolios/simulated.mjs';
import { COMMAND, medians, ms, RETURNS, show, timed } from './measure.mjs';

const CLIENTS = 8;

/** @type {(each: number, work: (k: number) => Promise<unknown>) => () => Promise<unknown>} */
const load = (each, work) => () =>
  Promise.all(
    Array.from({ length: CLIENTS }, async (_, client) => {
      for (let k = 0; k < each; k++) await work(client * each + k);
    }),
  );

export async function server() {
  const child = spawn(process.execPath, [COMMAND, 'serve', '--port', '0'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [address] = /http\S+/.exec(String(await once(child.stdout, 'data'))) ?? [];
  /** @type {(method: string, path: string, body?: string) => Promise<unknown>} */
  const ask = (method, path, body) =>
    new Promise((resolve, reject) => {
      request(address + path, { method }, (response) => {
        if (response.statusCode !== 200) reject(new Error(`${path} gave ${response.statusCode}.`));
        response.on('end', resolve).resume();
      })
        .on('error', reject)
        .end(body);
    });

  const [pool, series, FITS, BOOKS] = [createPool(), JSON.stringify({ returns: RETURNS }), 5, 30];
  const fits = load(FITS, () => ask('POST', '/fit', series));
  const [bare, served] = await medians([load(FITS, () => pool.fit(RETURNS)), fits], 3);
  await pool.close();

  const panel = simulatedPanel(26, 4000, 1);
  await ask(
    'PUT',
    '/markets/desk',
    JSON.stringify(panel, (_, value) => (value instanceof Float64Array ? [...value] : value)),
  );
  const books = load(BOOKS, (book) => {
    const positions = Object.fromEntries(
      panel.assets.map((asset, k) => [asset, 1e5 * (1 + ((k + book) % 7))]),
    );
    return ask('POST', '/markets/desk/forecast', JSON.stringify({ positions, horizon: 1 }));
  });
  const [asked] = await medians([books], 3);

  const busy = { isOver: false };
  void Promise.all([fits(), books()]).finally(() => (busy.isOver = true));
  const waits = [];
  for (; !busy.isOver; await setTimeout(10)) waits.push(await timed(() => ask('GET', '/health')));
  child.kill();
  show(
    'The service',
    ['', ''],
    [
      ['Fits a second', ((1000 * CLIENTS * FITS) / served).toFixed(1)],
      ['The same, against the bare pool', (bare / served).toFixed(2)],
      ['One-day books a second, of 26 shares', ((1000 * CLIENTS * BOOKS) / asked).toFixed(0)],
      [
        '/health under both, 99th percentile',
        ms(waits.sort((a, b) => a - b)[Math.floor(0.99 * waits.length)]),
      ],
    ],
  );
}
