import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  backtest,
  compare,
  createFilter,
  fit,
  forecast,
  loadFit,
  readSeries,
  saveFit,
  toCsv,
  volatility,
} from '../../dist/index.js';
import { COMMAND, node, PRICES, scratch, simulated, volgrid } from '../support/common.mjs';

const file = scratch();
const text = readFileSync(PRICES, 'utf8').split('\n').slice(0, 900).join('\n');
const prices = file('prices.csv', text);
const { returns, dates, units } = await readSeries(prices);
const labels = { dates, units };
const result = await fit(returns, labels);
const saved = file('saved.json');
await saveFit(saved, result);
const json = async (args, options) =>
  JSON.parse((await volgrid([...args, '--json'], options)).stdout);

test('fit prints a table on standard output, and all else on standard error', async () => {
  const { stdout, stderr, status } = await volgrid(['fit', prices, '--out', file('out.json')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    new RegExp(
      `^Fitted svm-t to[^]*\\nphi: persistence +${result.parameters.phi.mean.toFixed(4)} [^]*Pareto k[^]*kurtosis`,
    ),
  );
  expect(stderr).toMatch(/^Read column "adjclose" as prices.*\nFitted in.*SIMD/);
  expect(stderr).not.toContain('\r');
  expect(await loadFit(file('out.json'))).toEqual(result);
});

test('a forecast and a backtest open with their answer, and point to auto unless a model was chosen', async () => {
  const ahead = await volgrid(['forecast', prices, '--position', '1000000', '--levels', '0.01']);
  const [{ money }] = (await forecast(result, { position: 1e6, levels: [0.01] })).steps[9]
    .cumulative.risk;
  const [answer, , title] = ahead.stdout.split('\n');
  expect(answer).toMatch(
    new RegExp(
      `^There is a 1% chance.*${Math.round(money.valueAtRisk).toLocaleString('en')}\\) over 10 days`,
    ),
  );
  expect([title, ahead.stderr]).toEqual([
    expect.stringContaining('in money'),
    expect.stringContaining('--model auto'),
  ]);
  const tested = await volgrid(['backtest', prices, '--model', 'svm-t', '--holdout', '100']);
  expect(tested.stdout).toMatch(
    /^(Every check passed|The backtest finds fault).*\nThe 1% VaR was broken/,
  );
  expect(tested.stderr).not.toContain('auto');
});

test("a backtest's verdict and a forecast's answer mind the file's warnings", async () => {
  const calm = simulated('sv-n', 1000, 3);
  const verdictFor = async (column, command = ['backtest', '--holdout', '100']) => {
    const path = file('named.csv', [column, ...calm].join('\n'));
    return (await volgrid([...command, path, '--model', 'sv-n'])).stdout;
  };
  expect(await verdictFor('return')).toMatch(/^Every check passed/);
  expect(await verdictFor('volume')).toMatch(/^Read the warnings/);
  expect(await verdictFor('return', ['forecast'])).not.toContain('warnings');
  expect(await verdictFor('volume', ['forecast'])).toMatch(/^There is a.*\nRead the warnings/);
});

test('only a terminal gets colour and a chart, and NO_COLOR leaves the chart', async () => {
  const asTerminal = file(
    'terminal.cjs',
    `for (const stream of [process.stdout, process.stderr])
    Object.assign(stream, { isTTY: true, hasColors: require('node:tty').WriteStream.prototype.hasColors });`,
  );
  const args = ['backtest', prices, '--holdout', '50'];
  const env = {
    TERM: 'xterm-256color',
    CI: undefined,
    NO_COLOR: undefined,
    FORCE_COLOR: undefined,
    NODE_OPTIONS: `--require "${asTerminal}"`,
  };
  const runs = await Promise.all(
    [{}, env, { ...env, NO_COLOR: '1' }].map((own) => volgrid(args, { env: own })),
  );
  const has = (text, code) => text.includes(`\x1b[3${code}m`);
  expect(
    runs.map(({ stdout, stderr }) => [
      [1, 2, 3].some((code) => has(stdout, code)),
      has(stderr, 3),
      stdout.includes('▁'),
    ]),
  ).toEqual([
    [false, false, false],
    [true, true, true],
    [false, false, true],
  ]);
});

test("--json prints the library's result, from standard input too", async () => {
  const flags = [
    '--model',
    'sv-t',
    '--priors',
    'paper',
    '--fix',
    'nu=9',
    '--seed',
    '3',
    '--grid',
    '90,-4,4',
    '--y0',
    '-1',
  ];
  const options = {
    model: 'sv-t',
    priors: { base: 'paper', nu: 9 },
    seed: 3,
    grid: { points: 90, lower: -4, upper: 4 },
    y0: -1,
  };
  expect(await json(['fit', ...flags], { input: text })).toEqual(
    await fit(returns, { ...labels, ...options }),
  );
  expect(await json(['compare', prices, '--models', 'sv-n,sv-n-lev'])).toEqual(
    await compare(returns, { models: ['sv-n', 'sv-n-lev'] }),
  );
  expect(
    await json(['backtest', prices, '--holdout', '100', '--refit-every', '50', '--window', '500']),
  ).toEqual(await backtest(returns, { ...labels, holdout: 100, refitEvery: 50, window: 500 }));
});

test('forecast and volatility take prices, a saved fit, or a piped one', async () => {
  const expected = await forecast(result, { horizon: 2, levels: [0.025] });
  const flags = ['--horizon', '2', '--levels', '0.025'];
  for (const source of [prices, saved])
    expect(await json(['forecast', source, ...flags])).toEqual(expected);
  expect(await json(['forecast', '-', ...flags], { input: JSON.stringify(result) })).toEqual(
    expected,
  );
  expect((await volgrid(['volatility', saved, '--csv'])).stdout).toBe(
    toCsv(await volatility(result)),
  );
});

test.each([
  ['fit', [], /Prior against posterior/],
  ['forecast', ['--horizon', '3'], /VaR and ES are losses/],
  ['volatility', [], /include parameter uncertainty/],
  ['compare', ['--models', 'sv-n,sv-t'], /Best by DIC/],
  ['backtest', ['--fit', saved], /IN_SAMPLE/],
])('%s prints its tables and writes a report', async (command, flags, mentions) => {
  const { status, stdout, stderr } = await volgrid([
    command,
    prices,
    ...flags,
    '--report',
    file(`${command}.html`),
  ]);
  const page = readFileSync(file(`${command}.html`), 'utf8');
  expect([status, page]).toEqual([0, expect.stringContaining('Volatility report: prices.csv')]);
  expect(stdout + stderr + page).toMatch(mentions);
});

test('simulate feeds fit, and study prints its table', async () => {
  const { stdout } = await volgrid([
    'simulate',
    '--model',
    'sv-n',
    '--parameters',
    'phi=0.9,sigma=0.5',
    '--length',
    '3000',
    '--seed',
    '1',
  ]);
  expect(
    (await json(['fit', '--model', 'sv-n'], { input: stdout })).parameters.sigma.mean,
  ).toBeCloseTo(0.5, 1);
  expect(
    (await volgrid(['study', '--model', 'sv-n', '--length', '300', '--replicates', '3'])).stdout,
  ).toMatch(/3 replicates of sv-n[^]*coverage/);
});

test('filter takes a return a line, and carries on from its state', async () => {
  const run = async (input) =>
    (await volgrid(['filter', saved, '--state', file('live.json')], { input })).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const printed = [...(await run('0.5\nNA\n')), ...(await run('-2\n'))];
  const live = createFilter(result);
  expect(printed.map(({ next }) => next.risk[0].valueAtRisk)).toEqual(
    [0.5, NaN, -2].map((y) => (live.update(y), live.valueAtRisk(0.01))),
  );
});

test('a terminal gets a progress bar, which is cleared', async () => {
  const { stderr } = await node([
    '--require',
    file('terminal.cjs', 'process.stderr.isTTY = true;'),
    COMMAND,
    'fit',
    prices,
  ]);
  expect(stderr).toMatch(/\r\[[#-]{30}\] +\d+% /);
  expect(stderr).toContain('\r\x1b[KFitted');
});

test.each([
  [['fit', 'absent.csv'], 1, /FILE_ERROR.*no such file/],
  [['fit', '--modle', 'x'], 2, /Did you mean --model/],
  [['fit', prices, '--model', 'garch'], 2, /INVALID_OPTION.*garch/],
  [['fit', prices, '--seed', 'one'], 2, /not a number/],
  [['fit', prices, '--out', prices], 2, /would replace/],
  [['fit', prices, '--report', file('absent/r.html')], 1, /no such folder/],
  [['fit', '--out', prices, PRICES], 2, /not a saved fit/],
  [['fit', '--report', prices, PRICES], 2, /not a report/],
  [['forecast', saved, '--model', 'sv-n'], 2, /already a fit/],
  [['simulate', '--parameters', 'phi=2'], 2, /phi/],
  [['filter', saved], 1, /line 1/],
  [[], 2, /Commands:/],
])('mistake %# gets a status and a message, with no stack', async (args, expected, mentions) => {
  const { status, stdout, stderr } = await volgrid(args, { input: 'junk' });
  expect([status, stdout, stderr]).toEqual([expected, '', expect.stringMatching(mentions)]);
  expect(stderr).not.toMatch(/\n +at /);
  expect(readFileSync(prices, 'utf8')).toBe(text);
});

test('help needs no addon', async () => {
  expect(
    await volgrid(['fit', '--help'], { env: { VOLGRID_ADDON: file('absent.node') } }),
  ).toMatchObject({ status: 0, stdout: expect.stringContaining('Example:') });
});

test('a fit is recognised whatever the order of its keys, and JSON prices are not taken for one', async () => {
  const reversed = (object) => Object.fromEntries(Object.entries(object).reverse());
  const expected = await json(['forecast', saved, '--horizon', '1']);
  for (const contents of [reversed(result), reversed(JSON.parse(readFileSync(saved, 'utf8')))]) {
    const path = file('reversed.json', JSON.stringify(contents));
    expect(await json(['forecast', path, '--horizon', '1'])).toEqual(expected);
    expect((await volgrid(['fit', prices, '--out', path])).status).toBe(0);
  }
  const quotes = file('quotes.json', JSON.stringify({ format: 'daily', model: 'eod', returns }));
  const labels = ['--units', 'percent', '--periods-per-year', '252'];
  const { steps } = await json(['forecast', quotes, '--horizon', '1', ...labels]);
  expect(steps).toEqual(expected.steps);
  expect((await volgrid(['fit', prices, '--out', quotes])).stderr).toMatch(/not a saved fit/);
});
