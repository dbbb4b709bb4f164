// Where the package's own files are. A bundler moves the code away from them.
/* eslint-disable @typescript-eslint/no-require-imports -- a bundler takes this file's contents in */
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { VolgridError } from '../errors.js';
import { MARK_EXTERNAL } from './bundled.js';

export const VERSION = (require('../../package.json') as { version: string }).version;

let home: string | undefined;

/** From within the package, its name leads to itself. From a bundle, it leads to the installed copy. */
function findHome(): string {
  const load = createRequire(
    typeof __filename === 'string' ? __filename : resolve(process.argv[1] ?? 'bundle'),
  );
  let reason = 'no installed copy is beside the bundle';
  try {
    const { version } = load('volgrid/package.json') as { version: string };
    if (version === VERSION) return dirname(load.resolve('volgrid/package.json'));
    reason = `the installed copy is version ${version}, not ${VERSION}`;
  } catch {
    // The reason stands.
  }
  throw new VolgridError(
    'ADDON_NOT_LOADED',
    `${MARK_EXTERNAL} It was bundled without its own files, and ${reason}.`,
  );
}

export const ownFile = (path: string): string => resolve((home ??= findHome()), path);

/** Loads as the installed package would, out of a bundler's sight. */
export const ownRequire = (): NodeJS.Require => createRequire(ownFile('package.json'));
