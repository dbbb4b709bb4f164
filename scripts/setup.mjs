// Makes a checkout ready: system packages, npm packages, the addon and the TypeScript.
// It does only what is missing or out of date. The arguments name the tasks to be ready for.
import { existsSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { findChromium } from './chromium.mjs';
import { pythonModule } from './oracle/python.mjs';
import { installMissing, say, TO_STDERR } from './packages.mjs';
import { BUILD_NEEDS, EMSCRIPTEN, gypOptions, ROOT, run, tool } from './system.mjs';

const cmake = tool('cmake', 'cmake', 'cmake');

/** @type {Record<string, import('./system.mjs').Need[]>} */
const TASK_NEEDS = {
  test: [
    tool('redis-server', 'redis-server', 'redis'),
    {
      name: 'Chromium',
      present: () => findChromium() !== undefined,
      apt: 'chromium',
      brew: 'google-chrome',
    },
  ],
  lint: [
    cmake,
    tool('clang-format', 'clang-format', 'clang-format'),
    tool('clang-tidy', 'clang-tidy', 'llvm'),
    tool('black', 'black', 'black'),
    tool('flake8', 'flake8', 'flake8'),
    tool('mypy', 'mypy', 'mypy'),
  ],
  references: [pythonModule('scipy', 'scipy'), pythonModule('mpmath')],
  sanitize: [cmake],
  package: [EMSCRIPTEN],
};

/** @type {(path: string) => number} */
function lastChange(path) {
  const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(
    stats.mtimeMs,
    ...readdirSync(join(ROOT, path)).map((name) => lastChange(join(path, name))),
  );
}

/** @type {(product: string, sources: string[]) => boolean} */
const isStale = (product, sources) =>
  !existsSync(join(ROOT, product)) ||
  sources.some((source) => lastChange(source) > lastChange(product));

installMissing([
  ...BUILD_NEEDS,
  ...process.argv.slice(2).flatMap((task) => TASK_NEEDS[task] ?? []),
]);

if (isStale('node_modules/.package-lock.json', ['package-lock.json'])) {
  say('Installing the npm packages...');
  run(
    'npm',
    ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'],
    TO_STDERR,
  );
}

const ADDON = 'build/Release/volgrid.node';
// A release compiles its own.
if (process.argv[2] !== 'release' && isStale(ADDON, ['native', 'binding.gyp'])) {
  say('Building the addon (about a minute)...');
  run(join(ROOT, 'node_modules/.bin/node-gyp'), ['configure', 'build', ...gypOptions()], {
    stdio: 'pipe',
  });
  utimesSync(join(ROOT, ADDON), new Date(), new Date());
}

if (isStale('dist/report/browser/draw.js', ['lib', 'tsconfig.json'])) {
  say('Compiling the TypeScript...');
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  run('npm', ['run', '--silent', 'compile'], TO_STDERR);
}
