// npm run bench:forecasts -- <folder>: our models against GARCH, on days that neither has seen.
import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { Command, Option } from 'commander';
import { fromCaller } from '../system.mjs';
import { accuracy, coverage, year } from './checks.mjs';
import { alarms, updates } from './desk.mjs';
import { readMarket } from './protocol.mjs';
import { CLOSES_ALONE, scores } from './scores.mjs';
import { horizons, tenDays } from './ten-days.mjs';

const CHECKS = { horizons, year, accuracy, coverage, updates, alarms };
const TABLES = ['scores', 'ten-days', ...Object.keys(CHECKS)];

const program = new Command('npm run bench:forecasts --')
  .argument('<folder>', 'files of daily prices, with highs and lows if they have them')
  .addOption(
    new Option('--tables <names...>', 'what to measure')
      .choices(TABLES)
      .default(['scores', 'ten-days']),
  )
  .option('--models <names...>', 'ours', [
    'svm-t',
    'svm-t-lev',
    'svc-t-skew-lev',
    CLOSES_ALONE,
    'auto',
  ])
  .option('--priors <json>', 'overrides for our models', JSON.parse)
  .option(
    '--reference <files...>',
    "another program's scores for the rivals, by market, to check ours against",
  )
  .parse();
const { tables, models, priors, reference } = program.opts();
const folder = fromCaller(program.args[0]);

/** @type {Record<string, import('./protocol.mjs').Market>} */
const markets = {};
for (const file of readdirSync(folder).sort()) {
  try {
    markets[parse(file).name] = await readMarket(join(folder, file));
  } catch (error) {
    console.error(`${file} is left out: ${error instanceof Error ? error.message : error}`);
  }
}
if (Object.keys(markets).length === 0) program.error(`No file in ${folder} can be used.`);

const references = (reference ?? []).map((/** @type {string} */ path) =>
  JSON.parse(readFileSync(fromCaller(path), 'utf8')),
);
/** A file of ten-day scores is known by its rivals' names. @type {(byMarket: object) => boolean} */
const isOfTenDays = (byMarket) => 'gjr' in Object.values(byMarket)[0];
if (tables.includes('scores'))
  await scores(
    markets,
    models,
    priors,
    references.find((/** @type {object} */ each) => !isOfTenDays(each)),
  );
if (tables.includes('ten-days')) await tenDays(markets, references.find(isOfTenDays));
for (const [name, check] of Object.entries(CHECKS)) if (tables.includes(name)) await check(markets);
