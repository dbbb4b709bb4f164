// Most commands end before optimised code could repay the cores that compiling it takes from the fit.
// Node 20 optimises at once, so it is told to wait eight times as long. Later versions have a middle tier.
import { setFlagsFromString } from 'node:v8';

if (process.versions.node.startsWith('20.') && !process.versions.bun && !process.versions.deno)
  setFlagsFromString('--interrupt-budget=1000000');
