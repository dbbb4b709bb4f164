// npm run bench:portfolios -- <folder>: the risk of eight books on days that the fits have not seen.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, parse } from 'node:path';
import { Command, Option } from 'commander';
import { readPanel } from 'volgrid/portfolio';
import { buildOf } from '../bench/against.mjs';
import { fromCaller, ROOT } from '../system.mjs';
import { hedges } from './hedges.mjs';
import { scores, tenDays } from './scores.mjs';
import { scale, speed } from './speed.mjs';

const program = new Command('npm run bench:portfolios --')
  .argument('<folder>', 'files of daily prices, each with several assets')
  .addOption(
    new Option('--tables <names...>', 'what to measure')
      .choices(['scores', 'ten-days', 'hedges', 'speed', 'scale'])
      .default(['scores', 'ten-days', 'hedges']),
  )
  .option(
    '--reference <file>',
    "DCC-GARCH's scores by panel, from scripts/oracle/portfolio.py",
    join(ROOT, 'scripts/portfolios/panels.scores.json'),
  )
  .option('--against <commit>', 'the release that the hedges are compared with', '7565d57')
  .parse();
const { tables, reference, against } = program.opts();
const folder = fromCaller(program.args[0]);

// First, so that the peak memory is its own.
if (tables.includes('scale')) await scale();

/** @type {Record<string, import('volgrid/portfolio').Panel>} */
const panels = {};
for (const file of readdirSync(folder).sort()) {
  try {
    panels[parse(file).name] = await readPanel(join(folder, file), { calendar: 'common' });
  } catch (error) {
    console.error(`${file} is left out: ${error instanceof Error ? error.message : error}`);
  }
}
if (Object.keys(panels).length === 0) program.error(`No file in ${folder} can be used.`);

if (tables.includes('scores'))
  await scores(panels, JSON.parse(readFileSync(fromCaller(reference), 'utf8')));
if (tables.includes('ten-days')) await tenDays(panels);
if (tables.includes('hedges'))
  await hedges(
    panels,
    createRequire(import.meta.url)(join(buildOf(against), 'dist/portfolio/index.js')),
    against,
  );
if (tables.includes('speed')) await speed(panels);
