// The flags that commands share. The library checks their values, so its messages serve both.
import { InvalidArgumentError, Option } from 'commander';
import { VolgridError } from '../errors.js';
import type { FitOptions } from '../inference/options.js';
import type { ReadOptions, Timing } from '../io/table/options.js';
import { DEFAULT_MODEL, NAME_FORM, type ModelChoice } from '../model/compose.js';
import type { Parameters } from '../model/parameters.js';
import type { ValuingOptions } from '../portfolio/book/book.js';
import type { BookOptions } from '../portfolio/holdings/read.js';
import type { PanelOptions } from '../portfolio/panel/read.js';
import type { Side } from '../risk/sides.js';

/** Every flag of every command, as commander delivers it. */
export interface Flags
  extends
    Omit<PanelOptions, 'rates'>,
    ValuingOptions,
    Pick<BookOptions, 'asset' | 'amount' | 'amounts'>,
    Pick<
      FitOptions,
      'method' | 'priors' | 'draws' | 'proposal' | 'mcmc' | 'seed' | 'grid' | 'y0' | 'threads'
    > {
  model?: ModelChoice;
  mean?: Record<string, Timing>;
  variance?: Record<string, Timing>;
  future?: Record<string, number[]>;
  models?: string[];
  fix?: Partial<Parameters>;
  parameters?: Parameters;
  length?: number;
  replicates?: number;
  horizon?: number;
  side?: Side;
  position?: number;
  periodsPerYear?: number;
  until?: string;
  levels?: number[];
  paths?: number;
  holdout?: number;
  refitEvery?: number;
  window?: number;
  fit?: string;
  state?: string;
  json?: boolean;
  jsonl?: boolean;
  csv?: boolean;
  notes?: boolean;
  out?: string;
  report?: string;
  allColumns?: boolean;
  resume?: boolean;
  timeout?: number;
  host?: string;
  port?: number;
  data?: string;
  workers?: number;
  maxQueue?: number;
  bodyLimit?: number;
  maxMarkets?: number;
  rates?: string[];
  bookWhere?: BookOptions['where'];
  bookSheet?: string;
  bookDecimal?: BookOptions['decimal'];
  bookEncoding?: string;
  bookCurrency?: string;
  positions?: (string | Record<string, number>)[];
  given?: Record<string, number>;
}

export type Action = (files: string[], flags: Flags) => Promise<void> | void;

export interface Definition {
  name: string;
  summary: string;
  operands?: [name: string, help: string][];
  options: Option[];
  example: string;
}

export function usageError(message: string): VolgridError {
  return new VolgridError('INVALID_OPTION', message);
}

function toNumber(text: string): number {
  const value = Number(text);
  if (text.trim() === '' || Number.isNaN(value))
    throw new InvalidArgumentError(`"${text}" is not a number.`);
  return value;
}

const toList = (text: string): string[] => text.split(',').map((item) => item.trim());

function toJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It is not valid JSON.');
  }
}

const toNameOrJson = (text: string): unknown =>
  text.trimStart().startsWith('{') ? toJson(text) : text;

/** "phi=0.98,sigma=0.2", or JSON. */
export const toPairs = (text: string): [string, number][] => pairsIn(text, toNumber);

export function pairsIn<Value>(text: string, read: (value: string) => Value): [string, Value][] {
  if (text.trimStart().startsWith('{'))
    return Object.entries(toJson(text) as Record<string, Value>);
  return toList(text).map((pair) => {
    // A ticker such as GC=F has the sign too.
    const split = pair.lastIndexOf('=');
    if (split < 1)
      throw new InvalidArgumentError(
        'Write name=value pairs with commas between them, and none within a number.',
      );
    return [pair.slice(0, split).trim(), read(pair.slice(split + 1))];
  });
}

/** A repeated flag adds to the last. */
const toValues = (text: string, earlier: object | undefined): object => ({
  ...earlier,
  ...Object.fromEntries(toPairs(text)),
});

function toGrid(text: string): unknown {
  const numbers = toList(text).map(toNumber);
  if (numbers.length !== 3)
    throw new InvalidArgumentError('Write points,lower,upper, such as 200,-5,5.');
  return { points: numbers[0], lower: numbers[1], upper: numbers[2] };
}

export const numeric = (flags: string, help: string): Option =>
  new Option(flags, help).argParser(toNumber);
export const listed = (flags: string, help: string): Option =>
  new Option(flags, help).argParser(toList);
export const values = (flags: string, help: string): Option =>
  new Option(flags, help).argParser(toValues);

const under = (heading: string, ...options: Option[]): Option[] =>
  options.map((option) => option.helpGroup(heading));

export const modelFlag = (choosing = true): Option =>
  new Option(
    '-m, --model <name>',
    `${choosing ? 'auto, the best forecaster; or ' : ''}${NAME_FORM} (default: ${DEFAULT_MODEL})`,
  );
export const reportFlag = (): Option =>
  new Option('--report <file>', 'also write a self-contained HTML report').helpGroup('Output:');
export const y0Flag = (): Option =>
  numeric('--y0 <return>', 'the return before the first (default: 0)');
export const levelsFlag = (): Option =>
  new Option('--levels <list>', 'tail probabilities for VaR and ES (default: 0.01,0.05)').argParser(
    (text) => toList(text).map(toNumber),
  );

export const sideFlag = (): Option =>
  new Option('--side <side>', 'long, or short for the risk of a rise (default: long)');
export const positionFlag = (): Option =>
  numeric('--position <value>', 'also give VaR and ES in money, for a position of this value');

export const seriesFlags = (): Option[] =>
  under(
    'The series:',
    new Option('--until <date>', 'leave out the returns after this date'),
    new Option('--units <name>', 'percent, decimal or points, for a file of returns'),
    new Option('--compounding <kind>', 'log or simple, for a file of returns'),
    numeric('--periods-per-year <count>', 'for annualised figures (default: from the dates)'),
  );

export function addCondition(text: string, earlier: ReadOptions['where']): ReadOptions['where'] {
  const split = text.indexOf('=');
  if (split < 1)
    throw new InvalidArgumentError('Expected a column and a value, such as ticker=KO.');
  return { ...earlier, [text.slice(0, split)]: text.slice(split + 1) };
}

export const READING = 'Reading the file (each is worked out if left out):';

export const readingFlags = (): Option[] =>
  under(
    READING,
    new Option('-c, --column <name|number>', 'the column with the series, numbered from 1'),
    new Option('--input <kind>', 'prices, returns, or differences for prices that can be negative'),
    new Option('--decimal <mark>', 'the decimal mark: "." or ","'),
    new Option('--date-order <order>', 'dmy, mdy or ymd'),
    new Option('--where <column=value>', 'keep only these rows, such as ticker=KO').argParser(
      addCondition,
    ),
    new Option('--sheet <name|number>', "a workbook's sheet"),
    new Option('--encoding <name>', 'such as shift_jis, cp949, gbk or windows-1251'),
    new Option('--high <name|number>', 'the column of the highs'),
    new Option('--low <name|number>', 'the column of the lows'),
    new Option('--no-ranges', 'leave the highs and lows out'),
  );

/** "vix:lagged". The user has to say which, because a wrong guess would look into the future. */
function toTimings(text: string, earlier: object | undefined): object {
  const pairs = toList(text).map((item): [string, string] => {
    const [, column, timing] = /^(.+):((?:lagged|same-day)(?::log)?)$/.exec(item) ?? [];
    if (column) return [column, timing];
    throw new InvalidArgumentError(
      `Write ${item}:lagged to use the day before's value, as for a closing VIX, or ${item}:same-day if each day's value is known before its return, as for an earnings date. Add :log for its logarithm.`,
    );
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export const regressorFlags = (): Option[] =>
  under(
    "Regressors, from the file's columns (lagged, or same-day if it is known in advance; repeat for more):",
    new Option('--mean <column:when>', 'in the mean, such as monday:same-day').argParser(toTimings),
    new Option('--variance <column:when>', 'in the log variance, such as vix:lagged:log').argParser(
      toTimings,
    ),
  );

export const futureFlag = (): Option =>
  new Option(
    '--future <column=values>',
    "a regressor's values on the days ahead, or one for them all",
  ).argParser((text, earlier: object | undefined) => {
    const split = text.lastIndexOf('=');
    if (split < 1) throw new InvalidArgumentError('Write column=values, such as earnings=0,0,1.');
    return { ...earlier, [text.slice(0, split)]: toList(text.slice(split + 1)).map(toNumber) };
  });

export const fittingFlags = (): Option[] =>
  under(
    'Fitting:',
    new Option('--method <name>', 'importance or mcmc (default: importance)'),
    new Option('--priors <name|json>', 'default, paper, or overrides as JSON').argParser(
      toNameOrJson,
    ),
    values('--fix <name=value,...>', 'hold parameters fixed'),
    numeric('--draws <count>', 'posterior draws (default: as many as it takes)'),
    new Option('--proposal <name>', "adaptive, or the paper's normal (default: adaptive)"),
    new Option('--mcmc <name|json>', 'tuned, paper, or settings as JSON').argParser(toNameOrJson),
    new Option(
      '--grid <points,lower,upper>',
      'the log-variance grid (default: automatic)',
    ).argParser(toGrid),
    numeric('--seed <number>', 'the same seed gives the same result (default: 1)'),
    numeric('--threads <count>', 'the most cores to use (default: all)'),
  );

export const notesFlag = (): Option =>
  new Option('--notes', 'also print the warnings that do not bear on the figures');

export const outputFlags = (): Option[] =>
  under(
    'Output:',
    new Option('--json', "print the library's result as JSON").conflicts('csv'),
    new Option('--csv', 'print the main table as CSV'),
    notesFlag(),
  );
