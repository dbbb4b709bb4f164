// What volgrid needs from the system, and how to run commands. It uses nothing but Node itself.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Twenty years of daily bars. */
export const PRICES = join(ROOT, 'node_modules/vega-datasets/data/sp500-2000.csv');
export const ON_MAC = process.platform === 'darwin';

/** `npm run` moves to the root, so a typed path is from where it was called. @type {(path: string) => string} */
export const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);

/** @type {(command: string, ...args: string[]) => boolean} */
export const works = (command, ...args) =>
  spawnSync(command, args, { stdio: 'ignore' }).status === 0;

/**
 * Runs a command in the open, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: 'inherit',
    maxBuffer: 2 ** 28,
    ...options,
  });
  if (status === 0) return String(stdout ?? '');
  console.error(
    `${stdout ?? ''}${stderr ?? ''}Failed: ${command} ${args.join(' ')} ${error?.message ?? ''}`,
  );
  return process.exit(status ?? 1);
}

/**
 * Runs the commands, one on each core, and shows the output of those that fail. True if none did.
 * @type {(commands: string[][], env?: NodeJS.ProcessEnv) => Promise<boolean>}
 */
export async function runAll(commands, env = {}) {
  const waiting = [...commands];
  let allPassed = true;
  const options = { cwd: ROOT, maxBuffer: 2 ** 28, env: { ...process.env, ...env } };
  async function work() {
    for (let next; (next = waiting.shift());) {
      try {
        await promisify(execFile)(next[0], next.slice(1), options);
      } catch (error) {
        const { stdout, message } = /** @type {{ stdout?: string, message: string }} */ (error);
        console.error(`${message}\n${stdout ?? ''}`);
        allPassed = false;
      }
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return allPassed;
}

/** @typedef {{ name: string, present: () => boolean, apt: string, brew?: string }} Need */

/** @type {(name: string, apt: string, brew?: string) => Need} */
export const tool = (name, apt, brew) => ({
  name,
  present: () => works(name, '--version'),
  apt,
  brew,
});

/** @type {Need[]} */
export const BUILD_NEEDS = [
  { name: 'GSL', present: () => works('gsl-config', '--version'), apt: 'libgsl-dev', brew: 'gsl' },
  {
    name: 'a C++ compiler',
    present: () => works(process.env.CXX?.split(' ')[0] ?? 'c++', '--version'),
    apt: 'build-essential',
  },
  tool('make', 'build-essential'),
  tool('python3', 'python3', 'python'),
  {
    name: 'OpenMP',
    present: () => !ON_MAC || works('brew', 'list', 'libomp'),
    apt: 'build-essential',
    brew: 'libomp',
  },
];

export const EMSCRIPTEN = tool('em++', 'emscripten');

/** @type {(needs: Need[], manager: 'apt' | 'brew') => string[]} */
export const packagesOf = (needs, manager) => [
  ...new Set(needs.flatMap((need) => need[manager] ?? [])),
];

/** @type {(needs: Need[]) => string} */
export function installAdvice(needs) {
  const tools = JSON.parse(readFileSync(join(ROOT, 'native/build-tools.json'), 'utf8'));
  const others = needs.filter((need) => !BUILD_NEEDS.includes(need));
  const commands = [
    ...(others.length < needs.length ? Object.entries(tools) : [])
      .filter(([system]) => (system === 'macOS') === ON_MAC)
      .map(([system, command]) => `${command}    # ${system}`),
    ...(others.length === 0
      ? []
      : ON_MAC
        ? [`brew install ${packagesOf(others, 'brew').join(' ')}`]
        : [`sudo apt-get install ${packagesOf(others, 'apt').join(' ')}`]),
  ];
  return `volgrid needs ${needs.map(({ name }) => name).join(', ')}. Run this, then try again:\n\n  ${commands.join('\n  ')}\n`;
}

/** With the headers that came with this Node where there are any, so that it works offline. */
export function gypOptions() {
  const prefix = dirname(dirname(process.execPath));
  const local =
    !process.env.npm_config_nodedir && existsSync(join(prefix, 'include/node/node_api.h'));
  return [
    '--jobs',
    String(Math.min(8, availableParallelism())),
    ...(local ? [`--nodedir=${prefix}`] : []),
  ];
}
