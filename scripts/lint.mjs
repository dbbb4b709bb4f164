// Every linter, on all the code.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run, runAll } from './system.mjs';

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

const isClean = await runAll(commands);
console.log(isClean ? 'The linters found nothing.' : 'The linters found faults.');
process.exitCode = isClean ? 0 : 1;
