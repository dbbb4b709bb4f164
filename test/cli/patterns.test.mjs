import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { filesNamedBy } from '../../dist/cli/patterns.js';
import { scratch } from '../support/common.mjs';

const file = scratch();

test.each([
  ['x/*.csv', ['x/a+b (1).csv', 'x/a.csv', 'x/b.csv']],
  ['x/?.csv', ['x/a.csv', 'x/b.csv']],
  ['x/a+b (*).csv', ['x/a+b (1).csv']],
  ['*/b.csv', ['x/b.csv', 'y/b.csv']],
  ['x/.*', ['x/.hidden.csv']],
  ['y/b*', ['y/b*']],
  ['x/*.json', ['x/*.json']],
  ['nowhere/*.csv', ['nowhere/*.csv']],
])('%s names the files that a shell would', (pattern, expected) => {
  for (const folder of ['x/folder.csv', 'y']) mkdirSync(file(folder), { recursive: true });
  for (const name of [
    'x/a.csv',
    'x/b.csv',
    'x/a+b (1).csv',
    'x/.hidden.csv',
    'x/axcsv',
    'y/b.csv',
    'y/b*',
  ])
    file(name, '1');
  expect(filesNamedBy(file(pattern), true)).toEqual(expected.map((name) => file(name)));
});

test('a command that takes one file refuses a pattern that matches more', () => {
  for (const name of ['one.txt', 'two.txt']) file(name, '1');
  expect(filesNamedBy(file('o*.txt'), false)).toEqual([file('one.txt')]);
  expect(() => filesNamedBy(file('*.txt'), false)).toThrow(/matches 2 files/);
});
