// Regenerates the paper's tables and the checks on its prices, as Markdown on standard output.
// A check that fails makes the exit status 1.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { readSeries } from 'volgrid';
import { backtests, criteria, estimates } from './paper/applications.mjs';
import { accuracy, references } from './paper/references.mjs';
import { gridSensitivity, monteCarlo, PAPER_POINTS } from './paper/simulations.mjs';
import { fromCaller } from './system.mjs';

const TABLES = ['references', 'accuracy', 'grids', 'study', 'criteria', 'estimates', 'backtests'];

const program = new Command('npm run reproduce --')
  .argument('<folder>', 'price files, one for each index')
  .addOption(new Option('--tables <names...>', 'only these').choices(TABLES).default(TABLES))
  .option('--sample-ends <date>', 'the last day that is fitted', '2022-04-05')
  .option('--test-starts <date>', 'the first day of the backtests', '2022-04-07')
  .option('--seeds <count>', 'fits of each model and file, for the accuracy table', '25')
  .option('--replicates <count>', 'for the Monte Carlo study', '300')
  .option(
    '--every-grid',
    "run the study on each of the paper's four grids, not on the automatic one",
  )
  .addOption(new Option('--mcmc <preset>').choices(['tuned', 'paper']).default('tuned'))
  .parse();
const { tables, sampleEnds, testStarts, seeds, replicates, everyGrid, mcmc } = program.opts();
if (!/^[1-9]\d*$/.test(seeds)) program.error('--seeds takes a whole number above 0.');
const folder = fromCaller(program.args[0]);

/** @type {import('./paper/applications.mjs').Application[]} */
const applications = [];
try {
  for (const name of readdirSync(folder).filter((file) => /\.(csv|tsv|txt|json)$/i.test(file))) {
    const { returns, dates, notes } = await readSeries(join(folder, name));
    console.error(`${name}: ${notes.join(' ')}`);
    const sample = returns.filter((_, day) => !dates || dates[day] <= sampleEnds);
    applications.push({
      name,
      returns,
      sample,
      holdout: dates?.filter((date) => date >= testStarts).length ?? 0,
    });
  }
} catch (error) {
  program.error(`In ${folder}: ${error}`);
}

if (tables.includes('references')) await references(applications);
if (tables.includes('accuracy')) await accuracy(applications, Number(seeds));
if (tables.includes('grids')) await gridSensitivity();
if (tables.includes('study'))
  await monteCarlo(Number(replicates), everyGrid ? PAPER_POINTS : ['automatic']);
for (const application of applications) {
  if (tables.includes('criteria')) await criteria(application);
  if (tables.includes('estimates')) await estimates(application, mcmc);
  if (tables.includes('backtests')) await backtests(application);
}
