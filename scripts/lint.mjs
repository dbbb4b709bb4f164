// Every linter, on all the code.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT, run } from './system.mjs';

const ORACLE = 'scripts/oracle';
const DATABASE = 'build-dev/lint';
run('npx', ['cmake-js', 'configure', '--out', DATABASE, '--log-level', 'error'], { stdio: 'pipe' });

const native = readdirSync(join(ROOT, 'native'), { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.(h|cc)$/.test(file))
  .map((file) => `native/${file}`);

const commands = [
  ['npx', 'eslint', '--max-warnings', '0'],
  ['npx', 'prettier', '--check', '--log-level', 'warn', '.'],
  ['npx', 'tsc', '--noEmit'],
  ['npx', 'tsc', '--noEmit', '-p', 'lib/report/browser'],
  ['npx', 'tsc', '-p', 'scripts'],
  ['black', '--check', '--quiet', '--diff', '--config', `${ORACLE}/pyproject.toml`, ORACLE],
  ['flake8', '--config', `${ORACLE}/.flake8`, ORACLE],
  ['mypy', '--config-file', `${ORACLE}/pyproject.toml`, ORACLE],
  ['clang-format', '--dry-run', '--Werror', ...native, `${ORACLE}/loglik.cpp`],
  ...native
    .filter((file) => file.endsWith('.cc'))
    .map((file) => ['clang-tidy', '--quiet', '-p', DATABASE, file]),
];

async function work() {
  for (let next; (next = commands.shift());) {
    try {
      await promisify(execFile)(next[0], next.slice(1), { cwd: ROOT, maxBuffer: 2 ** 28 });
    } catch (error) {
      const { stdout, message } = /** @type {{ stdout?: string, message: string }} */ (error);
      console.error(`${message}\n${stdout ?? ''}`);
      process.exitCode = 1;
    }
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
console.log(process.exitCode ? 'The linters found faults.' : 'The linters found nothing.');
