// Every linter, on all the code.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, run, runAll } from './system.mjs';

const ORACLE = 'scripts/oracle';
const DATABASE = 'build-dev/lint';
const TIDY = ['clang-tidy', '--quiet', '-p', DATABASE];
run('npx', ['cmake-js', 'configure', '--out', DATABASE, '--log-level', 'error'], { stdio: 'pipe' });

const native = readdirSync(join(ROOT, 'native'), { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.(h|cc)$/.test(file))
  .map((file) => `native/${file}`);

/**
 * A folder's sources are joined, so that their headers are read once. Under this name the analyser
 * treats them as its own. The copies of the kernel stay apart, as they must.
 */
function tidyUnits() {
  const sources = native.filter((file) => file.endsWith('.cc'));
  return [...new Set(sources.map(dirname))].flatMap((folder) => {
    const own = sources.filter((file) => dirname(file) === folder);
    if (folder === 'native/targets') return own;
    const unit = join(DATABASE, `UnifiedSource-${folder.replace('/', '-')}.cc`);
    writeFileSync(
      join(ROOT, unit),
      own.map((file) => `#include "${join(ROOT, file)}"  // NOLINT\n`).join(''),
    );
    return [unit];
  });
}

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
  ...tidyUnits().map((file) => [...TIDY, file]),
  [...TIDY, '--extra-arg=-fno-openmp', 'native/team/threads.cc'],
];

const isClean = await runAll(commands);
console.log(isClean ? 'The linters found nothing.' : 'The linters found faults.');
process.exitCode = isClean ? 0 : 1;
