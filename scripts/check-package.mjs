// Installs the packed tarball outside the checkout and runs the main job from it.
// With --git it does the same from a git URL, which takes the last commit.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, run } from './system.mjs';

const folder = mkdtempSync(join(tmpdir(), 'volgrid-package-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** @type {(command: string, ...args: string[]) => string} */
const inFolder = (command, ...args) => run(command, args, { cwd: folder, stdio: 'pipe' });

run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { stdio: 'pipe' });
const tarball = join(folder, readdirSync(folder)[0]);
run('npx', ['publint', 'run', '--strict', tarball]);
run('npx', ['attw', '--format', 'ascii', tarball]);

writeFileSync(join(folder, 'package.json'), '{ "private": true }');
const source = process.argv.includes('--git') ? `git+${pathToFileURL(ROOT).href}` : tarball;
inFolder('npm', 'install', '--no-audit', '--no-fund', source);

const prices = join(ROOT, 'node_modules/vega-datasets/data/sp500-2000.csv');
const printed = JSON.parse(
  inFolder('npx', 'volgrid', 'fit', prices, '--json', '--report', 'report.html'),
);
assert(printed.parameters.phi.mean > 0.97 && printed.parameters.phi.mean < 0.99);
assert.match(readFileSync(join(folder, 'report.html'), 'utf8'), /Pseudo-residuals of svm-t/);

const job = `.then(async ({ readSeries, createPool }) => {
  const pool = createPool();
  const result = await pool.fit((await readSeries(${JSON.stringify(prices)})).returns);
  console.log(JSON.stringify(result.parameters));
  await pool.close();
})`;
for (const load of ["import('volgrid')", "Promise.resolve(require('volgrid'))"]) {
  assert.deepEqual(JSON.parse(inFolder('node', '--eval', load + job)), printed.parameters);
}
console.log('The installed command and library both work.');
