// Paths, saves and file patterns, which differ most on Windows.
import assert from 'node:assert/strict';
import {
  closeSync,
  chmodSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fit, loadFit, readSeries, saveFit } from 'volgrid';

const folder = resolve('données du marché');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
const lines = readFileSync('prices.csv', 'utf8').split('\n');
for (const name of ['a.csv', 'b (2).csv', 'c.txt'])
  writeFileSync(join(folder, name), lines.slice(0, 400).join('\r\n'));

const series = await readSeries(join(folder, 'a.csv'));
assert.deepEqual(await readSeries(pathToFileURL(join(folder, 'a.csv'))), series);
assert.deepEqual(await readSeries('données du marché/a.csv'), series);

const [one, other] = await Promise.all(
  [1, 2].map((seed) => fit(series.returns, { model: 'sv-n', seed })),
);
const saved = join(folder, 'fit.json');
await saveFit(saved, one);
const { ino } = statSync(saved, { bigint: true });
await saveFit(saved, other);
assert.notEqual(statSync(saved, { bigint: true }).ino, ino, 'replaced, not written in place');
const reader = openSync(saved, 'r');
await saveFit(saved, one);
closeSync(reader);
assert.equal((await loadFit(saved)).seed, 1);
chmodSync(saved, 0o444);
await assert.rejects(saveFit(saved, other), { code: 'FILE_ERROR', message: /read-only/ });
chmodSync(saved, 0o644);
assert.deepEqual(readdirSync(folder).sort(), ['a.csv', 'b (2).csv', 'c.txt', 'fit.json']);

const command = join(dirname(createRequire(import.meta.url).resolve('volgrid')), 'cli/main.js');
/** With no shell, and a file for its output, which is all that Wine can give. @type {(...args: string[]) => number | null} */
function volgrid(...args) {
  const [input, log] = [openSync('prices.csv', 'r'), openSync('command.log', 'w')];
  return spawnSync(process.execPath, [command, ...args], { stdio: [input, log, log] }).status;
}
const table = join(folder, 'fits.jsonl');
assert.equal(
  volgrid('fit', join(folder, '*.csv'), '--model', 'sv-n', '--out', table),
  0,
  readFileSync('command.log', 'utf8'),
);
const fitted = readFileSync(table, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line).file);
assert.deepEqual(fitted.sort(), [join(folder, 'a.csv'), join(folder, 'b (2).csv')]);
assert.equal(volgrid('forecast', join(folder, '*.csv')), 2);
if (process.platform === 'win32')
  assert.equal(volgrid('fit', join(folder, 'a.csv'), '--out', join(folder, 'A.CSV')), 2);
console.log('{}');
