// The installed package against the independent references. With --short, a sample of them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { readSeries } from 'volgrid';
import * as against from '../../oracle/differences.mjs';
import { extendedDifferences, extendedSeries } from '../../oracle/extended.mjs';

const isShort = process.argv.includes('--short');
/** @type {(name: string) => any} */
const fixture = (name) => JSON.parse(readFileSync(`fixtures/${name}.json`, 'utf8'));
/** @type {(name: string) => [import('volgrid').ModelName, any][]} */
const byModel = (name) => /** @type {any} */ (Object.entries(fixture(name)));

const { returns } = await readSeries('prices.csv');
const recent = returns.slice(-1500);
const differences = [];
for (const reference of fixture('vega.fixed'))
  differences.push(...(await against.fixedDifferences(returns, reference)));
for (const reference of fixture('extended'))
  differences.push(...(await extendedDifferences(extendedSeries('prices.csv'), reference)));
for (const [model, reference] of byModel('vega.backtest'))
  differences.push(...(await against.backtestDifferences(returns, model, reference)));
for (const [model, reference] of byModel('vega-1500.posterior'))
  differences.push(...(await against.importanceDifferences(recent, model, reference, 1)));
if (!isShort) {
  for (const [model, reference] of byModel('vega.posterior'))
    differences.push(...(await against.importanceDifferences(returns, model, reference, 1)));
  differences.push(
    ...(await against.mcmcDifferences(recent, 'svm-t', fixture('vega-1500.posterior')['svm-t'], {
      chains: 2,
    })),
  );
}
assert.deepEqual(against.faults(differences), []);
console.log(JSON.stringify({ figures: differences.length }));
