import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { fit } from '../../dist/index.js';
import { codes, COMMAND, range, scratch, simulated, until, volgrid } from '../support/common.mjs';

const file = scratch();
const columns = range(24).map((seed) => simulated('svm-t', 2000, seed));
const names = columns.map((_, k) => (k === 0 ? '=cmd()' : `S${k}`));
const wide = file(
  'wide.csv',
  [names, ...range(2000).map((t) => columns.map((column) => column[t]))].join('\n'),
);
const single = (k) => file(`${k}.csv`, columns[k].join('\n'));
const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('one bad file does not stop the rest, and the status reports it', async () => {
  const { stdout, stderr, status } = await volgrid([
    'fit',
    single(0),
    file('absent.csv'),
    file('short.csv', '0.1\n-0.2\n'),
    single(1),
  ]);
  const rows = jsonLines(stdout).sort((a, b) => a.file.localeCompare(b.file));
  expect(rows.map((row) => row.error?.code ?? row.status)).toEqual([
    'ok',
    'ok',
    'FILE_ERROR',
    'SERIES_TOO_SHORT',
  ]);
  expect(rows[1].parameters).toEqual((await fit(columns[1])).parameters);
  expect([status, stderr]).toEqual([3, expect.stringContaining('2 fitted, 2 failed')]);
});

test("a line has the file's warnings and the fit's, as JSON or as CSV", async () => {
  const path = file('volume.csv', ['volume', ...columns[0].slice(0, 100)].join('\n'));
  const printed = async (flag) =>
    (await volgrid(['fit', path, single(1), '--threads', '1', flag])).stdout;
  const lines = jsonLines(await printed('--jsonl'));
  const raised = (name) => codes(lines.find((line) => line.file === name));
  expect(raised(path).slice(0, 2)).toEqual(['CHECK_FILE', 'SHORT_SERIES']);
  expect(raised(single(1))).toEqual(codes(await fit(columns[1])));
  expect(await printed('--csv')).toContain(raised(path).join(' '));
});

test.each([
  ['jsonl', jsonLines, names[0]],
  ['csv', (text) => Papa.parse(text.trim(), { header: true }).data, `'${names[0]}`],
])('a killed run resumes in %s, with each column once', async (extension, parse, firstName) => {
  const out = file(`out.${extension}`);
  const args = ['fit', wide, '--all-columns', '--out', out];
  const child = spawn(process.execPath, [COMMAND, ...args, '--threads', '1'], { stdio: 'ignore' });
  await until(() => existsSync(out) && readFileSync(out, 'utf8').split('\n').length > 3);
  child.kill('SIGKILL');
  await once(child, 'close');
  const before = readFileSync(out, 'utf8');
  appendFileSync(out, before.split('\n')[1].slice(0, 30));

  expect((await volgrid(args)).stderr).toMatch(/already exists/);
  expect((await volgrid([...args, '--resume', '--seed', '2'])).stderr).toMatch(
    /not written with these options/,
  );
  const { status, stderr } = await volgrid([...args, '--resume']);
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining(`0 failed, ${parse(before).length} already done`),
  ]);
  const after = readFileSync(out, 'utf8');
  expect(after.startsWith(before)).toBe(true);
  expect(
    parse(after)
      .map(({ column }) => column)
      .sort(),
  ).toEqual(names.with(0, firstName).sort());
});

test('a series whose data has changed is fitted again, and a foreign file is left alone', async () => {
  const args = ['fit', single(2), file('changing.csv', columns[3].join('\n')), '--resume', '--out'];
  await volgrid([...args, file('again.jsonl')]);
  file('changing.csv', columns[4].join('\n'));
  expect((await volgrid([...args, file('again.jsonl')])).stderr).toContain(
    '1 fitted, 0 failed, 1 already done',
  );
  const rows = jsonLines(readFileSync(file('again.jsonl'), 'utf8'));
  expect(rows.at(-1).parameters).toEqual((await fit(columns[4])).parameters);
  expect((await volgrid([...args, file('notes.txt', 'my notes')])).status).toBe(2);
  expect(readFileSync(file('notes.txt'), 'utf8')).toBe('my notes');
});
