// Every public call, from an installed package. The argument is the build that should be in use.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import process from 'node:process';
import { gzipSync } from 'node:zlib';
import * as volgrid from 'volgrid';
import * as portfolio from 'volgrid/portfolio';
import { createService } from 'volgrid/server';

assert.equal(createRequire(import.meta.url)('volgrid').fit, volgrid.fit);
const whole = await volgrid.readSeries('prices.csv');
writeFileSync('prices.csv.gz', gzipSync(readFileSync('prices.csv')));
assert.deepEqual(await volgrid.readSeries('prices.csv.gz'), whole);

/** @type {(from: number, to?: number) => { dates?: string[], ranges?: number[] }} */
const days = (from, to) => ({
  dates: whole.dates?.slice(from, to),
  ranges: whole.ranges?.slice(from, to),
});
const returns = whole.returns.slice(-1001, -1);
/** @type {import('volgrid').FitOptions} */
const options = { model: 'auto', units: 'percent', ...days(-1001, -1) };
const first = await volgrid.fit(returns, options);
assert.equal(first.model, 'svc-t-skew-lev-range');
assert.equal(first.diagnostics.build, process.argv[2]);
assert.deepEqual(first.warnings, []);

await volgrid.saveFit('fit.json', first);
const result = await volgrid.update(
  await volgrid.loadFit('fit.json'),
  whole.returns.slice(-1),
  days(-1),
);
const ahead = await volgrid.forecast(result, { horizon: 2, levels: [0.01], paths: 20_000 });
const { valueAtRisk } = ahead.steps[0].daily.risk[0];
/** @type {(value: number, expected: number, share: number) => void} */
const assertNear = (value, expected, share) =>
  assert(Math.abs(value / expected - 1) < share, `${value} is not near ${expected}`);
// Three routes to one figure: a mixture, the filter at the estimate, and simulated paths.
assertNear(volgrid.createFilter(result).valueAtRisk(0.01), valueAtRisk, 0.1);
assertNear(
  -(await volgrid.scenarios(result, { horizon: 1, paths: 50_000 })).returns.sort()[500],
  valueAtRisk,
  0.1,
);
const atEstimate = { model: first.model, parameters: first.estimate, ranges: options.ranges };
assertNear(await volgrid.logLikelihood(returns, atEstimate), first.criteria.logLikelihood, 1e-4);
assertNear((await volgrid.residuals(result)).sd, 1, 0.1);
assert.equal((await volgrid.volatility(result)).smoothed.mean.length, 1001);
assert.equal(
  volgrid.toCsv(result).trim().split('\n').length,
  1 + Object.keys(result.estimate).length,
);
await volgrid.writeReport('report.html', [result, ahead]);
assert.match(readFileSync('report.html', 'utf8'), /uPlot/);

const short = volgrid.simulate({
  model: 'sv-n',
  parameters: { mu: 0, phi: 0.95, sigma: 0.3 },
  length: 300,
  seed: 1,
}).returns;
assert.equal(
  (await volgrid.backtest(short, { model: 'sv-n', holdout: 40, refitEvery: 20 })).refits.length,
  2,
);
assert.equal((await volgrid.compare(short, { models: ['sv-n', 'sv-t'] })).models.length, 2);
assert.equal((await volgrid.study({ model: 'sv-n', length: 300, replicates: 2 })).failed, 0);
const chains = await volgrid.fit(short, {
  model: 'sv-n',
  method: 'mcmc',
  mcmc: { chains: 2, warmup: 50, iterations: 100 },
});
assertNear(chains.parameters.phi.mean, 0.95, 0.1);

const pool = volgrid.createPool({ workers: 2 });
assert.deepEqual(await pool.fit(returns, options), first);
await pool[Symbol.asyncDispose]();

const panel = await portfolio.readPanel(
  createRequire(import.meta.url)
    .resolve('volgrid/package.json')
    .replace('package.json', 'sample-panel.csv'),
);
await portfolio.saveFit('market.json', await portfolio.fit(panel));
const market = await portfolio.loadFit('market.json');
const positions = { BANK: 2e6, TECH: 1e6, OIL: -5e5 };
const [book] = (await portfolio.forecast(market, { positions, paths: 50_000 })).steps[9].risk;
assertNear(book.valueAtRisk, 321_000, 0.03);
assert.equal(
  (await portfolio.scenarios(market, { paths: 3, given: { OIL: -5 } })).returns.OIL[0],
  -5,
);
const tested = await portfolio.backtest(panel, { books: { positions }, holdout: 20, paths: 1000 });
assert.equal(tested.books.positions.observations, 20);

const service = createService({ workers: 1 });
/** @type {(method: string, path: string, body?: string) => Promise<string>} */
const ask = async (method, path, body) =>
  (await service.fetch(new Request(`http://localhost${path}`, { method, body }))).text();
assert.match(await ask('GET', '/'), /Try the sample.*volgrid-report/s);
await ask('PUT', '/markets/desk', await ask('GET', '/sample-panel.csv'));
const held = JSON.parse(await ask('POST', '/read/book', await ask('GET', '/sample-holdings.csv')));
const served = JSON.parse(
  await ask('POST', '/markets/desk/forecast', JSON.stringify({ positions: held, paths: 50_000 })),
);
assertNear(served.steps[9].risk[0].valueAtRisk, 319_000, 0.03);
await service.close();

// It would take minutes. The timer shows that the event loop is free, and the next call that the work has stopped.
const endless = volgrid.forecast(result, {
  horizon: 2520,
  paths: 10_000_000,
  signal: AbortSignal.timeout(200),
});
await assert.rejects(endless, { code: 'ABORTED' });
assert.deepEqual(await volgrid.fit(returns, options), first);

console.log(JSON.stringify({ valueAtRisk }));
