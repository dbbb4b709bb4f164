// What the package offers, as plain data, found through its public entries alone.
// Each fixtures/release-<version>.json is this survey of that release.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as api from '../../dist/index.js';
import { node, range, ROOT, volgrid } from './common.mjs';
import * as books from './survey-portfolio.mjs';

const MODELS = ['sv', 'svm'].flatMap((mean) =>
  ['n', 't', 's', 'vg'].flatMap((family) => [`${mean}-${family}`, `${mean}-${family}-lev`]),
);
const COMMANDS = [
  'fit',
  'volatility',
  'forecast',
  'filter',
  'backtest',
  'compare',
  'simulate',
  'study',
  'update',
  'scenarios',
  'residuals',
  ...['fit', 'update', 'forecast', 'scenarios', 'backtest'].map((name) => `portfolio ${name}`),
];

const parametersOf = (model) => ({
  ...(model.startsWith('svm') && { beta0: 0.1, beta1: -0.07, beta2: -0.06 }),
  mu: -0.3,
  phi: 0.96,
  sigma: 0.25,
  ...(!model.includes('-n') && { nu: 6 }),
  ...(model.endsWith('-lev') && { rho: -0.6 }),
});
const draw = (model, length, more) =>
  api.simulate({ model, parameters: parametersOf(model), length, seed: 1, ...more });

// Short enough for SHORT_SERIES, so that every list of warnings has an entry to describe.
const { returns } = draw('svm-t', 200);
const dates = range(200).map((day) => new Date(Date.UTC(2020, 0, 1 + day)).toJSON().slice(0, 10));
const labels = { dates, units: 'percent' };
const table = `date,return\n${returns.map((y, day) => `${dates[day]},${y}\n`).join('')}`;
const ranges = returns.map((y, day) => Math.abs(y) + 0.5 + (day % 3) / 4);
const event = range(200).map((day) => Number(day % 5 === 0));
const described = { ...labels, ranges, regressors: { mean: { event }, variance: { event } } };
const next = { regressors: { mean: { event: [1] }, variance: { event: [1] } } };
const newDay = { dates: ['2020-07-19'], ranges: [1.5], units: 'percent', ...next };
const bars = `id,date,high,low,close,event\n${dates
  .map((date, day) => {
    const close = 100 * Math.exp(returns.slice(0, day + 1).reduce((a, b) => a + b) / 100);
    return `a,${date},${close * (1 + ranges[day] / 200)},${close * (1 - ranges[day] / 200)},${close},${event[day]}\n`;
  })
  .join('')}`;
const SHORT_CHAINS = { chains: 2, warmup: 50, iterations: 100 };

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

async function command(args, options) {
  const { status, stdout, stderr } = await volgrid(args, options);
  if (status !== 0 && status !== 3) throw new Error(`volgrid ${args.join(' ')}: ${stderr}`);
  return stdout;
}

function kindOf(value) {
  if (value === null || value === undefined) return null;
  return typeof value === 'object' ? (value.constructor?.name ?? 'Object') : typeof value;
}

/** Every key path, with the kind of its value: { 'steps[].daily.mean': 'number', ... }. */
function pathsOf(value, path = '', found = {}) {
  if (path) found[path] ??= kindOf(value);
  // A panel's columns are long, and all alike.
  if (ArrayBuffer.isView(value) && path.includes('.')) return found;
  if (Array.isArray(value)) for (const item of value) pathsOf(item, `${path}[]`, found);
  else if (typeof value === 'object' && value !== null)
    for (const [key, item] of Object.entries(value))
      pathsOf(item, path ? `${path}.${key}` : key, found);
  return found;
}

/** Methods and getters, wherever on the prototype chain they are. */
function membersOf(object) {
  const names = [];
  for (let at = object; at && at !== Object.prototype; at = Object.getPrototypeOf(at))
    names.push(...Object.getOwnPropertyNames(at));
  return Object.fromEntries(names.map((name) => [name, kindOf(object[name])]));
}

/** What each entry gives to `require`, to `import` and to TypeScript, and the two lists of codes. */
export async function names() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const entries = {
    volgrid: exports['.'],
    'volgrid/bullmq': exports['./bullmq'],
    'volgrid/portfolio': exports['./portfolio'],
  };
  const declarations = mapValues(entries, ({ types }) => join(ROOT, types));
  const program = ts.createProgram(Object.values(declarations), { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const declared = mapValues(declarations, (path) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))),
  );
  const union = (type) =>
    checker
      .getDeclaredTypeOfSymbol(declared.volgrid.find(({ name }) => name === type))
      .types.map(({ value }) => value);

  const found = { errorCodes: union('ErrorCode'), warningCodes: union('WarningCode') };
  for (const entry of Object.keys(entries)) {
    const { stdout } = await node([
      '--eval',
      `const callable = (all) => Object.keys(all).filter((name) => typeof all[name] === 'function');
       import('${entry}').then((all) => console.log(JSON.stringify([require('${entry}'), all].map(callable))));`,
    ]);
    [found[`require ${entry}`], found[`import ${entry}`]] = JSON.parse(stdout);
    found[`types of ${entry}`] = declared[entry].map(({ name }) => name);
  }
  return mapValues(found, (list) => list.toSorted());
}

/** Each command's arguments, and its flags as `-m, --model <>`. */
export async function flags() {
  const found = {};
  for (const name of ['', ...COMMANDS]) {
    const help = await command(name ? [...name.split(' '), '--help'] : ['--help']);
    const listed = Array.from(help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm));
    found[`volgrid ${name}`.trim()] = [
      ...Array.from(help.split('\n')[0].matchAll(/[[<](?:files?|fit)\S*/g), String),
      ...listed.flatMap(([, short, long, value]) => [
        value ? `${long} <value>` : long,
        ...(short ? [`${short} for ${long}`] : []),
      ]),
    ];
  }
  return found;
}

/** The fields of every result, and the columns of every CSV. */
export async function results(file) {
  const model = 'svm-t-lev';
  const fitted = await api.fit(returns, { model, ...labels });
  const halted = returns.map((y, day) => (day >= 120 && day < 150 ? 0.01 : y));
  const impossible = { distribution: 'gamma', shape: 1, rate: 1000, lower: 900, upper: 901 };
  const rich = await api.fit(returns, { model: 'auto', ...described });
  const short = { side: 'short', position: 1e6 };
  const tabular = {
    fit: fitted,
    'MCMC fit': await api.fit(returns, { method: 'mcmc', mcmc: SHORT_CHAINS, ...labels }),
    volatility: await api.volatility(fitted),
    'volatility without dates': await api.volatility(await api.fit(returns, { model: 'sv-n' })),
    forecast: await api.forecast(fitted, { horizon: 2, paths: 2000 }),
    // The run of equal returns fails the second refit.
    backtest: await api.backtest(halted, { model, holdout: 100, refitEvery: 50, ...labels }),
    compare: await api.compare(returns, { models: ['svm-n'] }),
    study: await api.study({ model: 'sv-t', length: 100, replicates: 2 }),
    simulate: draw(model, 5),
    'auto with regressors': rich,
    update: await api.update(rich, [0.5], newDay),
    'forecast in money': await api.forecast(rich, { horizon: 1, ...short, ...next }),
    scenarios: await api.scenarios(fitted, { horizon: 2, paths: 3 }),
    residuals: await api.residuals(fitted),
    'backtest over days': await api.backtest(returns, { horizon: 5, paths: 1000, ...labels }),
    'simulate with ranges': api.simulate({
      model: 'sv-n-range',
      parameters: { ...parametersOf('sv-n'), slow: 0.1, rangeFast: 0.1, rangeSlow: 0.1 },
      length: 5,
    }),
    ...(await books.results()),
  };

  const live = api.createFilter({ model: 'sv-n', parameters: parametersOf('sv-n') });
  const state = live.save();
  const pool = api.createPool({ workers: 1 });
  const outcomes = [];
  for await (const outcome of pool.fitMany([
    { id: 'good', returns },
    { id: 'bad', returns: [1] },
  ]))
    outcomes[outcome.index] = outcome;
  await pool.close();

  const [series, empty, saved] = [
    file('series.csv', table),
    file('empty.csv', ''),
    file('fit.json'),
  ];
  await api.saveFit(saved, fitted);
  const line = async (...args) => JSON.parse(await command(...args));
  const values = {
    ...tabular,
    'compare with a failure': {
      failures: (
        await api.compare(returns, { models: ['sv-n', 'sv-vg'], priors: { nu: impossible } })
      ).failures,
    },
    'study with a failure': {
      // So large a mean makes some of the series look like prices.
      failures: (
        await api.study({
          model: 'svm-n',
          parameters: { beta0: 20, beta1: 0, beta2: 0, mu: 0, phi: 0.5, sigma: 0.1 },
          priors: { beta1: 0, beta2: 0 },
          length: 40,
          replicates: 12,
        })
      ).failures,
    },
    readSeries: await api.readSeries(file('unsorted.csv', `${table}2019-12-31,0.5\n`)),
    'readSeries of bars': await api.readSeries(file('bars.csv', bars), {
      regressors: { variance: { event: 'lagged' } },
    }),
    'filter state of auto': api.createFilter(rich).save(),
    'filter risk': api.createFilter(fitted).risk(0.01, short),
    'batch line by id': await line(['fit', file('bars.csv'), '--by', 'id']),
    'saved fit': JSON.parse(readFileSync(saved, 'utf8')),
    readPanel: await books.readAwkward(),
    'filter state': state,
    'filter update': live.update(500),
    'fitMany outcome': outcomes[0],
    'fitMany failure': {
      ...outcomes[1],
      error: { name: outcomes[1].error.name, code: outcomes[1].error.code },
    },
    'batch line': await line(['fit', series, '--jsonl']),
    'batch line of a failure': await line(['fit', empty, '--jsonl']),
    'filter line': await line(['filter', saved], { input: '0.5\n' }),
  };
  await api.fit(returns, { onProgress: (progress) => (values.progress = progress) });

  const header = (csv) => csv.split('\n')[0].split(',');
  return {
    fields: mapValues(values, (value) => pathsOf(value)),
    members: { filter: membersOf(live), pool: membersOf(pool) },
    columns: {
      ...mapValues(tabular, (result) => header(api.toCsv(result))),
      batch: header(await command(['fit', series, empty, '--csv', '--model', model])),
      'batch by id': header(
        await command(['fit', file('bars.csv'), '--csv', '--by', 'id', '--model', 'auto']),
      ),
    },
  };
}

/** Makes a call with every option and every choice of one, and lists those that were taken. */
export async function options(file) {
  const taken = {};
  const call = (name, run, given) => {
    const paths = Object.keys(pathsOf(given)).filter((path) => !path.includes('[]'));
    taken[name] = [...new Set([...(taken[name] ?? []), ...paths])];
    return run(given);
  };
  const [model, parameters] = ['sv-t', parametersOf('sv-t')];
  const { signal } = new AbortController();
  const grid = { points: 100, lower: -5, upper: 5 };
  const running = { threads: 1, signal, onProgress() {} };
  const inference = {
    method: 'importance',
    priors: 'paper',
    draws: 32,
    proposal: 'normal',
    seed: 2,
    grid,
    ...running,
  };
  const fitting = { ...inference, y0: 0.1, ...labels };
  const chains = {
    method: 'mcmc',
    mcmc: { preset: 'paper', chains: 1, warmup: 20, iterations: 40, thin: 2 },
  };
  const onReturns = (name, given) => call(name, (all) => api[name](returns, all), given);

  const fitted = await onReturns('fit', { model, ...fitting });
  await onReturns('fit', chains);
  await onReturns('fit', { method: 'mcmc', mcmc: 'tuned', draws: 80 });
  for (const priors of [
    {
      base: 'paper',
      mu: { distribution: 'normal', mean: 0, sd: 1 },
      phi: 0.9,
      nu: { lower: 3, upper: 30 },
    },
    { base: 'default', mu: { fixed: 0 }, phi: { distribution: 'beta', a: 20, b: 2 } },
    {
      sigma: { distribution: 'inverseGamma', shape: 3, scale: 0.1 },
      nu: { distribution: 'gamma', shape: 2, rate: 0.1 },
    },
    { sigma: { distribution: 'transformedNormal', mean: -1.5, sd: 1 } },
  ])
    await onReturns('fit', { model, priors, draws: 32 });
  await onReturns('logLikelihood', { model, parameters, grid, y0: 0.1, threads: 1, signal });
  await onReturns('backtest', {
    model,
    ...fitting,
    holdout: 20,
    refitEvery: 10,
    window: 100,
    levels: [0.1],
  });
  await onReturns('backtest', { model, parameters });
  await api.backtest(returns, { parameters: fitted });
  await onReturns('backtest', chains);
  await onReturns('compare', { models: [model], ...fitting });
  await onReturns('compare', { models: [model], ...chains });
  const design = { model, parameters, length: 50 };
  await call('study', api.study, { ...design, replicates: 1, ...inference });
  await call('study', api.study, { ...design, replicates: 1, ...chains });
  call('simulate', api.simulate, { ...design, seed: 1, y0: 0.1 });
  call('createFilter', api.createFilter, { model, parameters, y0: 0.1 });
  await call('volatility', (all) => api.volatility(fitted, all), running);
  const ahead = { horizon: 2, levels: [0.1], paths: 1000, seed: 2, ...running };
  await call('forecast', (all) => api.forecast(fitted, all), ahead);
  const reading = { column: 'return', input: 'returns', decimal: '.', dateOrder: 'ymd' };
  await call('readSeries', (all) => api.readSeries(file('options.csv', table), all), reading);
  const page = { title: 'Title', notes: ['Note'], warnings: [], ...running };
  await call('writeReport', (all) => api.writeReport(file('page.html'), fitted, all), page);

  const measure = { compounding: 'log', periodsPerYear: 250 };
  const averages = { slow: 1, rangeFast: 1, rangeSlow: 1 };
  const rich = await onReturns('fit', { model: 'auto', ...described, ...measure, averages });
  const { regressors } = described;
  const given = { model: rich.model, parameters: rich.estimate, averages };
  await onReturns('logLikelihood', { ...given, ranges, regressors });
  const periods = { horizon: 2, paths: 1000, side: 'short' };
  await onReturns('backtest', { ...given, ...described, ...measure, ...periods });
  await onReturns('compare', { models: ['auto'], ...described, ...measure });
  await call('study', api.study, { model, length: 200, replicates: 1, regressors });
  call('simulate', api.simulate, { ...given, length: 200, regressors });
  const live = call('createFilter', api.createFilter, {
    ...given,
    units: 'percent',
    compounding: 'log',
  });
  const exposure = { side: 'short', position: 1, ...next };
  call('filter.update', (all) => live.update(1, all), { range: 2, ...next });
  call('filter.risk', (all) => live.risk(0.01, all), exposure);
  call('filter.valueAtRisk', (all) => live.valueAtRisk(0.01, all), { side: 'short', ...next });
  const onFit = (name, all) => call(name, (own) => api[name](rich, own), all);
  await onFit('forecast', { horizon: 1, periodsPerYear: 250, ...exposure });
  await onFit('scenarios', { horizon: 1, paths: 2, seed: 2, ...next, ...running });
  await onFit('volatility', { periodsPerYear: 250 });
  await onFit('residuals', running);
  await call('update', (all) => api.update(rich, [0.5], all), { ...newDay, ...running });
  await call('readSeries', (all) => api.readSeries(file('bars.csv', bars), all), {
    input: 'differences',
    where: { id: 'a' },
    encoding: 'windows-1251',
    regressors: { mean: { event: 'same-day' }, variance: { event: 'lagged' } },
  });

  const pool = call('createPool', api.createPool, { workers: 1, maxQueue: 4, timeout: 60_000 });
  await call('pool.fit', (all) => pool.fit(returns, all), { model, timeout: 60_000, ...running });
  const many = async (series) => {
    for await (const { error } of pool.fitMany([series])) if (error) throw error;
  };
  await call('a series of pool.fitMany', many, { id: 'one', returns, options: { model } });
  await books.options(call, file, { pool, ...running });
  await call('pool.close', (all) => pool.close(all), { force: true });
  return taken;
}

/** How many calls a busy pool lets wait. */
async function defaultQueue() {
  const pool = api.createPool({ workers: 1 });
  const calls = Promise.allSettled(range(1100).map(() => pool.fit(returns)));
  await pool.close({ force: true });
  const taken = (await calls).filter(({ reason }) => reason?.code !== 'QUEUE_FULL');
  return taken.length - pool.workers;
}

/** What a call does with an option left out. No figure here depends on a sampler. */
export async function defaults(file) {
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const levels = (list) => list.map(({ level }) => level);
  const fitted = await api.fit(returns);
  const explicit = await api.fit(returns, { priors: 'default', proposal: 'adaptive', seed: 1 });
  const ahead = await api.forecast(fitted);
  const [{ daily }] = ahead.steps;
  const parameters = parametersOf('svm-t');
  const long = await api.backtest(draw('svm-t', 1200).returns);
  const truths = ({ parameters }) => mapValues(parameters, ({ truth }) => truth);
  const { model, length } = await api.study({ replicates: 1 });
  // Every parameter is held, so that the replicates cost next to nothing.
  const held = { model: 'sv-n', priors: parametersOf('sv-n'), length: 20 };
  await api.saveFit(file('default.json'), fitted);
  const { format, version } = JSON.parse(readFileSync(file('default.json'), 'utf8'));
  const state = api.createFilter({ parameters }).save();
  const simulation = JSON.parse(await command(['simulate', '--seed', '1', '--json']));
  const filtered = JSON.parse(await command(['filter', file('default.json')], { input: '1\n' }));

  await api.writeReport(file('default.html'), ahead);

  const priors = {};
  const studied = {};
  for (const name of ['svm-t-lev', 'svm-s', 'svm-vg']) {
    for (const base of ['default', 'paper'])
      priors[`${name}, ${base}`] = (await api.fit(returns, { model: name, priors: base })).priors;
    studied[name] = truths(await api.study({ model: name, length: 50, replicates: 1 }));
  }
  for (const name of ['svc-t-skew-lev', 'svc-t-skew-lev-slow', 'svc-t-skew-lev-range'])
    priors[name] = (await api.fit(returns, { model: name, ranges })).priors;
  const drawn = await api.scenarios(fitted);
  return {
    scenarios: { horizon: drawn.horizon, paths: drawn.paths },
    labels: [ahead.side, ahead.position, ahead.compounding, long.side, long.horizon],
    periodsPerYear: (await api.fit(returns, { ...held, length: undefined, dates })).series
      .periodsPerYear,
    fit: {
      model: fitted.model,
      method: fitted.method,
      seed: fitted.seed,
      y0: fitted.series.y0,
      dates: fitted.series.dates,
      units: fitted.series.units,
      gridAutomatic: fitted.diagnostics.gridAutomatic,
      'default priors and the adaptive proposal': same(fitted, explicit),
    },
    priors,
    forecast: {
      horizon: ahead.horizon,
      levels: levels(daily.risk),
      quantiles: daily.quantiles.map(({ probability }) => probability),
      '200,000 paths and seed 1': same(
        ahead,
        await api.forecast(fitted, { paths: 200_000, seed: 1 }),
      ),
    },
    backtest: {
      model: long.model,
      holdout: long.observations,
      'holdout of 200 returns': (await api.backtest(returns, { parameters })).observations,
      levels: levels(long.levels),
      fits: long.refits.length,
    },
    compare: (await api.compare(returns)).models.map((each) => each.model).sort(),
    study: { model, length, replicates: (await api.study(held)).replicates, truths: studied },
    filter: { model: state.model, y0: state.lag, levels: levels(filtered.next.risk) },
    simulate: {
      'a fresh seed':
        new Set(range(3).map(() => api.simulate({ parameters, length: 1 }).seed)).size > 1,
      'svm-t from y0 = 0': same(
        api.simulate({ parameters, length: 5, seed: 1 }),
        draw('svm-t', 5, { y0: 0 }),
      ),
      "the command's length": simulation.returns.length,
      "the command's last return": simulation.returns.at(-1),
    },
    portfolio: await books.defaults(),
    pool: { maxQueue: await defaultQueue() },
    report: { title: readFileSync(file('default.html'), 'utf8').match(/<title>(.*?)</)[1] },
    formats: { fit: format, filter: state.format, versioned: version >= 1 && state.version >= 1 },
  };
}

/** The first and last days of a series from each model. */
export function simulations() {
  const ends = (values) => [...values.slice(0, 2), values.at(-1)];
  return Object.fromEntries(
    MODELS.map((model) => {
      const { returns, logVariance } = draw(model, 500, { seed: 20, y0: 0.5 });
      return [model, { returns: ends(returns), logVariance: ends(logVariance) }];
    }),
  );
}
