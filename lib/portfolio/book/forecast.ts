import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { filled, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { checkControl, eachInTurn, NAMED_COST, type Control } from '../../native/control.js';
import { instructionSet } from '../../native/machine.js';
import type { Jobs } from '../../native/requests.js';
import { checkLevels } from '../../risk/levels.js';
import type { Warning } from '../../warnings.js';
import { runJob } from '../../workers/run-job.js';
import { takeOptions } from '../calls.js';
import { copulaRequest } from '../fit/copula.js';
import { marketOf, type Market } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';
import { entryOf } from '../panel/panel.js';
import { VALUING_OPTIONS, type BookInput, type ValuingOptions } from './book.js';
import { misfitWarning } from './check.js';
import { periodAhead, stepsOf } from './clock.js';
import { correlationsOf, exposuresIn } from './exposures.js';
import { byShareOfBook, imprecisionWarning } from './forecast-warnings.js';
import { worstDaysOf, type WorstDay } from './history.js';
import {
  checkSimulating,
  JOINT_OPTIONS,
  jointLabels,
  jointWarnings,
  marketRequest,
  overflow,
  requireTrading,
  type JointLabels,
  type JointOptions,
  type Simulating,
} from './joint-paths.js';
import { keepingFor } from './kept-paths.js';
import { grossOf, NEGLIGIBLE, type Positions } from './positions.js';
import { reusing } from './reused.js';
import { valueBook, type Valuation } from './valuation.js';

export interface PortfolioForecastOptions extends JointOptions, ValuingOptions {
  /** The book, or a file of it. */
  positions: BookInput;
  /** Tail probabilities. [0.01, 0.05] by default. */
  levels?: readonly number[];
  /** 100,000 by default, or as many as the limit allows. */
  paths?: number;
}

/** In money. A loss is positive. */
export interface BookLosses {
  valueAtRisk: number;
  expectedShortfall: number;
}

export interface BookRisk extends BookLosses {
  level: number;
  /** What each position loses when the book does. They add up to the book's, and a hedge's is negative. */
  contributions: Record<string, BookLosses>;
  /** Each position's risk if it were the only one. */
  alone: Record<string, BookLosses>;
  /** The sum of those, less the book's. */
  diversification: BookLosses;
  /** The Monte Carlo error. Four times the paths halve it. */
  standardError: BookLosses;
  /** That of each contribution. It is large for the legs of a tight hedge, of which only the sum is well known. */
  contributionErrors: Record<string, BookLosses>;
  /** Over all the paths. Under a stress, it is what the stress is expected to cost. */
  meanLoss: number;
  /** Both as fractions of the book's value. Null if that is next to nothing, as a hedge's is. */
  shareOfValue: BookLosses | null;
}

export interface PortfolioForecast extends JointLabels, Valuation {
  kind: 'portfolioForecast';
  horizon: number;
  paths: number;
  given: Record<string, number>;
  /** From now to the end of each step, with the positions held as bought. */
  steps: { step: number; risk: BookRisk[] }[];
  /** Tomorrow's, between the assets of the book. */
  correlations: Record<string, Record<string, number>>;
  /** The panel's days on which this book would have lost most. */
  worstDays: WorstDay[];
  warnings: Warning[];
}

const DEFAULT_PATHS = 100_000;
const FEWEST_PATHS = 100;
/** Of a book's gross size. */
const LEAST_VALUE = 0.05;

const both = (valueOf: (measure: keyof BookLosses) => number): BookLosses => ({
  valueAtRisk: valueOf('valueAtRisk'),
  expectedShortfall: valueOf('expectedShortfall'),
});

/** The paths near the VaR miss it by a little, which is shared out by size among those whose loss is not given. */
function addingUpTo(total: number, parts: Float64Array, isFixed: boolean[]): Float64Array {
  const size = sum(parts.map((part, k) => (isFixed[k] ? 0 : Math.abs(part))));
  const perSize = size > 0 ? (total - sum(parts)) / size : 0;
  return parts.map((part, k) => (isFixed[k] ? part : part + perSize * Math.abs(part)));
}

/** `index` runs through the steps and their levels. `held` are in the order of the columns. */
function riskAt(
  out: Jobs['bookRisk']['result'],
  index: number,
  positions: Positions,
  held: string[],
  isFixed: boolean[],
): Omit<BookRisk, 'level' | 'meanLoss' | 'shareOfValue'> {
  const gross = grossOf(positions) || 1;
  const book = both((measure) => gross * out.book[measure][index]);
  const parts = (column: Float64Array): Float64Array =>
    column.slice(index * held.length, (index + 1) * held.length).map((value) => gross * value);
  const given = parts(out.contributions.valueAtRisk);
  const shares = mapValues({ ...book }, (total, measure) =>
    addingUpTo(
      total,
      parts(out.contributions[measure as keyof BookLosses]).map((part, k) =>
        isFixed[k] ? given[k] : part,
      ),
      isFixed,
    ),
  );
  // A tally rounds, which would show for a given loss, or for a position that is the whole book.
  const alone = mapValues(out.alone, (column, measure) =>
    parts(column).map((own, k) => (isFixed[k] || held.length === 1 ? shares[measure][k] : own)),
  );
  const places = new Map(held.map((asset, k) => [asset, k]));
  const named = (columns: Record<string, Float64Array>): Record<string, BookLosses> =>
    mapValues(positions, (_, asset) =>
      both((measure) => columns[measure][places.get(asset) ?? -1] || 0),
    );
  return {
    ...book,
    contributions: named(shares),
    alone: named(alone),
    diversification: both((measure) => sum(alone[measure]) - book[measure]),
    standardError: both((measure) => gross * out.errors[measure][index]),
    contributionErrors: named(mapValues(out.contributionErrors, parts)),
  };
}

/** What does not depend on the amounts held. */
async function settingOf(market: Market, held: string[], simulating: Simulating, control: Control) {
  const { fit, panel } = market;
  const timed = [...held, ...Object.keys(simulating.given)];
  const period = periodAhead(panel, timed.length > 0 ? timed : fit.assets, simulating.horizon);
  const { correlations } = await runJob(
    'advanceCopula',
    { ...copulaRequest(fit.copula), scores: new Float64Array() },
    control,
  );
  const request = marketRequest(market, [period], new Set(held), simulating);
  return { origin: period.origin, request, past: stepsOf(panel, held), correlations };
}

const reusedSetting = reusing<Awaited<ReturnType<typeof settingOf>>>();

/**
 * The Value at Risk and Expected Shortfall of a book in money, and which positions make them.
 *
 * @example
 * const { steps } = await forecast(market, { positions: { KO: 2e6, IBM: -5e5 }, levels: [0.01] });
 * const { valueAtRisk, contributions } = steps[9].risk[0];
 */
export async function forecast(
  market: PortfolioFit,
  options: PortfolioForecastOptions,
): Promise<PortfolioForecast> {
  const given = takeOptions('forecast', options, [
    'positions',
    'levels',
    ...JOINT_OPTIONS,
    ...VALUING_OPTIONS,
  ]);
  const control = checkControl(given);
  const levels = checkLevels(given.levels);
  const known = await marketOf(market, control);
  const { fit, panel } = known;
  const { warnings, valuation } = await valueBook(
    'positions',
    given.positions,
    { ...panel, ...fit, assets: [...fit.assets, ...fit.cash] },
    given,
  );
  const { positions, value } = valuation;
  const held = fit.assets.filter((asset) => entryOf(positions, asset));
  requireTrading(known, held, 'positions');
  const most = Math.min(LIMITS.bookValues, LIMITS.assetSteps / fit.assets.length);
  const simulating = checkSimulating(given, known, {
    fewest: FEWEST_PATHS,
    usual: DEFAULT_PATHS,
    most,
  });
  const { horizon, paths } = simulating;
  const longest = Math.floor(LIMITS.positionSteps / Object.keys(positions).length);
  if (horizon > longest)
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `A book of ${Object.keys(positions).length} positions can have a horizon of ${longest} at most. Shorten it.`,
    );

  control.report('simulating', 0);
  const { origin, request, past, correlations } = await reusedSetting(
    known,
    [held, simulating, instructionSet()],
    () => settingOf(known, held, simulating, control),
  );
  const gross = grossOf(positions) || 1;
  const weights = Float64Array.from(
    fit.assets,
    (asset) => (entryOf(positions, asset) ?? 0) / gross,
  );
  const [out, worstDays] = await Promise.all([
    runJob(
      'bookRisk',
      { ...request, ...keepingFor(known), positions: weights, levels: Float64Array.from(levels) },
      control,
    ),
    worstDaysOf(panel, positions, held, past),
  ]);
  if (!out.book.expectedShortfall.every(Number.isFinite)) throw overflow();
  const isFixed = held.map((asset) => Object.hasOwn(simulating.given, asset));
  const exposuresOf = exposuresIn(fit, out.sizes);
  const steps = await eachInTurn(
    filled(horizon, (step) => step),
    NAMED_COST * held.length * levels.length,
    (step) => ({
      step: step + 1,
      risk: levels.map((level, k) => {
        const risk = riskAt(
          out,
          step * levels.length + k,
          positions,
          held,
          step === 0 ? isFixed : [],
        );
        const shareOfValue =
          value && value > LEAST_VALUE * gross ? both((measure) => risk[measure] / value) : null;
        return { level, ...risk, meanLoss: gross * out.meanLoss[step], shareOfValue };
      }),
    }),
  );
  const isRiskless = Math.abs(steps[horizon - 1].risk[0].valueAtRisk) < NEGLIGIBLE * gross;
  control.report('done', 1);
  return {
    kind: 'portfolioForecast',
    ...jointLabels(panel, origin),
    horizon,
    paths,
    ...valuation,
    given: simulating.given,
    steps,
    correlations: await correlationsOf(Object.keys(positions), exposuresOf, correlations),
    worstDays,
    warnings: [
      ...warnings,
      ...byShareOfBook(
        jointWarnings(known, held, simulating, origin),
        positions,
        steps[horizon - 1].risk[0],
      ),
      ...(isRiskless
        ? []
        : await misfitWarning(known, exposuresOf(positions), correlations, origin, horizon)),
      ...imprecisionWarning(steps, paths, gross),
    ],
  };
}
