import { fewPeriodsWarning } from '../../checking/backtest-warnings.js';
import { PATHS_PER_PERIOD, requireHeapForPeriods, usualHoldout } from '../../checking/periods.js';
import { OFTEN } from '../../checking/refits.js';
import { walkForward, type Stage } from '../../checking/walk-forward.js';
import { VolgridError, type Failure, type WarningCode } from '../../errors.js';
import type { Path } from '../../io/path.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { checkControl } from '../../native/control.js';
import type { CopulaParameters } from '../../native/requests.js';
import { someOf } from '../../plural.js';
import { testLevel, type LevelTests } from '../../risk/coverage.js';
import { checkLevels, fewPathsWarning } from '../../risk/levels.js';
import { qqPoints, type QqPoint } from '../../risk/qq.js';
import { testResiduals, type ResidualTests } from '../../risk/residual-tests.js';
import { FEWEST_RETURNS } from '../../series/screening.js';
import { checkCount, checkKeys, describe, invalid, isRecord, optional } from '../../validate.js';
import { checkFitting } from '../fit/asset.js';
import { fitPanel, PORTFOLIO_FIT_OPTIONS, type PortfolioFitOptions } from '../fit/fit.js';
import type { PortfolioFit } from '../fit/result.js';
import { extend } from '../fit/update.js';
import { panelAveragesOf } from '../panel/averages.js';
import {
  byAsset,
  checkPanel,
  daysOf,
  panelBefore,
  type AssetWarning,
  type Panel,
  type PanelInput,
} from '../panel/panel.js';
import { jointLabels, type JointLabels } from './joint-paths.js';
import { forecastBlock, type Block, type BookDay, type Trial } from './periods.js';
import { checkPositions, heldIn, type Positions } from './positions.js';

export interface PortfolioBacktestOptions extends PortfolioFitOptions {
  /** Each book's positions, or a file of them, under its name. They are bought afresh for each period. */
  books: Record<string, Positions | Path>;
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

export interface BookTests extends ResidualTests {
  positions: Positions;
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
  warnings: AssetWarning[];
}

function testBook(
  name: string,
  positions: Positions,
  days: BookDay[],
  levels: number[],
  unfitted: string[],
): BookTests {
  if (days.length === 0) {
    const cause =
      unfitted.length > 0
        ? `${someOf(unfitted)} could not be fitted on the days before`
        : 'its assets have no prices there';
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `The book ${describe(name)} has no period to test in the holdout: ${cause}. Change the holdout, refit more often, or take those out.`,
    );
  }
  const residuals = days.map(({ pseudoResidual }) => pseudoResidual);
  return {
    positions,
    observations: days.length,
    ...testResiduals(residuals),
    levels: levels.map((level, k) =>
      testLevel(
        level,
        days.map(({ gain, pseudoResidual, risk }) => ({
          ...risk[k],
          loss: -gain,
          surprise: -pseudoResidual,
        })),
      ),
    ),
    qq: qqPoints(residuals),
    days,
  };
}

/** Holidays alone leave an asset more than this share of the days. */
const MOSTLY_PRICED = 0.9;

/** What is kept of each fit, since one of many assets is large. */
interface Summary {
  copula: CopulaParameters;
  warnings: AssetWarning[];
}

function trialWarnings(
  { panel, start, horizon, levels, paths, books }: Trial,
  stages: Stage<Summary>[],
  tested: BookTests[],
  unfitted: string[],
): AssetWarning[] {
  const held = new Set(books.flatMap(heldIn));
  // Each fit repeats the last one's warnings in slightly other words.
  const raised = stages
    .flatMap(({ fitted }) => fitted?.warnings ?? [])
    .filter(({ asset }) => asset === undefined || held.has(asset));
  const warnings = [
    ...new Map(
      raised.map((warning) => [
        warning.asset === undefined ? warning.message : `${warning.code} ${warning.asset}`,
        warning,
      ]),
    ).values(),
  ];
  const say = (code: WarningCode, message: string): number => warnings.push({ code, message });
  const failure = stages.find((stage) => stage.failure)?.failure;
  if (failure)
    say(
      'REFIT_FAILED',
      `A fit failed. Its days use the last good one, or are left out if there was none. ${failure.message}`,
    );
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

async function checkBooks(value: unknown, panel: Panel): Promise<[string, Positions][]> {
  if (
    !isRecord(value) ||
    Object.keys(value).length === 0 ||
    Object.keys(value).length > LIMITS.books
  )
    throw invalid(
      'books',
      `1 to ${LIMITS.books} books by name, such as { mine: { KO: 2e6 } },`,
      value,
    );
  return Promise.all(
    Object.entries(value).map(async ([name, book]): Promise<[string, Positions]> => [
      name,
      await checkPositions(`books.${name}`, book, panel),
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
  const own = ['books', 'holdout', 'refitEvery', 'horizon', 'levels', 'paths'] as const;
  const given = checkKeys('the options of backtest', options, [...own, ...PORTFOLIO_FIT_OPTIONS]);
  const [fitting, control] = [checkFitting(given), checkControl(given)];
  const whole = await checkPanel(panel);
  const books = await checkBooks(given.books, whole);
  const days = daysOf(whole);
  const horizon = checkCount('horizon', given.horizon ?? 1, 1, LIMITS.jointHorizon);
  const holdout = checkCount(
    'holdout',
    given.holdout ?? usualHoldout(days, horizon),
    horizon,
    LIMITS.returns,
  );
  if (days - holdout < FEWEST_RETURNS)
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `A holdout of ${holdout} is too long for ${days} days: the model needs ${FEWEST_RETURNS} before it. Shorten the holdout.`,
    );
  const refitEvery =
    optional(given.refitEvery, (n) => checkCount('refitEvery', n, 1, LIMITS.returns)) ?? Infinity;
  const trial: Trial = {
    panel: whole,
    averages: await panelAveragesOf(whole),
    books: books.map(([, positions]) => positions),
    start: days - holdout,
    horizon,
    levels: checkLevels(given.levels),
    paths: checkCount('paths', given.paths ?? PATHS_PER_PERIOD, 1000, LIMITS.pathsPerPeriod),
    seed: fitting.seed,
    control,
  };
  requireHeapForPeriods(books.length * Math.ceil(holdout / horizon), trial.levels);
  let last: PortfolioFit | undefined;
  const { periods: blocks, stages } = await walkForward<Summary, Block>(
    {
      async fit(windows, index, each) {
        const past = panelBefore(whole, windows[index].to);
        last = await (last && refitEvery <= OFTEN
          ? extend(last, past, fitting, each)
          : fitPanel(past, fitting, each));
        return { copula: last.copula.parameters, warnings: last.warnings };
      },
      step: (_, block) => (last ? forecastBlock(trial, last, block) : Promise.resolve([])),
    },
    { holdout: { from: trial.start, to: days }, refitEvery, window: Infinity },
    control,
  );
  const unfitted = [...new Set(blocks.flatMap((block) => block.unfitted))];
  const tested = books.map(([name, positions], k) =>
    testBook(
      name,
      positions,
      blocks.flatMap((block) => block.days[k]),
      trial.levels,
      unfitted,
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
    warnings: trialWarnings(trial, stages, tested, unfitted),
  };
}
