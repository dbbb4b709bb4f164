import { setImmediate } from 'node:timers/promises';
import { VolgridError } from '../../errors.js';
import type { Path } from '../../io/path.js';
import { LIMITS } from '../../limits.js';
import { filled, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { checkControl, eachInTurn, type Control } from '../../native/control.js';
import type { Jobs } from '../../native/requests.js';
import { checkLevels, FEWEST_TAIL_PATHS } from '../../risk/levels.js';
import type { WarningCode } from '../../warning-codes.js';
import { asNote, isDoubt, warning, type Warning } from '../../warnings.js';
import { runJob } from '../../workers/run-job.js';
import { takeOptions } from '../calls.js';
import { copulaRequest } from '../fit/copula.js';
import { marketOf } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';
import { byAsset, daysOf, entryOf } from '../panel/panel.js';
import { lagWarning, worstDaysOf, type WorstDay } from './history.js';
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
} from './joint-paths.js';
import { checkPositions, grossOf, heldIn, type Positions } from './positions.js';

export interface PortfolioForecastOptions extends JointOptions {
  /** The book, or a file of it. All prices and positions must be in one currency. */
  positions: Positions | Path;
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
}

export interface PortfolioForecast extends JointLabels {
  kind: 'portfolioForecast';
  horizon: number;
  paths: number;
  positions: Positions;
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
/** A standard error of over this share of its figure gets a warning. */
const LARGE_ERROR = 0.05;

/** A named value takes as long to make as this many plain ones. */
const OBJECT_COST = 20;

const both = (valueOf: (measure: keyof BookLosses) => number): BookLosses => ({
  valueAtRisk: valueOf('valueAtRisk'),
  expectedShortfall: valueOf('expectedShortfall'),
});

/** The paths near the VaR miss it by a little, which is shared out by size among all but the first `fixed`. */
function addingUpTo(total: number, parts: Float64Array, fixed: number): Float64Array {
  const size = sum(parts.subarray(fixed).map(Math.abs));
  const perSize = size > 0 ? (total - sum(parts)) / size : 0;
  return parts.map((part, k) => (k < fixed ? part : part + perSize * Math.abs(part)));
}

/** `index` runs through the steps and their levels. `held` are in the order of the columns, and the first `fixed` have a given loss. */
function riskAt(
  out: Jobs['bookRisk']['result'],
  index: number,
  positions: Positions,
  held: string[],
  fixed: number,
): Omit<BookRisk, 'level'> {
  const gross = grossOf(positions);
  const book = both((measure) => gross * out.book[measure][index]);
  const parts = (column: Float64Array): Float64Array =>
    column.slice(index * held.length, (index + 1) * held.length).map((value) => gross * value);
  const shares = mapValues({ ...book }, (total, measure) =>
    addingUpTo(total, parts(out.contributions[measure as keyof BookLosses]), fixed),
  );
  // A tally rounds, which would show for a given loss, or for a position that is the whole book.
  const alone = mapValues(out.alone, (column, measure) =>
    parts(column).map((own, k) => (k < fixed || held.length === 1 ? shares[measure][k] : own)),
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
  };
}

function imprecisionWarning(steps: PortfolioForecast['steps'], paths: number): Warning[] {
  for (const { step, risk } of steps) {
    const rough = risk.find(
      ({ level, expectedShortfall, standardError }) =>
        level * paths < FEWEST_TAIL_PATHS ||
        standardError.expectedShortfall > LARGE_ERROR * Math.abs(expectedShortfall),
    );
    if (!rough) continue;
    const message = `From step ${step}, the figures at the level ${rough.level} rest on a few paths, so they are imprecise. Raise paths. For a short position in a wild asset, whose loss has no bound, rely on the VaR.`;
    return [warning('FEW_TAIL_PATHS', message)];
  }
  return [];
}

/** Assets that together are under this share of a book, in size and in risk, hardly move its figures. */
const SMALL_SHARE = 0.05;

function byShareOfBook(
  warnings: Warning[],
  positions: Positions,
  { alone, valueAtRisk }: BookRisk,
): Warning[] {
  const gross = grossOf(positions);
  const shares = new Map<WarningCode, number>();
  for (const { code, asset } of warnings.filter(isDoubt)) {
    const position = asset === undefined ? undefined : entryOf(positions, asset);
    const share =
      asset !== undefined && position
        ? Math.max(Math.abs(position) / gross, Math.abs(alone[asset].valueAtRisk / valueAtRisk))
        : 1;
    shares.set(code, (shares.get(code) ?? 0) + share);
  }
  return warnings.map((own) => ((shares.get(own.code) ?? 0) < SMALL_SHARE ? asNote(own) : own));
}

async function correlationsOf(
  { assets, copula }: PortfolioFit,
  wanted: string[],
  control: Control,
): Promise<PortfolioForecast['correlations']> {
  await setImmediate();
  const { correlations } = await runJob(
    'advanceCopula',
    { ...copulaRequest(copula), scores: new Float64Array() },
    control,
  );
  const places = wanted.map((asset) => assets.indexOf(asset));
  const rows = await eachInTurn(places, OBJECT_COST * places.length, (row) =>
    byAsset(wanted, (_, k) => correlations[row * assets.length + places[k]]),
  );
  return byAsset(wanted, (_, k) => rows[k]);
}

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
  const given = takeOptions('forecast', options, ['positions', 'levels', ...JOINT_OPTIONS]);
  const control = checkControl(given);
  const levels = checkLevels(given.levels);
  const known = await marketOf(market, control);
  const { fit, panel } = known;
  const positions = await checkPositions('positions', given.positions, {
    ...fit,
    units: panel.units,
  });
  requireTrading(known, heldIn(positions), 'positions');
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
  const { request, order } = marketRequest(known, [daysOf(panel)], simulating);
  const gross = grossOf(positions);
  const weights = Float64Array.from(order, (asset) => (entryOf(positions, asset) ?? 0) / gross);
  const [out, worstDays, correlations] = await Promise.all([
    runJob(
      'bookRisk',
      { ...request, positions: weights, levels: Float64Array.from(levels) },
      control,
    ),
    worstDaysOf(panel, positions),
    correlationsOf(fit, Object.keys(positions), control),
  ]);
  if (!out.book.expectedShortfall.every(Number.isFinite)) throw overflow();
  const held = order.filter((_, k) => weights[k] !== 0);
  const fixed = held.filter((asset) => Object.hasOwn(simulating.given, asset)).length;
  const steps = await eachInTurn(
    filled(horizon, (step) => step),
    OBJECT_COST * held.length * levels.length,
    (step) => ({
      step: step + 1,
      risk: levels.map((level, k) => ({
        level,
        ...riskAt(out, step * levels.length + k, positions, held, step === 0 ? fixed : 0),
      })),
    }),
  );
  control.report('done', 1);
  return {
    kind: 'portfolioForecast',
    ...jointLabels(panel),
    horizon,
    paths,
    positions,
    given: simulating.given,
    steps,
    correlations,
    worstDays,
    warnings: [
      ...byShareOfBook(
        jointWarnings(known, held, simulating),
        positions,
        steps[horizon - 1].risk[0],
      ),
      ...lagWarning(known, positions, horizon),
      ...imprecisionWarning(steps, paths),
    ],
  };
}
