import {
  fewPeriodsWarning,
  holdoutWarnings,
  refitWarnings,
} from '../../checking/backtest-warnings.js';
import { checkHoldout, HOLDOUT_OPTIONS, testPeriods } from '../../checking/holdout.js';
import { requireHeapForPeriods } from '../../checking/periods.js';
import { OFTEN } from '../../checking/refits.js';
import { walkForward, type Stage } from '../../checking/walk-forward.js';
import { VolgridError, type Failure } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { checkControl } from '../../native/control.js';
import type { CopulaParameters } from '../../native/requests.js';
import { someOf } from '../../plural.js';
import type { LevelTests } from '../../risk/coverage.js';
import { fewPathsWarning } from '../../risk/levels.js';
import type { QqPoint } from '../../risk/qq.js';
import type { ResidualTests } from '../../risk/residual-tests.js';
import { checkSeries } from '../../series/check.js';
import { sliceSeries } from '../../series/data.js';
import { checkCount, describe, invalid, isRecord } from '../../validate.js';
import type { WarningCode } from '../../warning-codes.js';
import { introduced, judgedByAge, ofAsset, warning, type Warning } from '../../warnings.js';
import { takeOptions } from '../calls.js';
import { checkFitting } from '../fit/asset.js';
import { fitPanel, PORTFOLIO_FIT_OPTIONS, type PortfolioFitOptions } from '../fit/fit.js';
import { daysBefore, ownSeries } from '../fit/margin.js';
import type { PortfolioFit } from '../fit/result.js';
import { isCash } from '../panel/cash.js';
import {
  byAsset,
  checkPanel,
  daysOf,
  panelBefore,
  type Panel,
  type PanelInput,
} from '../panel/panel.js';
import { VALUING_OPTIONS, type BookInput, type ValuingOptions } from './book.js';
import { jointLabels, type JointLabels } from './joint-paths.js';
import { clocksOf, forecastBlock, type Block, type BookDay, type Trial } from './periods.js';
import { heldIn } from './positions.js';
import { valueBook, type Valuation, type Valued } from './valuation.js';

export interface PortfolioBacktestOptions extends PortfolioFitOptions, ValuingOptions {
  /** Each book, or a file of it, under its name. Money and weights are bought afresh for each period. */
  books: Record<string, BookInput>;
  /** How many of the last days to test on. 250 periods by default, or a quarter of a short panel. */
  holdout?: number;
  /** Refit after this many days. Never by default. */
  refitEvery?: number;
  /** Test the gain over this many days, in periods that do not overlap. 1 by default. */
  horizon?: number;
  /** Tail probabilities. [0.01, 0.05] by default. */
  levels?: readonly number[];
  /** Simulated paths for each period. 20,000 by default. */
  paths?: number;
}

export interface BookTests extends ResidualTests, Valuation {
  observations: number;
  levels: LevelTests[];
  qq: QqPoint[];
  days: BookDay[];
}

export interface PortfolioBacktest extends JointLabels {
  kind: 'portfolioBacktest';
  horizon: number;
  /** The joint log density of the returns under their one-day forecasts, for each day and asset: higher is better. */
  logScore: number;
  books: Record<string, BookTests>;
  /** The copula in force from each day on. After a failure it is the previous one, if any. */
  refits: {
    index: number;
    date: string | null;
    copula: CopulaParameters | null;
    failure: Failure | null;
  }[];
  warnings: Warning[];
}

function testBook(
  name: string,
  valuation: Valuation,
  days: BookDay[],
  levels: readonly number[],
  unfitted: string[],
): BookTests {
  if (days.length === 0) {
    const cause =
      unfitted.length > 0
        ? `${someOf(unfitted)} could not be fitted on the days before`
        : 'it has nothing at risk there';
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `The book ${describe(name)} has no period to test in the holdout: ${cause}. Change the holdout, refit more often, or take those out.`,
    );
  }
  const periods = days.map((day) => ({ ...day, outcome: day.gain }));
  return { ...valuation, ...testPeriods(periods, levels, 'long'), days };
}

/** Holidays alone leave an asset more than this share of the days. */
const MOSTLY_PRICED = 0.9;

const ADJUSTED =
  "Quantities were valued at adjusted prices, as if today's shares had been held with their dividends reinvested. Earlier positions differ from what the same counts then cost.";

/** What is kept of each fit, since one of many assets is large. */
interface Summary {
  copula: CopulaParameters;
  warnings: Warning[];
}

/** The days of an asset's holdout that may be bad prices. */
function oddDayWarnings(panel: Panel, asset: string, start: number): Warning[] {
  const { rows, returns, options } = ownSeries(panel, null, asset);
  const first = daysBefore(rows, start);
  if (first === rows.length) return [];
  const series = checkSeries(returns, { ...options, ranges: null }, { allMissing: true });
  return holdoutWarnings(sliceSeries(series, first, rows.length));
}

function trialWarnings(
  { panel, start, horizon, levels, paths, books }: Trial,
  stages: Stage<Summary>[],
  tested: BookTests[],
  unfitted: string[],
): Warning[] {
  const held = new Set(books.flatMap(heldIn));
  const ofHeld = (all: readonly Warning[]): Warning[] =>
    all.filter(({ asset }) => asset === undefined || held.has(asset));
  const refits = stages.map(({ index, fitted, failure }) => ({
    index,
    failure,
    warnings: ofHeld(fitted?.warnings ?? []),
  }));
  const warnings = [
    ...judgedByAge(ofHeld(panel.warnings), panel.dates, start),
    ...refitWarnings(refits, panel, horizon),
    ...[...held].flatMap((asset) => ofAsset(asset, oddDayWarnings(panel, asset, start))),
  ];
  const say = (code: WarningCode, message: string): number => warnings.push(warning(code, message));
  if (unfitted.length > 0)
    say(
      'ASSET_LEFT_OUT',
      `${someOf(unfitted)} had prices but no fit in some periods, so the books that hold them are not tested there. Refit more often, or start the holdout later.`,
    );
  const absent = [...held].filter((asset) => {
    const priced = panel.returns[asset].subarray(start).filter((y) => !Number.isNaN(y));
    return priced.length < MOSTLY_PRICED * (daysOf(panel) - start);
  });
  if (absent.length > 0)
    say(
      'MISSING_RETURNS',
      `${someOf(absent)} had no price on many days of the holdout. A position counts for nothing in a period without one, so the test says less about it.`,
    );
  return [
    ...warnings,
    ...fewPeriodsWarning(Math.min(...tested.map(({ observations }) => observations)), horizon),
    ...fewPathsWarning(levels, paths),
  ];
}

async function checkBooks(
  given: Partial<Record<'books' | keyof ValuingOptions, unknown>>,
  panel: Panel,
): Promise<[string, Valued][]> {
  const value = given.books;
  if (!isRecord(value) || Object.keys(value).length === 0)
    throw invalid(
      'books',
      `1 to ${LIMITS.books} books by name, such as { mine: { KO: 2e6 } },`,
      value,
    );
  checkCount('the number of books', Object.keys(value).length, 1, LIMITS.books);
  return Promise.all(
    Object.entries(value).map(async ([name, book]): Promise<[string, Valued]> => [
      name,
      await valueBook(`books.${name}`, book, panel, given),
    ]),
  );
}

/**
 * Forecasts each period of a holdout from the days before it alone, and tests each book's risk.
 *
 * @example
 * const { books } = await backtest(panel, { books: { mine: positions }, holdout: 1000, refitEvery: 250 });
 * console.log(books.mine.levels);
 */
export async function backtest(
  panel: PanelInput,
  options: PortfolioBacktestOptions,
): Promise<PortfolioBacktest> {
  const given = takeOptions('backtest', options, [
    'books',
    ...HOLDOUT_OPTIONS,
    ...VALUING_OPTIONS,
    ...PORTFOLIO_FIT_OPTIONS,
  ]);
  const [fitting, control] = [checkFitting(given), checkControl(given)];
  const whole = checkPanel(panel);
  const books = await checkBooks(given, whole);
  const days = daysOf(whole);
  const { refitEvery, ...holdout } = checkHoldout(given, days, LIMITS.jointHorizon);
  const { start, horizon } = holdout;
  const atRisk = books.map(([, { valuation }]) =>
    Object.fromEntries(
      Object.entries(valuation.positions).filter(([asset]) => !isCash(whole, asset)),
    ),
  );
  const trial: Trial = {
    ...holdout,
    panel: whole,
    clocks: clocksOf(whole, atRisk, holdout),
    books: atRisk,
    isCounted: books.map(([, { isCounted }]) => isCounted),
    seed: fitting.seed,
    control,
  };
  requireHeapForPeriods(books.length * Math.ceil((days - start) / horizon), trial.levels);
  let last: PortfolioFit | undefined;
  const { periods: blocks, stages } = await walkForward<Summary, Block>(
    {
      async fit(windows, index, each) {
        const past = { ...panelBefore(whole, windows[index].to), warnings: [] };
        last = await fitPanel(past, fitting, each, refitEvery <= OFTEN ? last : undefined);
        return { copula: last.copula.parameters, warnings: last.warnings };
      },
      step: (_, block) => (last ? forecastBlock(trial, last, block) : Promise.resolve([])),
    },
    { holdout: { from: trial.start, to: days }, refitEvery, window: Infinity },
    control,
  );
  const unfitted = [...new Set(blocks.flatMap((block) => block.unfitted))];
  const tested = books.map(([name, { valuation }], k) =>
    testBook(
      name,
      valuation,
      blocks.flatMap((block) => block.days[k]),
      trial.levels,
      unfitted.filter((asset) => Object.hasOwn(valuation.positions, asset)),
    ),
  );
  control.report('done', 1);
  return {
    kind: 'portfolioBacktest',
    ...jointLabels(whole),
    horizon,
    logScore:
      sum(blocks.map(({ logDensity }) => logDensity)) / sum(blocks.map(({ returns }) => returns)),
    books: byAsset(
      books.map(([name]) => name),
      (_, k) => tested[k],
    ),
    refits: stages.map(({ index, fitted, failure }) => ({
      index,
      date: whole.dates?.[index] ?? null,
      copula: fitted?.copula ?? null,
      failure,
    })),
    warnings: [
      ...books.flatMap(([name, { warnings }]) =>
        books.length > 1 ? introduced(name, warnings) : warnings,
      ),
      ...(whole.adjusted && trial.isCounted.includes(true)
        ? [warning('ADJUSTED_PRICES', ADJUSTED, { severity: 'note' })]
        : []),
      ...trialWarnings(trial, stages, tested, unfitted),
    ],
  };
}
