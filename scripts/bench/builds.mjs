// The release's builds against the one compiled here. Each has a process, and they take turns.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fit, forecast, volatility } from 'volgrid';
import { WORK } from '../release/downloads.mjs';
import { medians, ms, RETURNS, show, times } from './measure.mjs';

const BUILDS = {
  local: '',
  prebuilt: join(WORK, `${process.platform}-${process.arch}/volgrid.node`),
  wasm: join(WORK, 'wasm32/volgrid.wasm'),
};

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
  const children = Object.values(BUILDS).map((path) =>
    fork(fileURLToPath(import.meta.url), { env: { ...process.env, VOLGRID_ADDON: path } }),
  );
  const rows = [];
  for (const name of Object.keys(CALLS)) {
    const [local, ...others] = await medians(
      children.map((child) => () => child.send(name) && once(child, 'message')),
      31,
    );
    rows.push([name, ms(local), ...others.map((time) => times(time / local))]);
  }
  for (const child of children) child.disconnect();
  show('The builds: time, and time against the local build', ['', ...Object.keys(BUILDS)], rows);
}
