// Where the command writes: streams, pipes, and files that must stay as they are.
import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, linkSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, loadFit, saveFit } from '../../dist/index.js';
import { COMMAND, expectRefusal, scratch, simulated } from '../support/common.mjs';

const file = scratch();
const returns = simulated('sv-n', 300);
for (const name of ['a.csv', 'b.csv']) file(name, returns.join('\n'));
const result = await fit(returns, { model: 'sv-n' });
const read = (name) => readFileSync(file(name), 'utf8');
const shell = (line, env) =>
  spawnSync('sh', ['-c', `volgrid() { "$NODE" "$COMMAND" "$@"; }; ${line}`], {
    cwd: file(''),
    env: { ...process.env, NODE: process.execPath, COMMAND, ...env },
    encoding: 'utf8',
    timeout: 60_000,
  });

test.each(['--out /dev/stdout >> log', '--out /dev/fd/3 3>> log', '--out log >> log'])(
  '%s adds to the log',
  (ending) => {
    file('log', 'earlier\n');
    expect(shell(`volgrid fit a.csv -m sv-n ${ending}`).status).toBe(0);
    expect(read('log')).toMatch(/^earlier\n\{"format":"volgrid-fit"/);
  },
);

test('a batch into a redirected file leaves its lines there', () => {
  expect(shell('volgrid fit a.csv b.csv -m sv-n --out /dev/stdout > fits').status).toBe(0);
  expect(read('fits').match(/^\{"status":"ok"/gm)).toHaveLength(2);
});

test('a reader that leaves early loses no file', async () => {
  shell('volgrid fit a.csv -m sv-n --out piped.json --report piped.html 2>&1 | head -1');
  expect((await loadFit(file('piped.json'))).estimate).toEqual(result.estimate);
  expect(read('piped.html')).toMatch(/<\/html>/);
});

test.each(['a.csv/fit.json', 'a.csv/more/fit.json', '.'])(
  '--out %s is refused in one line, before the fit',
  (path) => {
    const { status, stderr } = shell(`volgrid fit a.csv --out ${path}`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: FILE_ERROR: .*\n$/)]);
  },
);

test('saving keeps a mode, an owner and other names, and respects a read-only file', async () => {
  const path = file('kept.json', 'old');
  chmodSync(path, 0o666);
  if (process.getuid() === 0) chownSync(path, 1234, 1234);
  const { mode, uid, gid } = statSync(path);
  await saveFit(path, result);
  expect(statSync(path)).toMatchObject({ mode, uid, gid });

  linkSync(file('first.json', 'old'), file('second.json'));
  symlinkSync(file('absent.json'), file('link.json'));
  for (const [written, seen] of [
    ['first.json', 'second.json'],
    ['link.json', 'absent.json'],
  ]) {
    await saveFit(file(written), result);
    expect(await loadFit(file(seen))).toEqual(result);
  }

  chmodSync(file('locked.json', 'old'), 0o444);
  await expectRefusal(() => saveFit(file('locked.json'), result), 'FILE_ERROR', /read-only/);
  expect(read('locked.json')).toBe('old');
});

test('a file that cannot be replaced, as a bind mount cannot, is written in place', async () => {
  const busy = file(
    'busy.cjs',
    `require('fs/promises').rename = async () => { throw Object.assign(new Error('busy'), { code: 'EBUSY' }); };`,
  );
  const { ino } = statSync(file('mounted.json', ''));
  expect(
    shell('volgrid fit a.csv -m sv-n --out mounted.json', { NODE_OPTIONS: `--require ${busy}` })
      .status,
  ).toBe(0);
  expect(statSync(file('mounted.json')).ino).toBe(ino);
  expect((await loadFit(file('mounted.json'))).estimate).toEqual(result.estimate);
});
