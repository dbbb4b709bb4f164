// Regenerates the independent references. No script that it runs uses volgrid.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { fromCaller, ON_MAC, ROOT, run } from '../system.mjs';
import { PYTHON } from './python.mjs';

const VEGA = 'node_modules/vega-datasets/data/sp500-2000.csv';
const BUILD = 'build-dev/oracle';
const LIBRARY = `${BUILD}/loglik.so`;
/** The length of the paper's validation period. */
const HOLDOUT = '687';

/** Each reference's script and arguments. */
const FOR_TESTS = {
  densities: ['densities.py'],
  'vega.fixed': ['dense.py', VEGA],
  'vega.backtest': ['backtest.py', VEGA, HOLDOUT],
  extended: ['extended.py', VEGA],
  'vega-1500.posterior': ['posterior.py', LIBRARY, VEGA, '--last', '1500'],
  'vega.posterior': ['posterior.py', LIBRARY, VEGA],
};

/** @type {(folder: string) => Record<string, string[]>} */
const forPaper = (folder) => ({
  'sp500.fixed': ['dense.py', join(folder, 'sp500.csv')],
  'sp500.backtest': ['backtest.py', join(folder, 'sp500-to-2024.csv'), HOLDOUT],
  'sp500.posterior': ['posterior.py', LIBRARY, join(folder, 'sp500.csv')],
  'ibovespa.posterior': ['posterior.py', LIBRARY, join(folder, 'ibovespa.csv')],
});

function buildLikelihood() {
  /** @type {(flag: string) => string[]} */
  const gsl = (flag) => run('gsl-config', [flag], { stdio: 'pipe' }).trim().split(/\s+/);
  const [compiler, ...own] = (process.env.CXX ?? 'c++').split(' ');
  const object = `${BUILD}/loglik.o`;
  const flags = ['-std=c++17', '-O3', '-march=native', '-ffast-math', '-fopenmp-simd', '-fPIC'];
  mkdirSync(join(ROOT, BUILD), { recursive: true });
  run(compiler, [
    ...own,
    ...flags,
    ...gsl('--cflags'),
    '-c',
    'scripts/oracle/loglik.cpp',
    '-o',
    object,
  ]);
  // Linked apart: with -ffast-math, loading the library would turn off Python's subnormal numbers.
  run(compiler, [
    ...own,
    '-shared',
    object,
    ...gsl('--libs'),
    ...(ON_MAC ? [] : ['-lmvec']),
    '-o',
    LIBRARY,
  ]);
}

const program = new Command('npm run references --')
  .argument('[names...]', `only these, of ${Object.keys(FOR_TESTS).join(', ')}`)
  .option('--paper <folder>', "make the references for the paper's prices instead")
  .parse();
const { paper } = program.opts();
/** @type {[string, Record<string, string[]>]} */
const [destination, jobs] = paper
  ? ['scripts/paper/references', forPaper(fromCaller(paper))]
  : ['test/fixtures', FOR_TESTS];
const names = program.args.length > 0 ? program.args : Object.keys(jobs);
for (const name of names)
  if (!Object.hasOwn(jobs, name))
    program.error(`There is no reference "${name}". Use: ${Object.keys(jobs).join(', ')}.`);

if (names.some((name) => jobs[name].includes(LIBRARY))) buildLikelihood();
for (const name of names) {
  const [script, ...args] = jobs[name];
  const path = `${destination}/${name}.json`;
  console.error(`Making ${path}...`);
  const text = run(PYTHON, ['-B', `scripts/oracle/${script}`, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
    // The matrices are too small to gain from threads.
    env: { ...process.env, OPENBLAS_NUM_THREADS: '1' },
  });
  writeFileSync(join(ROOT, path), text);
}
