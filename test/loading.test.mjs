// Which build loads, what is said when none does, and bundles. `npm run test:package` tries WebAssembly.
import { copyFileSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { node, PRICES, ROOT, scratch } from './support/common.mjs';

const file = scratch();
const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const LOCAL = 'build/Release/volgrid.node';
const PREBUILT = `prebuilds/${process.platform}-${process.arch}/volgrid.node`;
const UNSET = { VOLGRID_ADDON: '', VOLGRID_BUILD: '' };

/** What the command of a package with these builds says. Each is sound or broken. */
function versionWith(name, builds, env) {
  const root = file(name);
  cpSync(join(ROOT, 'dist'), join(root, 'dist'), { recursive: true });
  copyFileSync(join(ROOT, 'package.json'), join(root, 'package.json'));
  for (const shared of ['node_modules', 'native'])
    symlinkSync(join(ROOT, shared), join(root, shared));
  for (const [path, isSound] of Object.entries(builds)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), isSound ? readFileSync(join(ROOT, LOCAL)) : 'broken');
  }
  return node([join(root, 'dist/cli/main.js'), '--version'], { env: { ...UNSET, ...env } });
}

test.each([
  ['a local build before a prebuilt one', { [LOCAL]: true, [PREBUILT]: true }, {}, 'local'],
  ['a prebuilt one without it', { [PREBUILT]: true }, {}, 'prebuilt'],
  ['a prebuilt one if it is broken', { [LOCAL]: false, [PREBUILT]: true }, {}, 'prebuilt'],
  [
    'the one that is asked for',
    { [LOCAL]: true, [PREBUILT]: true },
    { VOLGRID_BUILD: 'prebuilt' },
    'prebuilt',
  ],
])('it loads %s', async (name, builds, env, expected) => {
  expect(await versionWith(name, builds, env)).toEqual({
    status: 0,
    stdout: expect.stringMatching(new RegExp(`^${version}\\nbuild: ${expected} for `)),
    stderr: '',
  });
});

test.each([
  ['nothing was built', {}, {}, /never built.*install scripts.*libgsl-dev.*npm run/],
  ['the addon is broken', { [LOCAL]: false }, {}, /another machine.*npm run/],
  [
    'WebAssembly is broken',
    { 'prebuilds/wasm32/volgrid.wasm': false },
    {},
    /Install volgrid again/,
  ],
  ['a path is wrong', { [LOCAL]: true }, { VOLGRID_ADDON: 'absent.node' }, /Unset VOLGRID_ADDON/],
  ['a build is absent', { [LOCAL]: true }, { VOLGRID_BUILD: 'wasm' }, /Unset VOLGRID_BUILD/],
])('when %s, the first line has the fix', async (name, builds, env, fix) => {
  const { stdout, stderr } = await versionWith(name, builds, env);
  expect(stdout).toBe(`${version}\nbuild: none\n`);
  expect(stderr.split('\n')[0]).toMatch(fix);
});

describe('bundled with esbuild', () => {
  const CALLS = `
    import { createPool, fit, readSeries, writeReport } from 'volgrid';
    readSeries(${JSON.stringify(PRICES)}).then(async ({ returns }) => {
      const fitted = fit(returns.slice(-300), { model: 'sv-n' });
      const calls = [fitted, createPool().fit(returns.slice(-300)), fitted.then((result) => writeReport('report.html', result))];
      for (const { reason } of await Promise.allSettled(calls)) console.log(reason?.message ?? 'done');
    });`;
  const REQUIRE =
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

  async function runBundle(name, options, isInstalled) {
    const outfile = file(`${name}/app.${options.format === 'esm' ? 'mjs' : 'cjs'}`);
    const stdin = { contents: CALLS, resolveDir: ROOT };
    const { warnings } = await build({
      stdin,
      outfile,
      bundle: true,
      platform: 'node',
      ...options,
    });
    expect(warnings).toEqual([]);
    if (isInstalled) {
      mkdirSync(file(`${name}/node_modules`));
      symlinkSync(ROOT, file(`${name}/node_modules/volgrid`));
    }
    return node([outfile], { cwd: file(name), env: UNSET });
  }

  test.each([
    ['CommonJS', { format: 'cjs', minify: true }],
    ['an ES module that is given require', { format: 'esm', banner: { js: REQUIRE } }],
    ['an ES module, with volgrid external', { format: 'esm', external: ['volgrid'] }],
  ])('as %s, it works beside an installed copy', async (name, options) => {
    expect(await runBundle(name, options, true)).toEqual({
      status: 0,
      stdout: 'done\n'.repeat(3),
      stderr: '',
    });
  });

  test('with no installed copy, each call says to mark it external', async () => {
    const { stdout, status } = await runBundle('alone', { format: 'cjs' }, false);
    expect(stdout).toMatch(/^(Mark volgrid as external.*\n){3}$/);
    expect(status).toBe(0);
  });

  test('as a plain ES module, it says so at once', async () => {
    expect((await runBundle('plain', { format: 'esm' }, true)).stderr).toMatch(
      /VolgridError: Mark volgrid as external/,
    );
  });
});
