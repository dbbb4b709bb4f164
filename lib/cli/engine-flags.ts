// A command on one series ends before optimised code could repay the cores that compiling it takes from the fit.
// Node 20 optimises at once, so it is told to wait eight times as long. Later versions have a middle tier.
// Nor does such a command gain from a larger young generation, which would take 15 MB.
import { setFlagsFromString } from 'node:v8';

const { node, bun, deno } = process.versions;
if (node.startsWith('20.') && !bun && !deno && !['portfolio', 'serve'].includes(process.argv[2]))
  setFlagsFromString('--interrupt-budget=1000000 --semi-space-growth-factor=1');
