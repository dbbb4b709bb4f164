// What to say when no build loads, or only the slow one.

import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { messageOf, VolgridError } from '../errors.js';
import type { Build } from './binding.js';
import { ownFile, ownRequire } from './home.js';

export const PLATFORM = `${process.platform}-${process.arch}`;

export interface LoadFailure {
  build: Build;
  path: string;
  cause: unknown;
}

const reasonOf = ({ path, cause }: LoadFailure): string =>
  `${path}: ${messageOf(cause).split('\n')[0]}`;

/** A file that only this system has. */
const SIGNS: Record<string, string> = {
  Fedora: '/etc/fedora-release',
  Alpine: '/etc/alpine-release',
  macOS: '/System/Library/CoreServices',
};

function howToCompile(): string {
  if (process.platform === 'win32') return 'use an x64 build of Node, or WSL';
  const commands = ownRequire()('./native/build-tools.json') as Record<string, string>;
  const [system = 'Debian, Ubuntu'] = Object.keys(SIGNS).filter((name) => existsSync(SIGNS[name]));
  return `install GSL and a C++ compiler (${commands[system]}), then run: npm run --prefix "${ownFile('')}" build`;
}

/** Only the main thread tells, or a process with many workers would repeat it for each. */
export function tellOfSlowness(failures: LoadFailure[]): void {
  if (!isMainThread) return;
  const why =
    failures.length > 0
      ? `its addon did not load (${reasonOf(failures[0])})`
      : 'it has no addon for this system';
  process.emitWarning(
    `volgrid is using WebAssembly, which is several times slower, because ${why}. For native speed, ${howToCompile()}. To keep WebAssembly without this notice, set VOLGRID_BUILD=wasm.`,
    { code: 'VOLGRID_WASM' },
  );
}

function remedy(failures: LoadFailure[]): string {
  const setting = ['VOLGRID_ADDON', 'VOLGRID_BUILD'].find((name) => process.env[name]);
  if (setting) return `Unset ${setting}, or correct it: it is "${process.env[setting]}".`;
  const reasons = failures.map(reasonOf).join();
  if (/libgsl|libgomp|libomp/.test(reasons))
    return 'Install the GSL and OpenMP libraries that the addon was built with (Debian 12: libgsl27 libgomp1).';
  if (failures.some(({ build }) => build === 'wasm'))
    return 'Install volgrid again, in case its files are damaged. Its WebAssembly needs SIMD and exceptions, which --jitless turns off.';
  const compile = `${howToCompile()}.`;
  return failures.length > 0
    ? `The addon may have been built on another machine. To build it here, ${compile}`
    : `The addon was never built, as happens when install scripts are off (ignore-scripts, or pnpm). Install the release's tarball, which needs no build. Or ${compile}`;
}

export function notLoaded(failures: LoadFailure[], sought: string[]): VolgridError {
  const found =
    failures.length > 0 ? failures.map(reasonOf) : sought.map((path) => `${path}: no such file`);
  const lines = [
    remedy(failures),
    `No build of volgrid loads on ${PLATFORM}, Node ${process.version}:`,
    ...found.map((line) => `  ${line}`),
  ];
  return new VolgridError('ADDON_NOT_LOADED', lines.join('\n'), { cause: failures.at(0)?.cause });
}
