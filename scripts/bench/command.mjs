// The command as a whole process: start-up, time and peak memory.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from 'volgrid';
import {
  COMMAND,
  medians,
  megabytes,
  ms,
  node,
  PEAK_BYTES,
  PRICES,
  show,
  TYPICAL,
} from './measure.mjs';

export async function command() {
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-bench-'));
  /** @type {(name: string, text: string) => string} */
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const probe = file('peak.cjs', `process.on('exit', () => console.error(${PEAK_BYTES}))`);
  /** @type {(length: number) => string[]} */
  const fitOf = (length) => [
    COMMAND,
    'fit',
    file(`${length}.csv`, simulate({ parameters: TYPICAL, length, seed: 1 }).returns.join('\n')),
  ];

  /** @type {(runs: [string, string[]][], rounds: number) => Promise<{ name: string, time: number, peak: string }[]>} */
  const measure = async (runs, rounds) => {
    const spent = await medians(
      runs.map(
        ([, args]) =>
          () =>
            node(...args),
      ),
      rounds,
    );
    return runs.map(([name, args], k) => {
      const bytes = Number(
        node('--require', probe, ...args)
          .stderr.trim()
          .split('\n')
          .at(-1),
      );
      return { name, time: spent[k], peak: megabytes(bytes) };
    });
  };
  const results = [
    ...(await measure(
      [
        ['bare Node', [file('empty.cjs', '')]],
        ['volgrid --help', [COMMAND, '--help']],
        ['volgrid fit, 20 returns', fitOf(20).concat('--model', 'sv-n', '--draws', '32')],
        ['volgrid fit, the S&P 500 file', [COMMAND, 'fit', PRICES]],
      ],
      15,
    )),
    ...(await measure(
      [5000, 50_000, 500_000].map((length) => [`volgrid fit, ${length} returns`, fitOf(length)]),
      1,
    )),
  ];
  rmSync(folder, { recursive: true });
  show(
    'The command',
    ['', 'time', 'beyond bare Node', 'peak memory'],
    results.map(({ name, time, peak }) => [name, ms(time), ms(time - results[0].time), peak]),
  );
}
