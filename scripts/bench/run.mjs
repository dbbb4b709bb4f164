// npm run bench [-- part ... | --against <commit> [--markets <folder> | --panel <file>]]. Compare ratios within a run: times move with the machine's load.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { availableCores, instructionSet } from '../../dist/native/machine.js';
import { against } from './against.mjs';
import { builds } from './builds.mjs';
import { command } from './command.mjs';
import { lengths, mcmc, models, paper, simd } from './fits.mjs';
import { RETURNS } from './measure.mjs';
import { peers } from './peers.mjs';
import { prediction, refits } from './prediction.mjs';
import { reading } from './reading.mjs';
import { server } from './service.mjs';
import { memory, throughput } from './throughput.mjs';

/** @type {Record<string, () => Promise<void>>} */
const PARTS = {
  paper,
  models,
  simd,
  builds,
  prediction,
  refits,
  throughput,
  server,
  memory,
  lengths,
  command,
  reading,
  mcmc,
  peers,
};

const { values, positionals } = parseArgs({
  options: { against: { type: 'string' }, markets: { type: 'string' }, panel: { type: 'string' } },
  allowPositionals: true,
});
const wanted = positionals.length > 0 || values.against ? positionals : Object.keys(PARTS);
if (!wanted.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
console.log(
  `${cpus()[0]?.model}, ${availableCores()} cores, ${instructionSet()}, Node ${process.version}. ${RETURNS.length} S&P 500 returns.\n`,
);
for (const name of wanted) await PARTS[name]();
if (values.against) await against(values.against, values);
