// Builds the addon with ASan and UBSan, and runs the tests that reach native code against it.
import { join } from 'node:path';
import { ROOT, run } from './system.mjs';

const OUT = 'build-dev/sanitize';
run('npx', ['cmake-js', 'build', '--out', OUT, '--CDVOLGRID_SANITIZE=ON', '--log-level', 'error'], {
  stdio: 'pipe',
});

/** @type {(name: string) => string} */
const library = (name) => run('c++', [`-print-file-name=${name}`], { stdio: 'pipe' }).trim();

// Not those that weigh memory or preload a library, since the sanitizer does both itself.
const TESTS = [
  'test/native/boundary',
  'test/native/densities',
  'test/native/kernel',
  'test/prediction/paths',
  'test/prediction/filter.test',
  'test/prediction/forecast',
  'test/portfolio/copula',
  'test/portfolio/daily',
];
run('npx', ['vitest', 'run', ...TESTS], {
  env: {
    ...process.env,
    VOLGRID_ADDON: join(ROOT, OUT, 'Release', 'volgrid.node'),
    // Node itself is not instrumented, so the runtime has to be loaded ahead of it.
    LD_PRELOAD: `${library('libasan.so')} ${library('libstdc++.so')}`,
    // Node leaves memory to the system at exit. The benchmark watches for growth instead.
    ASAN_OPTIONS: 'detect_leaks=0',
  },
});
