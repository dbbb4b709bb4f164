import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { node, PRICES, ROOT, scratch, volgrid } from './support/common.mjs';

const file = scratch();
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const blocks = (page, language) =>
  Array.from(
    read(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')),
    ([, code]) => code,
  );

test("the README's example prints what the README shows", async () => {
  expect(await node(['--input-type=module', '--eval', blocks('README.md', 'js')[0]])).toEqual({
    status: 0,
    stdout: blocks('README.md', 'text')[0],
    stderr: '',
  });
});

test("the README's commands run", async () => {
  copyFileSync(PRICES, file('prices.csv'));
  const commands = blocks('README.md', 'sh')
    .join('')
    .match(/(?<=^npx volgrid ).*/gm);
  expect(commands).toHaveLength(5);
  for (const command of commands) {
    expect(await volgrid(command.split(' '), { cwd: file('') }), command).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining('warning'),
    });
  }
});

test('the manual explains every warning and error code', () => {
  const codes = new Set(read('lib/errors.ts').match(/(?<=\| ')[A-Z_]+/g));
  expect(codes.size).toBeGreaterThan(40);
  expect([...codes].filter((code) => !read('docs/results.md').includes(`\`${code}\``))).toEqual([]);
});

test('every link in the manual leads to a page and a heading', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  for (const page of pages) {
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(ROOT, target)), link).toBe(true);
      if (anchor)
        expect(
          read(target)
            .match(/(?<=^#+ ).*/gm)
            .map((heading) =>
              heading
                .toLowerCase()
                .replace(/[^\w -]/g, '')
                .replaceAll(' ', '-'),
            ),
          link,
        ).toContain(anchor);
    }
  }
});
