import { copyFileSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { node, PRICES, ROOT, scratch, volgrid } from './support/common.mjs';
import { blocks, PAGES, read, WHOLE_PROGRAMS } from './support/manual.mjs';

describe.each(WHOLE_PROGRAMS)('%s, in a project of its own,', (page) => {
  const file = scratch();
  beforeAll(() => {
    mkdirSync(file('node_modules'));
    symlinkSync(ROOT, file('node_modules/volgrid'));
  });

  test('prints what it shows', async () => {
    if (page !== 'README.md') copyFileSync(PRICES, file('prices.csv'));
    expect(
      await node([file('example.mjs', blocks(page, 'js').join('\n'))], { cwd: file('') }),
    ).toEqual({
      status: 0,
      stdout: blocks(page, 'text').join(''),
      stderr: '',
    });
  });

  test('has commands that run', async () => {
    copyFileSync(PRICES, file('prices.csv'));
    const commands = blocks(page, 'sh')
      .join('')
      .match(/(?<=^npx volgrid ).*/gm);
    expect(commands.length).toBeGreaterThan(2);
    for (const command of commands) {
      expect(await volgrid(command.split(' '), { cwd: file('') }), command).toMatchObject({
        status: 0,
        stderr: expect.not.stringContaining('warning'),
      });
    }
  });
});

test('the manual explains every error code', () => {
  const codes = new Set(read('lib/errors.ts').match(/(?<=\| ')[A-Z_]+/g));
  expect(codes.size).toBeGreaterThan(15);
  expect([...codes].filter((code) => !read('docs/results.md').includes(`\`${code}\``))).toEqual([]);
});

test('every link in the manual leads to a page and a heading', () => {
  for (const page of PAGES) {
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
