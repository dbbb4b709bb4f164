// The one list of sources and flags. binding.gyp and CMakeLists.txt each run this with a name, and
// scripts/release/ imports it.
const { execFileSync } = require('node:child_process');
const { readdirSync } = require('node:fs');
const { dirname, relative } = require('node:path');

/** @type {(command: string, ...options: string[]) => string} */
const ask = (command, ...options) => execFileSync(command, options, { encoding: 'utf8' }).trim();

const onMac = process.platform === 'darwin';
const libomp = () => ask('brew', '--prefix', 'libomp');

/** @type {(others: RegExp) => string[]} */
const sourcesBut = (others) =>
  readdirSync(__dirname, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.cc') && !others.test(file))
    .map((file) => `native/${file}`)
    .sort();

/** @type {Record<string, () => string[]>} */
const settings = {
  sources: () => sourcesBut(/^wasm\//),
  wasmSources: () => sourcesBut(/^(napi\/|team\/|scheduler)/),

  // Relative, because gyp's makefiles break on a space in a path.
  napi: () => [relative(dirname(__dirname), dirname(require.resolve('node-addon-api')))],

  defines: () => [
    'NAPI_VERSION=8',
    'NAPI_CPP_EXCEPTIONS',
    'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
    'NODE_ADDON_API_DISABLE_DEPRECATED',
    // A terminated worker cannot take an exception; without this the process aborts.
    'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
  ],

  // No -march: the kernel picks its instruction set at run time.
  // No -ffast-math: linking with it flushes denormals for the whole process.
  everyBuild: () => [
    ...['-std=c++17', '-O3', '-fvisibility=hidden', '-fno-math-errno'],
    ...['-ffp-contract=fast', '-funroll-loops', '-Wall', '-Wextra', '-Wno-psabi'],
  ],

  compile: () => [
    ...settings.everyBuild(),
    '-fexceptions',
    ...(onMac ? ['-Xpreprocessor', '-fopenmp', `-I${libomp()}/include`] : ['-fopenmp']),
    ask('gsl-config', '--cflags'),
  ],

  // nodelete: the threads outlive a worker that loaded the addon, so its code must stay mapped.
  // initfirst: see native/team/openmp.cc.
  link: () => [
    ask('gsl-config', '--libs'),
    ...(onMac ? [`-L${libomp()}/lib`, '-lomp'] : ['-fopenmp', '-Wl,-z,nodelete,-z,initfirst']),
  ],
};

module.exports = settings;
if (require.main === module) console.log(settings[process.argv[2]]().join(' '));
