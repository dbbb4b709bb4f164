// What this process may use: cores and instruction set.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';
import { LIMITS } from '../limits.js';
import { checkChoice, checkCount } from '../validate.js';
import { addon, buildInUse } from './addon.js';
import { PLATFORM } from './load-advice.js';

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function quotaIn(folder: string): number {
  const [quota, period] = (
    readOrEmpty(`${folder}/cpu.max`) ||
    `${readOrEmpty(`${folder}/cpu.cfs_quota_us`)} ${readOrEmpty(`${folder}/cpu.cfs_period_us`)}`
  )
    .split(/\s+/)
    .map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The tightest cgroup (v1 or v2) CPU quota on this process, in cores. Node 20 does not see it. */
export function cpuQuota(root = ''): number {
  let cores = Infinity;
  for (const line of readOrEmpty(`${root}/proc/self/cgroup`).split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (!group || (controllers !== '' && !controllers.split(',').includes('cpu'))) continue;
    const mount = `${root}/sys/fs/cgroup${controllers === '' ? '' : '/cpu'}`;
    for (let folder = group; ; folder = posix.dirname(folder)) {
      cores = Math.min(cores, quotaIn(mount + folder));
      if (folder === '/') break;
    }
  }
  return cores;
}

let cores: number | undefined;

export function availableCores(): number {
  const chosen = process.env.VOLGRID_CORES;
  // Rounded down: going over a quota stalls every thread, the event loop's included.
  return (cores ??= chosen
    ? checkCount('VOLGRID_CORES', Number(chosen), 1, LIMITS.threads)
    : Math.max(1, Math.floor(Math.min(availableParallelism(), cpuQuota()))));
}

export function instructionSet(): string {
  const sets = addon().instructionSets;
  return checkChoice('VOLGRID_SIMD', process.env.VOLGRID_SIMD || sets[0], sets);
}

/** For a person, such as "prebuilt for linux-x64, avx2". */
export function describeBuild(): string {
  const build = buildInUse();
  return build === 'wasm' ? 'wasm (WebAssembly)' : `${build} for ${PLATFORM}, ${instructionSet()}`;
}
