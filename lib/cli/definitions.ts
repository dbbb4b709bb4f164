// The commands for one series, and their flags.
import { Option } from 'commander';
import {
  fittingFlags,
  futureFlag,
  levelsFlag,
  listed,
  modelFlag,
  notesFlag,
  numeric,
  outputFlags,
  positionFlag,
  readingFlags,
  regressorFlags,
  reportFlag,
  seriesFlags,
  sideFlag,
  values,
  y0Flag,
  type Definition,
} from './flags.js';

const FILE = 'prices or returns; "-" or nothing reads standard input';
const FILE_OR_FIT =
  'a saved fit, or prices or returns to fit first; "-" or nothing reads standard input';

const onSeries = (): Option[] => [
  ...readingFlags(),
  ...regressorFlags(),
  ...seriesFlags(),
  ...fittingFlags(),
  y0Flag().helpGroup('Fitting:'),
  ...outputFlags(),
];

/** They shape the forecast in a fit's report. */
const reportedFlags = (): Option[] =>
  [futureFlag(), sideFlag(), positionFlag()].map((option) =>
    option.helpGroup("The report's forecast:"),
  );

const manyFlags = (): Option[] =>
  [
    new Option('--by <column>', 'fit a series for each value of this column, such as ticker'),
    new Option('--all-columns', 'fit every column of numbers').conflicts('column'),
    new Option('--jsonl', 'a JSON line for each series, even if there is only one').conflicts([
      'csv',
      'json',
    ]),
    new Option('--resume', 'carry on with --out, skipping the series that it holds'),
    numeric('--timeout <ms>', 'fail a series that takes longer'),
  ].map((option) =>
    option.helpGroup('Many series (JSON Lines, or --csv, written as each finishes):'),
  );

export const seriesDefinitions = (): Definition[] => [
  {
    name: 'fit',
    summary: 'fit a model to one series, or to many',
    operands: [['[files...]', FILE]],
    options: [
      modelFlag(),
      ...onSeries(),
      new Option(
        '-o, --out <file>',
        'save the fit; with many series, write their rows here',
      ).helpGroup('Output:'),
      reportFlag(),
      ...reportedFlags(),
      ...manyFlags(),
    ],
    example: 'prices.csv --model auto --out fit.json --report fit.html',
  },
  {
    name: 'update',
    summary: "add a file's new returns to a saved fit; running it twice does no harm",
    operands: [
      ['<fit>', 'a saved fit'],
      ['[file]', FILE],
    ],
    options: [
      ...readingFlags(),
      ...regressorFlags(),
      ...seriesFlags().slice(0, 2),
      numeric('--threads <count>', 'the most cores to use (default: all)'),
      ...outputFlags(),
      new Option('-o, --out <file>', 'save the new fit, in place of the old if you like').helpGroup(
        'Output:',
      ),
      reportFlag(),
      ...reportedFlags(),
    ],
    example: 'fit.json prices.csv --out fit.json',
  },
  {
    name: 'volatility',
    summary: 'the filtered, smoothed and Viterbi volatility of each day',
    operands: [['[file]', FILE_OR_FIT]],
    options: [modelFlag(), ...onSeries(), reportFlag()],
    example: 'fit.json --csv > volatility.csv',
  },
  {
    name: 'forecast',
    summary: 'volatility, return quantiles, VaR and ES for the days ahead',
    operands: [['[file]', FILE_OR_FIT]],
    options: [
      modelFlag(),
      numeric('--horizon <days>', 'days ahead (default: 10)'),
      levelsFlag(),
      numeric('--paths <count>', 'simulated paths (default: 200000)'),
      sideFlag(),
      positionFlag(),
      futureFlag(),
      ...onSeries(),
      reportFlag(),
    ],
    example: 'prices.csv --model auto --horizon 10 --position 1000000',
  },
  {
    name: 'scenarios',
    summary: 'simulated paths of returns and volatility for the days ahead',
    operands: [['[file]', FILE_OR_FIT]],
    options: [
      modelFlag(),
      numeric('--horizon <days>', 'days ahead (default: 10)'),
      numeric('--paths <count>', 'the number of paths (default: 10000)'),
      futureFlag(),
      ...onSeries(),
      reportFlag(),
    ],
    example: 'fit.json --horizon 10 --paths 1000 --csv > paths.csv',
  },
  {
    name: 'residuals',
    summary: "a fit's pseudo-residuals, with tests of their shape and independence",
    operands: [['[file]', FILE_OR_FIT]],
    options: [modelFlag(), ...onSeries(), reportFlag()],
    example: 'fit.json --csv > residuals.csv',
  },
  {
    name: 'filter',
    summary: 'take a day a line on standard input, and print a JSON line for each',
    operands: [
      [
        '<fit>',
        'a saved fit to carry on from. A line is a return; or a return, a space and its range; or JSON: { "return", "range", "regressors", "nextRegressors" }',
      ],
    ],
    options: [
      levelsFlag(),
      sideFlag(),
      positionFlag(),
      new Option('--state <file>', 'resume from this file if it exists, and keep it up to date'),
      notesFlag(),
    ],
    example: 'fit.json --state live.json < new-returns.txt',
  },
  {
    name: 'backtest',
    summary: 'test forecasts on the last part of a series',
    operands: [['[file]', FILE]],
    options: [
      modelFlag(),
      numeric('--holdout <days>', 'the days to test on (default: 250 periods)'),
      numeric('--refit-every <days>', 'refit this often (default: never)'),
      numeric('--window <days>', 'fit to this many days (default: all of the past)'),
      values('-p, --parameters <name=value,...>', 'use these instead of fitting').conflicts('fit'),
      new Option('--fit <file>', 'use the parameters of a saved fit'),
      numeric('--horizon <days>', 'test the return over this many days (default: 1)'),
      numeric('--paths <count>', 'simulated paths for each longer period (default: 20000)'),
      levelsFlag(),
      sideFlag(),
      ...onSeries(),
      reportFlag(),
    ],
    example: 'prices.csv --model auto --holdout 500 --refit-every 20 --window 2500',
  },
  {
    name: 'compare',
    summary: 'rank models by marginal likelihood, DIC and LPS',
    operands: [['[file]', FILE]],
    options: [
      listed(
        '--models <list>',
        'model names or auto; "all" is the paper\'s eight with and without leverage (default: without)',
      ),
      ...onSeries(),
      reportFlag(),
    ],
    example: 'prices.csv --models auto,svm-t,svm-t-lev',
  },
  {
    name: 'simulate',
    summary: 'draw a series of returns from a model, as CSV',
    options: [
      modelFlag(false),
      values('-p, --parameters <name=value,...>', "any left out are the paper's"),
      numeric('-n, --length <days>', 'the number of returns (default: 1500)'),
      numeric('--seed <number>', 'the same seed gives the same series (default: a fresh one)'),
      y0Flag(),
      ...outputFlags(),
    ],
    example: '--model sv-t --parameters phi=0.95,nu=6 --seed 1 | volgrid fit --model sv-t',
  },
  {
    name: 'study',
    summary: 'simulate and fit many series, and measure bias and coverage',
    options: [
      modelFlag(false),
      values('-p, --parameters <name=value,...>', "the true values; any left out are the paper's"),
      numeric('-n, --length <days>', 'returns in each series (default: 1500)'),
      numeric('--replicates <count>', 'the number of series (default: 300)'),
      ...fittingFlags(),
      ...outputFlags(),
    ],
    example: '--model svm-s --length 3000 --replicates 300',
  },
  {
    name: 'serve',
    summary: 'run the risk service and its page; VOLGRID_TOKEN sets a bearer token',
    options: [
      numeric('--port <number>', '0 takes any free one (default: PORT, or 3000)'),
      new Option('--host <address>', 'any but loopback needs a token (default: 127.0.0.1)'),
      new Option('--data <folder>', 'keep the markets there (default: in memory)'),
      numeric(
        '--workers <count>',
        'requests that are worked on at once (default: one for each core)',
      ),
      numeric('--max-queue <count>', 'requests that may wait (default: 32)'),
      numeric(
        '--timeout <ms>',
        "the longest that one may run (default: 30 s, or 10 minutes for a market's fit or backtest)",
      ),
      numeric('--body-limit <bytes>', 'the largest body (default: 4 MiB, or 64 MiB for a file)'),
      numeric('--max-markets <count>', 'markets that may be held (default: 32)'),
    ],
    example: '--data markets',
  },
];
