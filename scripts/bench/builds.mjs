// The release's builds against the one compiled here. Each has a process, and they take turns.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { fit, forecast, volatility } from 'volgrid';
import { WORK } from '../release/downloads.mjs';
import { median, ms, RETURNS, show, timed, times } from './measure.mjs';

const BUILDS = {
  local: '',
  prebuilt: join(WORK, `${process.platform}-${process.arch}/volgrid.node`),
  wasm: join(WORK, 'wasm32/volgrid.wasm'),
};

/** One process can be a tenth slower than the next throughout. */
const PROCESSES = 5;
const ROUNDS = 9;
/** For the last turn's threads to stop spinning. */
const REST_MS = 15;

/** @type {Record<string, (result: import('volgrid').Fit) => Promise<unknown>>} */
const CALLS = {
  'fit, svm-t': () => fit(RETURNS),
  'fit, auto on closes': () => fit(RETURNS, { model: 'auto' }),
  volatility: (result) => volatility(result),
  'forecast, ten days': (result) => forecast(result),
};

if (process.send && process.argv[1] === fileURLToPath(import.meta.url)) {
  const result = fit(RETURNS);
  process.on('message', async (name) => {
    await CALLS[String(name)](await result);
    process.send?.('done');
  });
}

export async function builds() {
  if (![BUILDS.prebuilt, BUILDS.wasm].every(existsSync)) {
    console.log('To compare the builds, first make them with "npm run release".\n');
    return;
  }
  const spent = Object.keys(CALLS).map(() =>
    Object.keys(BUILDS).map(() => /** @type {number[]} */ ([])),
  );
  for (let set = 0; set < PROCESSES; set++) {
    const children = Object.values(BUILDS).map((path) =>
      fork(fileURLToPath(import.meta.url), { env: { ...process.env, VOLGRID_ADDON: path } }),
    );
    for (const [call, name] of Object.keys(CALLS).entries()) {
      for (let round = 0; round < ROUNDS; round++) {
        for (const [build, child] of children.entries()) {
          await setTimeout(REST_MS);
          spent[call][build].push(await timed(() => child.send(name) && once(child, 'message')));
        }
      }
    }
    for (const child of children) child.disconnect();
  }
  const rows = Object.keys(CALLS).map((name, call) => {
    const [local, ...others] = spent[call].map(median);
    return [name, ms(local), ...others.map((time) => times(time / local))];
  });
  show('The builds: time, and time against the local build', ['', ...Object.keys(BUILDS)], rows);
}
