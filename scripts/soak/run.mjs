// npm run soak [-- minutes]: the service under mixed and hostile load, on loopback.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { availableCores } from '../../dist/native/machine.js';
import { listen } from '../../dist/server/listen.js';
import { median, megabytes, ms, show } from '../bench/measure.mjs';

const MOST_DELAY_MS = 20;
/** The last quarter's memory over the second's; the first is the warm-up. */
const MOST_GROWTH = 1.15;

const minutes = Number(process.argv[2] ?? 10);
let threads = 0;
process.on('worker', () => threads++);
const app = await listen('127.0.0.1', 0, { maxQueue: 4 });
// The load comes from another process, so the delay and the memory here are the server's own.
const clients = fork(new URL('clients.mjs', import.meta.url), [app.address, String(minutes)]);
clients.on('exit', (status) => status === 0 || process.exit(1));
await once(clients, 'message');

const delays = monitorEventLoopDelay({ resolution: 1 });
/** @type {number[]} */
const sizes = [];
const sampler = setInterval(() => sizes.push(process.memoryUsage.rss()), 250);
delays.enable();
const [outcomes] =
  /** @type {[[kind: string, outcome: string, count: number, right: boolean][]]} */ (
    await once(clients, 'message')
  );
delays.disable();
clearInterval(sampler);
await app.close();

const quarters = [0, 1, 2, 3].map((k) =>
  median(sizes.slice((k * sizes.length) / 4, ((k + 1) * sizes.length) / 4)),
);
const delay = delays.percentile(99) / 1e6;
/** @type {[string, string, boolean][]} */
const checks = [
  ['every request is answered as it should be', '', outcomes.every(([, , , right]) => right)],
  ['no worker is lost', `${threads} started`, threads <= availableCores()],
  ['memory is level', quarters.map(megabytes).join(', '), quarters[3] < MOST_GROWTH * quarters[1]],
  ["the event loop's delay, 99th percentile", ms(delay), delay < MOST_DELAY_MS],
];
show(
  'Requests',
  ['kind', 'outcome', 'count', 'right'],
  outcomes.map((row) => row.map(String)),
);
show(
  `After ${minutes} minutes`,
  ['', '', 'holds'],
  checks.map((row) => row.map(String)),
);
process.exitCode = checks.every(([, , holds]) => holds) ? 0 : 1;
