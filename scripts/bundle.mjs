// Joins the command's two hundred modules into its one file, since finding them takes longer than a fit.
import { buildSync } from 'esbuild';
import { ROOT } from './system.mjs';

buildSync({
  absWorkingDir: ROOT,
  entryPoints: ['dist/cli/main.js'],
  allowOverwrite: true,
  outfile: 'dist/cli/main.js',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20.10',
  logLevel: 'warning',
});
