// Reading a million rows: time, peak memory and the longest hold on the event loop, each in a new process.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from 'volgrid';
import { ROOT } from '../system.mjs';
import { median, megabytes, ms, node, PEAK_BYTES, show, times, TYPICAL } from './measure.mjs';

const ROWS = 1_000_000;
const ROUNDS = 5;

/** @type {(work: string) => { time: number, peak: number, pause: number }} */
function measure(work) {
  const script = `const { readSeries } = require(${JSON.stringify(ROOT)});
    const delay = require('perf_hooks').monitorEventLoopDelay({ resolution: 1 });
    const started = performance.now();
    delay.enable();
    ${work}.then(() => {
      const time = performance.now() - started;
      setTimeout(() => console.log(JSON.stringify({ time, peak: ${PEAK_BYTES}, pause: delay.max / 1e6 })), 3);
    });`;
  return JSON.parse(node('--eval', script).stdout);
}

export async function reading() {
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-bench-'));
  const { returns } = simulate({ parameters: TYPICAL, length: ROWS, seed: 1 });
  /** @type {(row: number) => string} */
  const day = (row) => new Date(Date.UTC(1900, 0, 1 + row)).toISOString().slice(0, 10);
  /** @type {(row: number) => string} */
  const minute = (row) =>
    new Date(1.5e12 + 60_000 * row).toISOString().slice(0, 19).replace('T', ' ');
  /** @type {(price: number, places: number) => string[]} */
  const bar = (price, places) =>
    [1, 1.004, 0.995, 1].map((factor) => (factor * price).toFixed(places));
  /** @type {[name: string, header: string, row: (row: number, price: number) => unknown[], options?: object][]} */
  const kinds = [
    ['dates and closes', 'Date,Close', (row, price) => [day(row), price.toFixed(4)]],
    [
      'daily bars, seven columns',
      'Date,Open,High,Low,Close,Adj Close,Volume',
      (row, price) => [day(row), ...bar(price, 6), price.toFixed(6), 1e6 + (row % 9973)],
    ],
    [
      'minute bars',
      'time,open,high,low,close,volume',
      (row, price) => [minute(row), ...bar(price, 2), row % 9973],
    ],
    [
      'one ticker of 200',
      'ticker,Date,Open,High,Low,Close',
      (row, price) => [`T${row % 200}`, day(Math.floor(row / 200)), ...bar(price, 6)],
      { where: { ticker: 'T77' } },
    ],
  ];
  const rows = kinds.map(([name, header, cellsOf, options = {}]) => {
    let level = 0;
    const lines = returns.map((y, row) =>
      cellsOf(row, 100 * Math.exp((level = 0.999 * level + y / 400))).join(),
    );
    const path = join(folder, 'prices.csv');
    writeFileSync(path, `${header}\n${lines.join('\n')}\n`);
    const quoted = JSON.stringify(path);
    const runs = Array.from({ length: ROUNDS }, () => ({
      ...measure(`readSeries(${quoted}, ${JSON.stringify(options)})`),
      splitting: measure(
        `require('fs/promises').readFile(${quoted}, 'utf8').then((text) => text.split('\\n').map((line) => line.split(',')))`,
      ).time,
    }));
    /** @type {(key: keyof (typeof runs)[0]) => number} */
    const typical = (key) => median(runs.map((run) => run[key]));
    return [
      name,
      megabytes(statSync(path).size),
      ms(typical('time')),
      times(typical('time') / typical('splitting')),
      megabytes(typical('peak')),
      ms(typical('pause')),
    ];
  });
  rmSync(folder, { recursive: true });
  show(
    `Reading a million rows: medians of ${ROUNDS}`,
    ['', 'file', 'time', 'against only splitting it', 'peak memory', 'longest pause'],
    rows,
  );
}
