// The command's code as one file, and its bytecode. Finding and compiling the modules would take longer than a fit.
import { join } from 'node:path';

export const BUNDLE = join(__dirname, 'bundle.js');
/** Only the kind of Node that built it can use it. Any other compiles the bundle. */
export const BYTECODE = join(
  __dirname,
  `bundle-${process.versions.v8}-${process.platform}-${process.arch}.bin`,
);
