// The subcommands of `volgrid portfolio`, and their flags.
import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { addedUp } from '../../math/totals.js';
import {
  addCondition,
  levelsFlag,
  numeric,
  outputFlags,
  pairsIn,
  READING,
  readingFlags,
  reportFlag,
  seriesFlags,
  toPairs,
  values,
  type Definition,
  type Flags,
} from '../flags.js';

const PANEL = 'a long or a wide file of prices, or a file for each asset, or a folder of those';
const PANEL_OR_FIT = `a saved portfolio fit, or ${PANEL}`;

const isInline = (book: string): boolean => book.includes('=') && !existsSync(book);

const positionsFlag = (help = ''): Option =>
  new Option(
    '--positions <file|asset=value,...>',
    `the book: a file of holdings, or money by asset, negative if short, as KO=2e6,IBM=-5e5${help}`,
  )
    .argParser((text, earlier: Flags['positions']) => [
      ...(earlier ?? []),
      isInline(text) ? addedUp(toPairs(text)) : text,
    ])
    .makeOptionMandatory();

const bookFlags = (): Option[] =>
  [
    new Option('--asset <name|number>', "the column of the assets' names"),
    new Option('--amount <name|number>', 'the column of the amounts'),
    new Option('--amounts <kind>', 'money, quantities or weights'),
    numeric('--capital <value>', "the book's value, for weights"),
    new Option(
      '--unknown <error|skip>',
      'skip leaves out holdings that have no prices (default: error)',
    ),
    new Option('--book-where <column=value>', 'keep only these rows, such as account=A1').argParser(
      addCondition,
    ),
    new Option('--book-currency <code>', 'the currency that all the values are in'),
    new Option('--book-sheet <name|number>', "a workbook's sheet"),
    new Option('--book-decimal <mark>', 'the decimal mark: "." or ","'),
    new Option('--book-encoding <name>', 'such as shift_jis'),
  ].map((option) => option.helpGroup('Reading the holdings (each is worked out if left out):'));

const currencyFlags = (): Option[] =>
  [
    new Option('--currency <code>', 'convert all prices to this one'),
    new Option(
      '--currencies <asset=code,...>',
      "each asset's own, unless the file says: KO=USD,BP=GBp",
    ).argParser((text, earlier: Flags['currencies']) => ({
      ...earlier,
      ...Object.fromEntries(pairsIn(text, (code) => code.trim())),
    })),
    new Option(
      '--rates <file>',
      'exchange rates by date; repeat it for a file of each pair',
    ).argParser((path, earlier: Flags['rates']) => [...(earlier ?? []), path]),
    new Option(
      '--rates-per <code>',
      "if the rates' columns are currencies: the one that they are units for",
    ),
  ].map((option) => option.helpGroup('Currencies:'));

const aheadFlags = (paths: number): Option[] => [
  numeric('--horizon <days>', 'days ahead (default: 10)'),
  numeric('--paths <count>', `simulated paths (default: ${paths})`),
  values(
    '--given <asset=return,...>',
    "a stress: tomorrow's return in some assets. From prices it is in log percent, so KO=-10 is a fall of 9.5%",
  ),
];

const onPanel = (): Option[] => [
  ...[
    new Option('--by <column>', "a long file's column of asset names"),
    new Option(
      '--calendar <all|common>',
      'common keeps only the dates that every asset has (default: all)',
    ),
  ].map((option) => option.helpGroup(READING)),
  ...readingFlags(),
  ...currencyFlags(),
  ...seriesFlags().slice(0, 3),
  numeric('--seed <number>', 'the same seed gives the same result (default: 1)'),
  numeric('--threads <count>', 'the most cores to use (default: all)'),
  ...outputFlags(),
  reportFlag(),
];

const outFlag = (): Option => new Option('-o, --out <file>', 'save the fit').helpGroup('Output:');

export const portfolioDefinitions = (): Definition[] => [
  {
    name: 'fit',
    summary: 'fit every asset of a panel, and how they move together',
    operands: [['[files...]', PANEL]],
    options: [...onPanel(), outFlag()],
    example: 'prices.csv --out market.json',
  },
  {
    name: 'update',
    summary: "add a panel's new days to a saved fit; running it twice does no harm",
    operands: [
      ['<fit>', 'a saved portfolio fit'],
      ['[files...]', PANEL],
    ],
    options: [...onPanel().filter(({ long }) => long !== '--seed'), outFlag()],
    example: 'market.json prices.csv --out market.json',
  },
  {
    name: 'forecast',
    summary: "a book's VaR and ES in money, and the positions that make them",
    operands: [['[files...]', PANEL_OR_FIT]],
    options: [positionsFlag(), levelsFlag(), ...aheadFlags(100_000), ...bookFlags(), ...onPanel()],
    example: 'market.json --positions book.csv --horizon 10 --report book.html',
  },
  {
    name: 'scenarios',
    summary: 'simulated paths of all the assets together',
    operands: [['[files...]', PANEL_OR_FIT]],
    options: [...aheadFlags(10_000), ...onPanel()],
    example: 'market.json --paths 1000 --given KO=-10 --csv > paths.csv',
  },
  {
    name: 'backtest',
    summary: "test books' risk on the last part of a panel",
    operands: [['[files...]', PANEL]],
    options: [
      positionsFlag('. Repeat it for more books'),
      numeric('--holdout <days>', 'the days to test on (default: 250 periods)'),
      numeric('--refit-every <days>', 'refit this often (default: never)'),
      numeric('--horizon <days>', 'test the gain over this many days (default: 1)'),
      numeric('--paths <count>', 'simulated paths for each period (default: 20000)'),
      levelsFlag(),
      ...bookFlags(),
      ...onPanel(),
    ],
    example: 'prices.csv --positions book.csv --holdout 1000 --refit-every 250',
  },
];
