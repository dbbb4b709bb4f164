// Builds the addon when volgrid is installed. It never installs a system package.
import { BUILD_NEEDS, gypOptions, installAdvice, run } from './system.mjs';

const missing = BUILD_NEEDS.filter((need) => !need.present());
if (missing.length > 0) {
  console.error(installAdvice(missing));
  process.exit(1);
}
run('node-gyp', ['rebuild', ...gypOptions()]);
