// Makes a tarball that installs with no script, compiler or system library.
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installMissing } from '../packages.mjs';
import { ROOT, run, tool } from '../system.mjs';
import { compile } from './compile.mjs';
import { WORK } from './downloads.mjs';
import { unpackGsl } from './gsl.mjs';
import { writeNotices } from './notices.mjs';
import { TARGETS } from './targets.mjs';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** @type {(targets: string[], destination: string) => Promise<string>} Gives the tarball's path. */
export async function pack(targets, destination) {
  if (process.platform !== 'linux')
    throw new Error('A release is made on Debian 12, with its cross-compilers.');
  installMissing([tool('xz', 'xz-utils'), ...targets.flatMap((name) => TARGETS[name].needs)]);
  unpackGsl();
  const stage = join(WORK, 'package');
  rmSync(stage, { recursive: true, force: true });
  for (const name of targets) {
    mkdirSync(join(stage, 'prebuilds', name), { recursive: true });
    copyFileSync(await compile(name), join(stage, 'prebuilds', name, TARGETS[name].file));
  }
  for (const path of [...MANIFEST.files, 'LICENSE', 'README.md']) {
    // At the top, it would make every package manager try to compile.
    cpSync(join(ROOT, path), join(stage, path === 'binding.gyp' ? 'native' : '', path), {
      recursive: true,
    });
  }
  writeNotices(join(stage, 'licenses'), targets);
  const manifest = {
    ...MANIFEST,
    scripts: { build: MANIFEST.scripts.build },
    files: undefined,
    devDependencies: undefined,
    // For Yarn, which cannot load an addon from its zip.
    preferUnplugged: true,
  };
  writeFileSync(join(stage, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  run('npm', ['pack', '--pack-destination', destination], { cwd: stage, stdio: 'pipe' });
  return join(destination, `volgrid-${MANIFEST.version}.tgz`);
}
