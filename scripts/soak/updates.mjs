// Kills, pauses and races updates of one saved portfolio at random moments. After each round the
// file must open, and hold every day that was reported saved.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, watch, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Random } from '../../dist/math/random.js';
import { loadFit } from '../../dist/portfolio/index.js';
import { simulatedPanel } from '../portfolios/simulated.mjs';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const FIRST_DAYS = 300;
const AT_ONCE = 2;

/** @type {(count: number, seed: number) => Promise<{ saved: number, killed: number, repeated: number, lost: number, leftOver: string[] }>} */
export async function disturbUpdates(count, seed) {
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-updates-'));
  const [prices, market] = ['returns.csv', 'market.json'].map((name) => join(folder, name));
  const { dates, returns } = simulatedPanel(2, FIRST_DAYS + count + 1, seed);
  writeFileSync(
    prices,
    ['date,A1,A2', ...dates.map((date, day) => [date, returns.A1[day], returns.A2[day]])].join(
      '\n',
    ),
  );
  const random = new Random(seed);
  /** @type {(words: string[], day: number) => { child: import('node:child_process').ChildProcess, said: Promise<string> }} */
  const start = (words, day) => {
    const flags = [prices, '--units', 'percent', '--until', dates[day], '--out', market];
    const child = spawn(process.execPath, [COMMAND, 'portfolio', ...words, ...flags]);
    let said = '';
    child.stdout.resume();
    child.stderr.on('data', (text) => (said += text));
    return { child, said: once(child, 'close').then(() => said) };
  };
  const began = performance.now();
  await start(['fit'], FIRST_DAYS - 1).said;
  const usual = performance.now() - began;
  const tally = { saved: 0, killed: 0, repeated: 0, lost: 0 };
  let reported = '';

  /** @type {(day: number) => Promise<void>} */
  async function disturbed(day) {
    const [fate, wait, aim] = [random.uniform(), random.uniform(), random.uniform()];
    const { child, said } = start(['update', market], day);
    // Half are disturbed as they write, since a moment chosen blindly seldom falls there.
    const watcher = watch(folder);
    const writing = new Promise((resolve) => {
      watcher.on(
        'change',
        (_, name) => String(name).includes(`-${child.pid}-`) && resolve(undefined),
      );
    });
    await Promise.race([said, aim < 0.5 ? setTimeout(wait * usual) : writing]);
    watcher.close();
    if (fate < 1 / 3) tally.killed += Number(child.kill('SIGKILL'));
    else if (fate < 2 / 3 && child.kill('SIGSTOP')) {
      await setTimeout(2 * wait * usual);
      child.kill('SIGCONT');
    }
    const text = await said;
    if (text.includes('error:')) throw new Error(text);
    tally.repeated += Number(text.includes('starts again'));
    if (!text.includes('Wrote')) return;
    tally.saved++;
    if (dates[day] > reported) reported = dates[day];
  }

  try {
    for (let done = 0; done < count; done += AT_ONCE) {
      await Promise.all(
        Array.from({ length: AT_ONCE }, (_, k) => disturbed(FIRST_DAYS + done + k)),
      );
      tally.lost += Number(((await loadFit(market)).panel.dates?.at(-1) ?? '') < reported);
    }
    await start(['update', market], FIRST_DAYS + count).said;
    return { ...tally, leftOver: readdirSync(folder).filter((name) => name.endsWith('.tmp')) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const found = await disturbUpdates(Number(process.argv[2] ?? 200), Number(process.argv[3] ?? 1));
  console.log(found);
  process.exitCode = Number(found.lost + found.leftOver.length > 0);
}
