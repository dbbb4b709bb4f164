// Compiles the addon, on installing from source or with `npm run build`. It never installs a system package.
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { BUILD_NEEDS, gypOptions, installAdvice, ROOT, run } from './system.mjs';

if (process.platform === 'win32') {
  console.error(
    "volgrid does not compile on Windows. Install the release's tarball, which has an addon for it.",
  );
  process.exit(1);
}
const missing = BUILD_NEEDS.filter((need) => !need.present());
if (missing.length > 0) {
  console.error(installAdvice(missing));
  process.exit(1);
}
// A release keeps it out of the package managers' sight.
if (!existsSync(join(ROOT, 'binding.gyp')))
  copyFileSync(join(ROOT, 'native/binding.gyp'), join(ROOT, 'binding.gyp'));
run('node-gyp', ['rebuild', ...gypOptions()]);
