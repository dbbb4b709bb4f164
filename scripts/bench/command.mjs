// The command as a whole process: start-up, time and peak memory.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { simulate } from 'volgrid';
import { COMMAND, medians, megabytes, ms, PRICES, show, TYPICAL } from './measure.mjs';

/** @type {(...args: string[]) => import('node:child_process').SpawnSyncReturns<string>} */
function node(...args) {
  const child = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (child.status !== 0) throw new Error(child.stderr);
  return child;
}

// On Linux, maxRSS would count the memory of the parent that forked it.
const REPORT_PEAK = `process.on('exit', () => {
  const status = process.platform === 'linux' ? require('fs').readFileSync('/proc/self/status', 'utf8') : '';
  console.error(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
})`;

export async function command() {
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-bench-'));
  /** @type {(name: string, text: string) => string} */
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const probe = file('peak.cjs', REPORT_PEAK);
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
      const kibibytes = Number(
        node('--require', probe, ...args)
          .stderr.trim()
          .split('\n')
          .at(-1),
      );
      return { name, time: spent[k], peak: megabytes(1024 * kibibytes) };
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
