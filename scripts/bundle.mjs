// Makes the two files that lib/cli/bundled.ts names, and the scripts that pages hold.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { buildSync } from 'esbuild';
import { ROOT } from './system.mjs';

const { BUNDLE, BYTECODE } = createRequire(import.meta.url)('../dist/cli/bundled.js');

const { outputFiles } = buildSync({
  absWorkingDir: ROOT,
  entryPoints: ['dist/cli/run.js'],
  write: false,
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20.10',
  logLevel: 'warning',
});
// A script has no import() of its own, so it is handed one.
const body = outputFiles[0].text.replaceAll(/\bimport\("/g, 'importModule("');
const code = `(function (require, exports, __filename, __dirname, importModule) {${body}})`;

// Bytecode from an earlier build would run in place of the new code.
for (const file of readdirSync(dirname(BUNDLE)))
  if (file.endsWith('.bin')) rmSync(join(dirname(BUNDLE), file));
writeFileSync(BUNDLE, code);

// Every function is compiled, and then the flag is put back, since bytecode records the flags.
setFlagsFromString('--no-lazy');
const script = new Script(code, { filename: BUNDLE });
setFlagsFromString('--lazy');
writeFileSync(BYTECODE, script.createCachedData());

buildSync({
  absWorkingDir: join(ROOT, 'lib/report/browser'),
  entryPoints: { draw: 'draw.ts', desk: 'desk/main.ts' },
  outdir: join(ROOT, 'dist/report/browser'),
  bundle: true,
  format: 'esm',
  target: 'es2021',
  logLevel: 'warning',
});
