import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, ROOT } from '../support/common.mjs';

const own = (path) => `require(${JSON.stringify(join(ROOT, path))})`;

// 2 assets by 10 days by a million paths take 80 MB.
const BOOK = `const p = ${own('dist/portfolio/index.js')};
  const book = async () => {
    const market = await p.loadFit(${JSON.stringify(join(ROOT, 'test/fixtures/portfolio-v2.json'))});
    const positions = { [market.assets[0]]: 1 };
    await p.forecast(market, { positions, horizon: 10, paths: 1e6, levels: [0.01] });
  };`;
const MEGABYTES = 'process.memoryUsage.rss() / 1e6';

async function printedBy(code) {
  const { status, stdout, stderr } = await node(['--expose-gc', '--eval', code]);
  expect([status, stderr]).toEqual([0, '']);
  return Number(stdout);
}

test("a market's paths go when it is collected, even in a worker whose last task was stopped", async () => {
  const growth = await printedBy(`${BOOK}
    const round = async () => {
      ${own('dist/native/serving.js')}.serveUntil(globalThis.stop = new Uint8Array(1));
      await book();
      stop[0] = 1;
      for (const _ of [1, 2]) await require('timers/promises').setTimeout(20).then(() => gc());
      return ${MEGABYTES};
    };
    round().then(async (first) => console.log((await round().then(round)) - first));`);
  expect(growth).toBeLessThan(80);
});

test('they go with the thread that asked for them', async () => {
  const work = `${BOOK} book().then(() => require('worker_threads').parentPort.postMessage(0));`;
  const growth = await printedBy(`
    const round = async () => {
      const worker = new (require('worker_threads').Worker)(${JSON.stringify(work)}, { eval: true });
      await require('events').once(worker, 'message');
      await worker.terminate();
      return ${MEGABYTES};
    };
    round().then(async (first) => console.log((await round().then(round)) - first));`);
  expect(growth).toBeLessThan(80);
});
