// The package's first import. In a bundle of ES modules nothing after it could load.
/* eslint-disable @typescript-eslint/no-require-imports -- it is require that is being tried */
import { VolgridError } from '../errors.js';

export const MARK_EXTERNAL =
  'Mark volgrid as external in your bundler (esbuild: --external:volgrid), and install it where the bundle runs.';

try {
  require('node:path');
} catch (cause) {
  const message = `${MARK_EXTERNAL} It was bundled as an ES module, where it cannot load Node's own modules.`;
  throw new VolgridError('ADDON_NOT_LOADED', message, { cause });
}
