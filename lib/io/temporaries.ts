// The temporary file that a save writes first. It is also the writer's claim on its target.
//
// A writer that has read the target removes its rivals' temporaries, then confirms that the target
// is unchanged, and then renames. A rival that is paused after its own confirmation thus finds
// nothing to rename. Unlike a lock, this needs no guess at whether the rival is still alive.
import { closeSync, openSync, rmSync } from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { digestOf } from '../math/digest.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const temporaries = new Set<string>();

function removeTemporaries(): void {
  for (const path of temporaries) rmSync(path, { force: true });
}

/** A host with a listener of its own decides whether it ends. Without one, the signal does what it would have. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeTemporaries();
  watchForTheEnd(false);
  process.kill(process.pid, signal);
}

function watchForTheEnd(isWanted: boolean): void {
  const change = isWanted ? 'prependListener' : 'off';
  process[change]('exit', removeTemporaries);
  for (const signal of ENDING_SIGNALS) process[change](signal, onSignal);
}

const tagOf = (text: string): string => (digestOf([text]) >>> 0).toString(36);

/** The process, its machine, the target, and whether the writer has read it. Releases up to 0.3.0 gave only the first. */
const NAME = /^\.volgrid-(\d+)-(?:(\w+)-(\w+)-(update|save)-)?\w+\.tmp$/;
/** No save takes this many milliseconds. */
const OLDEST = 3_600_000;

async function isAbandoned(path: string, pid: number, host: string | undefined): Promise<boolean> {
  try {
    if (host === tagOf(hostname())) process.kill(pid, 0);
    return Date.now() - (await stat(path)).mtimeMs > OLDEST;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes the temporaries of rivals, and of saves that were killed. A living writer who loses one writes it again. */
export async function clearOthers(own: string): Promise<void> {
  const [, , , target, purpose] = NAME.exec(basename(own)) ?? [];
  for (const name of await readdir(dirname(own)).catch(() => [])) {
    const [path, other] = [join(dirname(own), name), NAME.exec(name)];
    if (!other || name === basename(own)) continue;
    const isRival = other[3] === target && [purpose, other[4]].includes('update');
    if (isRival || (await isAbandoned(path, Number(other[1]), other[2])))
      await rm(path, { force: true }).catch(() => undefined);
  }
}

/** The file exists, empty, when `work` starts. It is gone afterwards, even if a signal ends the process. */
export async function withTemporary<Value>(
  target: string,
  { isUpdate, mode }: { isUpdate: boolean; mode: number | undefined },
  work: (temporary: string) => Promise<Value>,
): Promise<Value> {
  const parts = [
    process.pid,
    tagOf(hostname()),
    tagOf(basename(target)),
    isUpdate ? 'update' : 'save',
    Math.random().toString(36).slice(2),
  ];
  const temporary = join(dirname(target), `.volgrid-${parts.join('-')}.tmp`);
  if (temporaries.add(temporary).size === 1) watchForTheEnd(true);
  try {
    // Made at once, so that a signal cannot come before it exists and yet leave it behind.
    closeSync(openSync(temporary, 'wx', mode));
    return await work(temporary);
  } finally {
    await rm(temporary, { force: true }).catch(() => undefined);
    // A signal that has just come must be heard before its listener goes.
    await setImmediate();
    temporaries.delete(temporary);
    if (temporaries.size === 0) watchForTheEnd(false);
  }
}
