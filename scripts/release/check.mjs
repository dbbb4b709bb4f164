// npm run test:release [-- part ...]. With --quick it makes and tries only the x64 and WebAssembly builds.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { ROOT } from '../system.mjs';
import { WORK } from './downloads.mjs';
import { MANIFEST, pack } from './pack.mjs';
import { Project } from './project.mjs';
import { RUNTIMES, underQemu, underWine } from './runtimes.mjs';
import { TARGETS } from './targets.mjs';

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' } },
  allowPositionals: true,
});
const targets = values.quick ? ['linux-x64', 'wasm32'] : Object.keys(TARGETS);
const destination = values.quick ? WORK : ROOT;
const tarball = join(destination, `volgrid-${MANIFEST.version}.tgz`);
const NODE = [process.execPath];
const WASM = { VOLGRID_BUILD: 'wasm' };
const NEWEST_GLIBC = 30;

/** Throws if it fails, so that the other parts still run. @type {(command: string, args: string[], env?: NodeJS.ProcessEnv) => string} */
function outputOf(command, args, env = process.env) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd: ROOT,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

/** @type {(project: Project, source?: string) => Project} */
function withNpm(project, source = tarball) {
  project.run(['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source]);
  return project;
}
const installed = new Project('npm');

/** @type {number | undefined} */
let firstFigure;

/** @type {(project: Project, runtime: string[], build: string, env?: NodeJS.ProcessEnv) => string} Gives its standard error. */
function mainJob(project, runtime, build, env) {
  const { valueAtRisk, stderr } = project.check(runtime, ['main-job', build], env);
  // Builds differ in their last digits, and so in the draws that a forecast picks.
  assert(
    Math.abs(valueAtRisk / (firstFigure ??= valueAtRisk) - 1) < 0.02,
    `VaR ${valueAtRisk}, not ${firstFigure}`,
  );
  return stderr;
}

/** @type {(runtime: string[], env?: NodeJS.ProcessEnv) => void} */
function references(runtime, env) {
  console.log(
    `  ${installed.check(runtime, ['references', ...(values.quick ? ['--short'] : [])], env).figures} figures match their references`,
  );
}

/** @type {Record<string, () => void>} */
const PARTS = {
  contents() {
    outputOf('npx', ['publint', 'run', '--strict', tarball]);
    outputOf('npx', ['attw', '--format', 'ascii', tarball]);
    const root = installed.path('node_modules/volgrid');
    assert.deepEqual(
      Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).scripts),
      ['build'],
    );
    assert(!existsSync(join(root, 'binding.gyp')));
    assert.match(
      outputOf('tar', ['--list', '--file', join(root, 'licenses/gsl-source.tar.xz')]),
      /^COPYING$[^]*^specfunc\/gamma\.c$/m,
    );
    for (const name of targets.filter((each) => each.startsWith('linux'))) {
      const listing = outputOf('readelf', [
        '--wide',
        '--dynamic',
        '--dyn-syms',
        join(root, 'prebuilds', name, 'volgrid.node'),
      ]);
      for (const [, library] of listing.matchAll(/NEEDED.*\[(.*)\]/g))
        assert.match(library, /^(libc|libm|libpthread|ld-linux.*)\.so/);
      for (const [, symbol] of listing.matchAll(/GLOBAL .* UND (\S+)/g))
        assert(
          symbol.startsWith('napi_') || Number(/@GLIBC_2\.(\d+)/.exec(symbol)?.[1]) <= NEWEST_GLIBC,
          `${name} needs ${symbol}`,
        );
    }
  },
  x64() {
    assert.equal(mainJob(installed, NODE, 'prebuilt'), '');
    assert.match(
      installed.run(['npx', 'volgrid', '--version']).stdout,
      new RegExp(`^${MANIFEST.version}\\nbuild: prebuilt for linux-x64`),
    );
    installed.check(NODE, ['files']);
    references(NODE);
  },
  wasm() {
    const project = withNpm(new Project('no addon'));
    rmSync(project.path('node_modules/volgrid/prebuilds/linux-x64'), { recursive: true });
    assert.equal(mainJob(project, NODE, 'wasm').match(/For native speed/g)?.length, 1);
    references(NODE, WASM);
  },
  arm64() {
    mainJob(installed, underQemu(), 'prebuilt');
    references(underQemu());
  },
  windows() {
    const wine = underWine();
    mainJob(installed, wine, 'prebuilt');
    installed.check(wine, ['files']);
    references(wine);
  },
  runtimes() {
    for (const [name, commandOf] of Object.entries(RUNTIMES)) {
      const command = commandOf();
      mainJob(installed, command, 'prebuilt');
      mainJob(installed, command, 'wasm', WASM);
      console.log(`  ${name}: ${installed.run([command[0], '--version']).stdout.split('\n')[0]}`);
    }
  },
  managers() {
    const registry = outputOf('npm', ['config', 'get', 'registry']).trim();
    const [node] = RUNTIMES['the newest LTS']();
    const env = {
      PATH: `${dirname(node)}:${process.env.PATH}`,
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    };
    const tools = new Project('tools');
    tools.run(['npm', 'install', '--no-audit', '--no-fund', 'pnpm', '@yarnpkg/cli-dist@4'], env);
    for (const name of ['pnpm', 'yarn']) {
      const project = new Project(name);
      const manager = tools.path(`node_modules/.bin/${name}`);
      project.run([manager, 'add', `volgrid@file:${tarball}`], env);
      for (const [runtime] of [RUNTIMES['Node 20'](), [node]])
        mainJob(project, [manager, 'exec', 'node'], 'prebuilt', {
          ...env,
          PATH: `${dirname(runtime)}:${process.env.PATH}`,
        });
      assert.match(project.run([manager, 'exec', 'volgrid', '--version'], env).stdout, /prebuilt/);
      console.log(`  ${name} ${project.run([manager, '--version'], env).stdout.trim()}`);
    }
  },
  source() {
    mainJob(withNpm(new Project('git'), `git+${pathToFileURL(ROOT).href}`), NODE, 'local');
    const project = withNpm(new Project('compiled'));
    project.run(['npm', 'run', '--prefix', 'node_modules/volgrid', 'build']);
    mainJob(project, NODE, 'local');
    writeFileSync(
      project.path('node_modules/volgrid/build/Release/volgrid.node'),
      'from another machine',
    );
    mainJob(project, NODE, 'prebuilt');
  },
  suite() {
    const env = {
      ...process.env,
      VOLGRID_ADDON: installed.path('node_modules/volgrid/prebuilds/linux-x64/volgrid.node'),
    };
    outputOf('npx', ['vitest', 'run'], env);
  },
};

const wanted =
  positionals.length > 0
    ? positionals
    : values.quick
      ? ['contents', 'x64', 'wasm']
      : Object.keys(PARTS);
assert(
  wanted.every((name) => Object.hasOwn(PARTS, name)),
  `The parts are: ${Object.keys(PARTS).join(', ')}.`,
);
await pack(targets, destination);
withNpm(installed);
for (const name of wanted) {
  const started = performance.now();
  try {
    PARTS[name]();
    console.log(`${name}: passed in ${((performance.now() - started) / 1000).toFixed(0)} s`);
  } catch (error) {
    console.log(`${name}: FAILED. ${/** @type {Error} */ (error).message}`);
    process.exitCode = 1;
  }
}
