// How each build is compiled and linked.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import settings from '../../native/build-settings.cjs';
import { EMSCRIPTEN, run, tool } from '../system.mjs';
import { systemRoot } from './downloads.mjs';

/**
 * @typedef {object} Recipe
 * @property {string[]} sources
 * @property {string[]} compileC the command and its flags, as are the next two
 * @property {string[]} compile
 * @property {string[]} link
 * @property {string[]} libraries
 * @property {NodeJS.ProcessEnv} [env]
 *
 * @typedef {object} Target
 * @property {string} file
 * @property {import('../system.mjs').Need[]} needs
 * @property {(folder: string) => Recipe} recipe `folder` is for its own files
 */

/** @type {{ include_dir: string, def_paths: { node_api_def: string } }} */
const nodeApi = createRequire(import.meta.url)('node-api-headers');

const SECTIONS = ['-ffunction-sections', '-fdata-sections'];
const ADDON = [
  ...settings.everyBuild(),
  ...['-fopenmp-simd', '-pthread', '-DBUILDING_NODE_EXTENSION', '-DNODE_GYP_MODULE_NAME=volgrid'],
  ...settings.defines().map((name) => `-D${name}`),
  ...[nodeApi.include_dir, ...settings.napi()].flatMap((folder) => ['-isystem', folder]),
];

/** @type {(triple: string, architecture: 'amd64' | 'arm64') => Target} */
function linux(triple, architecture) {
  const isOwn = architecture === (process.arch === 'x64' ? 'amd64' : process.arch);
  return {
    file: 'volgrid.node',
    needs: [tool(`${triple}-g++`, isOwn ? 'g++' : `g++-${triple.replace('_', '-')}`)],
    recipe() {
      const root = systemRoot(architecture);
      const compilers = run(`${triple}-gcc`, ['-print-file-name=include'], {
        stdio: 'pipe',
      }).trim();
      /** @type {(...folders: string[]) => string[]} */
      const headers = (...folders) => [
        ...['-fPIC', '-nostdinc', ...SECTIONS],
        ...[...folders, compilers, `${root}/usr/include/${triple}`, `${root}/usr/include`].flatMap(
          (folder) => ['-isystem', folder],
        ),
      ];
      const libraries = [`usr/lib/gcc/${triple}/10`, `usr/lib/${triple}`, `lib/${triple}`].map(
        (folder) => join(root, folder),
      );
      return {
        sources: settings.sources(),
        compileC: [`${triple}-gcc`, '-fvisibility=hidden', ...headers()],
        compile: [
          `${triple}-g++`,
          ...ADDON,
          ...headers(`${root}/usr/include/c++/10`, `${root}/usr/include/${triple}/c++/10`),
        ],
        link: [
          ...[
            `${triple}-g++`,
            '-shared',
            '-s',
            `--sysroot=${root}`,
            '-static-libstdc++',
            '-static-libgcc',
          ],
          ...libraries.flatMap((folder) => [`-B${folder}`, `-L${folder}`]),
          // Our copy of libstdc++ must not mix with Node's. For nodelete, see build-settings.cjs.
          '-Wl,--gc-sections,--exclude-libs,ALL,-Bsymbolic,-z,nodelete',
        ],
        libraries: ['-pthread'],
      };
    },
  };
}

const MINGW = 'x86_64-w64-mingw32';

/** @type {Target} */
const windows = {
  file: 'volgrid.node',
  needs: [tool(`${MINGW}-g++-posix`, 'g++-mingw-w64-x86-64-posix')],
  recipe(folder) {
    const imports = join(folder, 'libnode.a');
    run(
      `${MINGW}-dlltool`,
      ['--input-def', nodeApi.def_paths.node_api_def, '--output-lib', imports],
      { cwd: folder },
    );
    return {
      sources: settings.sources(),
      compileC: [`${MINGW}-gcc-posix`],
      // GCC cannot align Windows' stack for AVX, so no move may count on it.
      compile: [`${MINGW}-g++-posix`, ...ADDON, '-DNOMINMAX', '-Wa,-muse-unaligned-vector-move'],
      link: [`${MINGW}-g++-posix`, '-shared', '-s', '-static', '-Wl,--no-insert-timestamp'],
      libraries: [imports, '-pthread'],
    };
  },
};

const WASM = ['-msimd128', '-mnontrapping-fptoint', '-msign-ext'];

/** @type {Target} */
const webAssembly = {
  file: 'volgrid.wasm',
  needs: [EMSCRIPTEN],
  recipe: () => ({
    sources: settings.wasmSources(),
    compileC: ['emcc', ...WASM],
    compile: [
      'em++',
      ...settings.everyBuild(),
      ...WASM,
      '-Werror',
      '-fopenmp-simd',
      '-fwasm-exceptions',
      '-Wno-pass-failed',
    ],
    link: [
      ...[
        'em++',
        '-O2',
        ...WASM,
        '-fwasm-exceptions',
        '--no-entry',
        '-sSTANDALONE_WASM',
        '-sALLOW_MEMORY_GROWTH',
      ],
      // The host's functions. lib/native/wasm.ts fails to start if there is any other.
      '-sERROR_ON_UNDEFINED_SYMBOLS=0',
      '-sWARN_ON_UNDEFINED_SYMBOLS=0',
    ],
    libraries: [],
    env: { NODE_PATH: '/usr/share/nodejs' },
  }),
};

/** By the name of its folder in prebuilds/. @type {Record<string, Target>} */
export const TARGETS = {
  'linux-x64': linux('x86_64-linux-gnu', 'amd64'),
  'linux-arm64': linux('aarch64-linux-gnu', 'arm64'),
  'win32-x64': windows,
  wasm32: webAssembly,
};
