// What the licences of the linked libraries ask to go with the binaries.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from '../system.mjs';
import { GSL, GSL_VERSION, gslFiles } from './gsl.mjs';

const OWN_SOURCE = [
  'LICENSE',
  'README.md',
  'binding.gyp',
  'docs',
  'lib',
  'native',
  'package.json',
  'package-lock.json',
  'sample.csv',
  'sample-holdings.csv',
  'sample-panel.csv',
  'scripts',
  'tsconfig.json',
];

/** Each is the notice of Debian's package of that name. @type {Record<string, string>} */
const RUNTIME_NOTICES = { 'win32-x64': 'mingw-w64-common', wasm32: 'emscripten' };

const NOTICE = `# What is in the prebuilt binaries

The files in \`prebuilds/\` are under the GNU General Public License, version 3 or later, which is in
\`../LICENSE\`. They come with no warranty.

| Linked in | Licence | Source or notice |
| --- | --- | --- |
| volgrid | GPL-3.0-or-later | \`volgrid-source.tar.xz\` |
| Part of the GNU Scientific Library ${GSL_VERSION}, unchanged, copyright its authors (\`gsl-AUTHORS\`) | GPL-3.0-or-later | \`gsl-source.tar.xz\` |
| GCC's libstdc++ and libgcc (Linux, Windows) | GPL-3.0-or-later with the GCC Runtime Library Exception | |
| node-addon-api (Linux, Windows) | MIT | \`node-addon-api.txt\` |
| The mingw-w64 runtime and winpthreads (Windows) | Permissive | \`mingw-w64-common.txt\` |
| Emscripten's runtime, musl and libc++ (WebAssembly) | Permissive | \`emscripten.txt\` |

To make the binaries again, unpack \`volgrid-source.tar.xz\` on Debian 12 and run \`npm run release\`.
`;

/** @type {(file: string, from: string, paths: string[]) => void} */
function archive(file, from, paths) {
  const anonymous = [
    '--sort=name',
    '--mtime=@0',
    '--owner=0',
    '--group=0',
    '--numeric-owner',
    '--exclude=__pycache__',
  ];
  run('tar', ['--create', '--xz', '--file', file, '--directory', from, ...anonymous, ...paths]);
}

/** @type {(folder: string, targets: string[]) => void} */
export function writeNotices(folder, targets) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'README.md'), NOTICE);
  archive(join(folder, 'gsl-source.tar.xz'), GSL, gslFiles());
  copyFileSync(join(GSL, 'AUTHORS'), join(folder, 'gsl-AUTHORS'));
  copyFileSync(
    join(ROOT, 'node_modules/node-addon-api/LICENSE.md'),
    join(folder, 'node-addon-api.txt'),
  );
  archive(join(folder, 'volgrid-source.tar.xz'), ROOT, OWN_SOURCE);
  for (const name of targets.flatMap((target) => RUNTIME_NOTICES[target] ?? []))
    copyFileSync(`/usr/share/doc/${name}/copyright`, join(folder, `${name}.txt`));
}
