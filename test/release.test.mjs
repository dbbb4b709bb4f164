// What release 0.1.0 offers has to keep working. A later one may add to it, but may not rename,
// drop or reorder. Its fixtures were written by that release, and are never regenerated.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectNear, fixture, ROOT, scratch, volgrid } from './support/common.mjs';
import * as survey from './support/survey.mjs';

const released = fixture('release-0.1.0.json');
const file = scratch();

function expectNoneLost(now, then) {
  for (const [name, list] of Object.entries(then))
    expect
      .soft(
        list.filter((item) => !now[name]?.includes(item)),
        name,
      )
      .toEqual([]);
}

/** Lists keep their length, objects may gain keys, and numbers hold to 1e-9. */
function expectKept(now, then, path = '') {
  if (typeof then === 'number') return expectNear(now, then, 1e-9, path);
  if (typeof then !== 'object' || then === null) return expect(now, path).toBe(then);
  if (Array.isArray(then)) expect(now, path).toHaveLength(then.length);
  for (const [key, value] of Object.entries(then)) expectKept(now?.[key], value, `${path}/${key}`);
}

test('every export, type, error code and warning code remains', async () => {
  expectNoneLost(await survey.names(), released.names);
});

test('every command keeps its arguments and flags', async () => {
  expectNoneLost(await survey.flags(), released.flags);
});

test('every option is still accepted', async () => {
  expectNoneLost(await survey.options(file), released.options);
});

test('the defaults are the same', async () => {
  expectKept(await survey.defaults(file), released.defaults);
});

test('a seed simulates the same series', () => {
  expectKept(survey.simulations(), released.simulations);
});

describe('results', () => {
  let now;
  beforeAll(async () => {
    now = await survey.results(file);
  });

  test.each(Object.entries(released.fields))('%s keeps its fields, in order', (name, then) => {
    const paths = Object.keys(now.fields[name]).filter((path) => path in then);
    expect(paths).toEqual(Object.keys(then));
    // A field that was null tells nothing of its kind.
    const kinds = Object.entries(then).filter(([, kind]) => kind !== null);
    expect(now.fields[name]).toMatchObject(Object.fromEntries(kinds));
  });

  test('a filter and a pool keep their members', () => {
    expect(now.members).toMatchObject(released.members);
  });

  test.each(Object.entries(released.columns))('the CSV of %s starts as it did', (name, then) => {
    expect(now.columns[name].slice(0, then.length)).toEqual(then);
  });
});

// A row's key digests the options, and the file's name and bytes.
describe.each(Object.entries(released.batches))("--resume on the release's %s", (name, flags) => {
  const folder = scratch();
  const original = (each) => join(ROOT, 'test/fixtures/batch-0.1.0', each);

  function rowsOf(path) {
    const text = readFileSync(path, 'utf8').trimEnd();
    if (name.endsWith('.jsonl')) return text.split('\n').map((line) => JSON.parse(line));
    const { data, errors } = Papa.parse(text, { header: true });
    expect(errors).toEqual([]);
    return data;
  }

  test('treats its rows as done, and adds a new series after them', async () => {
    copyFileSync(original(name), folder(name));
    for (const copy of ['series.csv', 'more.csv'])
      copyFileSync(original('series.csv'), folder(copy));
    const args = ['fit', 'series.csv', 'more.csv', ...flags, '--out', name, '--resume'];
    const { status, stderr } = await volgrid(args, { cwd: folder('') });
    expect(status, stderr).toBe(0);

    const then = rowsOf(original(name));
    expect(stderr).toContain(`${then.length} already done`);
    const added = then.map(() => ({ file: 'more.csv', status: 'ok' }));
    expect(rowsOf(folder(name))).toMatchObject([...then, ...added]);
  });
});
