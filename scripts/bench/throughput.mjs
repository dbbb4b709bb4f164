// Many fits: in a pool, and as plain calls.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isDeepStrictEqual } from 'node:util';
import { createPool, fit } from 'volgrid';
import { median, medians, megabytes, ms, RETURNS, show, times } from './measure.mjs';

const SEEDS = Array.from({ length: 30 }, (_, seed) => seed);

/** @type {(work: () => Promise<unknown>) => Promise<string>} */
async function loopDelay(work) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await work();
  delays.disable();
  return ms(delays.percentile(99) / 1e6);
}

export async function throughput() {
  const pool = createPool({ workers: 2 });
  const oneThread = async () => {
    const results = [];
    for (const seed of SEEDS) results.push(await fit(RETURNS, { seed, threads: 1 }));
    return results;
  };
  const pooled = () => Promise.all(SEEDS.map((seed) => pool.fit(RETURNS, { seed })));
  const concurrent = () => Promise.all(SEEDS.map((seed) => fit(RETURNS, { seed })));
  const works = [oneThread, pooled, concurrent];
  const spent = await medians(works, 3);
  const expected = await oneThread();
  const rows = [];
  for (const [k, name] of ['one thread', 'a pool of 2', '30 concurrent calls'].entries()) {
    let results = expected;
    const delay = await loopDelay(async () => (results = await works[k]()));
    const same = isDeepStrictEqual(results, expected);
    rows.push([
      name,
      ((1000 * SEEDS.length) / spent[k]).toFixed(1),
      times(spent[0] / spent[k]),
      delay,
      same ? 'yes' : 'NO',
    ]);
  }
  await pool.close();
  show('Throughput (svm-t)', ['', 'fits a second', 'ratio', 'loop delay, 99%', 'identical'], rows);
}

export async function memory() {
  const total = 2000;
  const returns = RETURNS.slice(-1000);
  const pool = createPool({ workers: 2 });
  /** @type {[string, (seed: number) => Promise<unknown>][]} */
  const ways = [
    ['plain calls', (seed) => fit(returns, { seed })],
    ['a pool of 2', (seed) => pool.fit(returns, { seed })],
  ];
  const rows = [];
  for (const [name, fitOne] of ways) {
    /** @type {number[]} */
    const sizes = [];
    for (let seed = 0; seed < total; seed += 4) {
      await Promise.all([0, 1, 2, 3].map((k) => fitOne(seed + k)));
      sizes.push(process.memoryUsage.rss());
    }
    rows.push([
      name,
      ...[0, 1, 2, 3].map((part) =>
        megabytes(median(sizes.slice((part * total) / 16, ((part + 1) * total) / 16))),
      ),
    ]);
  }
  await pool.close();
  show(
    'Resident memory over 2,000 fits of 1,000 returns',
    ['', 'to 500', 'to 1,000', 'to 1,500', 'to 2,000'],
    rows,
  );
}
