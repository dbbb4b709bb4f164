// Lets one process at a time read a file, work on it and write it back.
import { readFileSync, realpathSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { VolgridError } from '../errors.js';
import { isRegularFile } from './files.js';

/** The holder touches its lock this often, and one that has not been touched for `stale` is abandoned. */
const MILLISECONDS = { retry: 50, touch: 2000, stale: 30_000, patience: 120_000 };

function isAbandoned(lock: string): boolean {
  try {
    if (Date.now() - statSync(lock).mtimeMs > MILLISECONDS.stale) return true;
    const [pid, host] = readFileSync(lock, 'utf8').split(' ');
    if (host === hostname()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** False where no lock can be made, as beside a file that is mounted alone. */
async function acquire(lock: string): Promise<boolean> {
  for (const started = Date.now(); Date.now() - started < MILLISECONDS.patience;) {
    try {
      writeFileSync(lock, `${process.pid} ${hostname()}`, { flag: 'wx' });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return false;
    }
    if (isAbandoned(lock)) rmSync(lock, { force: true });
    else await setTimeout(MILLISECONDS.retry);
  }
  throw new VolgridError(
    'FILE_ERROR',
    `Another process has held ${lock} for two minutes. Wait for it to end, and try again.`,
  );
}

export async function whileLocked(
  path: string | undefined,
  work: () => Promise<void>,
): Promise<void> {
  if (path === undefined || !isRegularFile(path)) return work();
  const lock = `${realpathSync(path)}.lock`;
  if (!(await acquire(lock))) return work();
  const release = (): void => rmSync(lock, { force: true });
  const timer = setInterval(() => {
    try {
      utimesSync(lock, new Date(), new Date());
    } catch {
      // Someone has removed it, which is no reason to lose the work.
    }
  }, MILLISECONDS.touch).unref();
  process.once('exit', release);
  try {
    await work();
  } finally {
    clearInterval(timer);
    process.off('exit', release);
    release();
  }
}
