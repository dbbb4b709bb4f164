// What a simulation of all the assets needs: for a forecast, for scenarios, or in a backtest.
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { filled, numbersOf } from '../../math/linear.js';
import { deriveSeed } from '../../math/random.js';
import { RUN_OPTIONS, type RunOptions } from '../../native/control.js';
import { instructionSet } from '../../native/machine.js';
import type { MarginRequest, MarketRequest, TieRequest } from '../../native/requests.js';
import { plural, someOf } from '../../plural.js';
import { horizonWarnings } from '../../prediction/drift.js';
import type { Labels } from '../../prediction/labels.js';
import { logUnitOf, simpleUnitOf } from '../../risk/measure.js';
import { calendarOf } from '../../series/calendar.js';
import { spanOn } from '../../series/halts.js';
import { checkCount, checkSeed, describe } from '../../validate.js';
import { atHorizon, ofAsset, warning, type Warning } from '../../warnings.js';
import { copulaRequest, numbered } from '../fit/copula.js';
import { daysBefore, marginAtOrigins } from '../fit/margin.js';
import type { Market } from '../fit/market.js';
import { LARGEST_MOVE, PANEL_DAYS, type GroupAverages } from '../panel/averages.js';
import { daysWithoutPrice, hasLeft, lastPriced } from '../panel/gaps.js';
import { entryOf, type Panel } from '../panel/panel.js';
import { pullOf } from '../ties/layer.js';
import { isStale, type Period } from './clock.js';
import { checkAmounts, requireAssets } from './positions.js';
import { stressOf } from './stress.js';

export interface JointOptions extends RunOptions {
  /** Days ahead. 10 by default. */
  horizon?: number;
  /** 1 by default. */
  seed?: number;
  /** A stress: tomorrow's return in some assets, in the panel's units. The rest respond. */
  given?: Record<string, number>;
}

export const JOINT_OPTIONS = ['horizon', 'seed', 'given', 'paths', ...RUN_OPTIONS] as const;

export interface Simulating {
  horizon: number;
  paths: number;
  seed: number;
  given: Record<string, number>;
}

/** An asset that is `held` and halted moves by all of its idle days at once. One that is not only stands for its market. */
export function marketRequest(
  market: Market,
  periods: readonly Period[],
  held: ReadonlySet<string>,
  { horizon, paths, seed, given }: Simulating,
): MarketRequest {
  const { fit, panel, averages, margins } = market;
  const origins = periods.map(({ origin }) => origin);
  const atOrigins = (valueOn: (origin: number) => number): Float64Array =>
    Float64Array.from(origins, valueOn);
  const requests = margins.map((margin): MarginRequest => {
    const { asset, subject, rows, tie } = margin;
    const { group = 0, sign = 0 } = averages.places.get(asset) ?? {};
    const spans = periods.flatMap((period) => {
      const own = period.spansOf(asset);
      const isHalted =
        held.has(asset) && !(tie && daysWithoutPrice(panel.returns[asset], period.origin) === 0);
      if (isHalted) own[0] += spanOn(subject.series, daysBefore(rows, period.origin)) - 1;
      return own;
    });
    return {
      ...marginAtOrigins(margin, origins),
      group,
      stepDays: Float64Array.from(spans),
      inverseSizes: atOrigins((origin) =>
        hasLeft(panel, asset, origin) ? 0 : sign / (averages.usualSizes[asset][origin] || Infinity),
      ),
    };
  });
  const places = new Map(fit.assets.map((asset, place) => [asset, place]));
  const placeOf = (asset: string): number => places.get(asset) ?? -1;
  const termsOf = (terms: Record<string, number>): TieRequest['same'] => ({
    assets: Float64Array.from(Object.keys(terms), placeOf),
    weights: Float64Array.from(Object.values(terms)),
  });
  const ties = fit.ties.map((tie): TieRequest => {
    const history = margins[placeOf(tie.asset)].tie;
    return {
      asset: placeOf(tie.asset),
      same: termsOf(tie.same),
      before: termsOf(tie.before),
      own: Number(tie.fit !== null),
      drift: tie.drift,
      pull: pullOf(tie),
      keep: tie.keep,
      firsts: atOrigins((origin) => history?.firsts[origin] ?? 0),
      noises: atOrigins((origin) => history?.noises[origin] ?? 0),
    };
  });
  const groups = Math.max(1, averages.groups.length);
  const ofGroups = (name: keyof GroupAverages): Float64Array =>
    numbersOf(
      origins.length * groups,
      (at) => averages.groups.at(at % groups)?.[name][origins[Math.floor(at / groups)]] ?? 1,
    );
  return {
    ...copulaRequest(fit.copula),
    instructionSet: instructionSet(),
    margins: numbered(requests),
    ties: numbered(ties),
    tieCount: ties.length,
    panel: {
      days: Float64Array.from(Object.values(PANEL_DAYS)),
      largestMove: LARGEST_MOVE,
      groups,
      fast: ofGroups('fast'),
      slow: ofGroups('slow'),
      move: ofGroups('move'),
    },
    seeds: atOrigins((origin) => deriveSeed(seed, origin)),
    stress: stressOf(market, given, origins[0]),
    horizon,
    paths,
    logUnit: logUnitOf(panel),
    simpleUnit: simpleUnitOf(panel),
  };
}

export function requireTrading(
  { panel }: Market,
  assets: readonly string[],
  purpose: string,
): void {
  const idleDays = (asset: string): number => daysWithoutPrice(panel.returns[asset]);
  const gone = assets
    .filter((asset) => hasLeft(panel, asset))
    .sort((a, b) => idleDays(b) - idleDays(a));
  if (gone.length === 0) return;
  const since = someOf(
    gone.map((asset) => `${describe(asset)} has had no price since ${lastPriced(panel, asset)}`),
  );
  throw new VolgridError(
    'INVALID_OPTION',
    `${since}, so there is no forecast. Add the later prices, or change ${purpose}. For the risk as it was then, end the panel there (--until ${lastPriced(panel, gone[0])}).`,
  );
}

/** `most` is the paths that one step may have, and `usual` the default. */
export function checkSimulating(
  options: Partial<Record<(typeof JOINT_OPTIONS)[number], unknown>>,
  market: Market,
  limits: { fewest: number; usual: number; most: number },
): Simulating {
  const { horizon: wanted = 10, given: moves = {} } = options;
  const horizon = checkCount('horizon', wanted, 1, LIMITS.jointHorizon);
  const most = Math.min(LIMITS.paths, Math.floor(limits.most / horizon));
  const paths = checkCount(
    'paths',
    options.paths ?? Math.min(limits.usual, most),
    limits.fewest,
    LIMITS.paths,
  );
  if (paths > most) {
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `${paths} paths of ${plural(horizon, 'step')} are too many for ${plural(market.fit.assets.length, 'asset')}. Ask for ${most} or fewer, or a shorter horizon.`,
    );
  }
  const given = checkAmounts('given', moves);
  requireAssets(Object.keys(given), market.fit, 'given');
  requireTrading(market, Object.keys(given), 'given');
  return { horizon, paths, seed: checkSeed(options.seed), given };
}

/** No market has moved by this many times its usual size in a day. */
const FURTHEST_STRESS = 40;

/** The fit's warnings that bear on these assets from day `origin`, and those of forecasting them. */
export function jointWarnings(
  { fit, panel, averages }: Market,
  assets: readonly string[],
  { horizon, given }: Simulating,
  origin: number,
): Warning[] {
  const named = new Set([...assets, ...Object.keys(given)]);
  const own = fit.assets
    .filter((asset) => named.has(asset))
    .flatMap((asset) => {
      const { summary, estimate } = fit.fits[asset];
      const outlook = filled(horizon, (step) => ({
        mean: (estimate.beta0 ?? 0) * (step + 1),
        standardDeviation: summary.sd * Math.sqrt(step + 1),
      }));
      const warnings = horizonWarnings(fit.fits[asset], outlook);
      if (isStale(panel, asset)) {
        const date = lastPriced(panel, asset);
        const message = `Its last price is of ${date}, before the panel's end. Its forecast ${fit.ties.some((tie) => tie.asset === asset) ? 'has it catch up with those that it follows' : 'leaves out what other assets have done since'}. Unless its market was closed, add its prices.`;
        warnings.push(warning('STALE_PRICE', message, { date: panel.dates ? date : undefined }));
      }
      if (
        Math.abs(entryOf(given, asset) ?? 0) >
        FURTHEST_STRESS * averages.usualSizes[asset][origin]
      ) {
        const message = `The given move is over ${FURTHEST_STRESS} times its usual size. Check that it is in the panel's units.`;
        warnings.push(warning('EXTREME_RETURN', message));
      }
      return ofAsset(asset, warnings);
    });
  // A tied asset's figures rest on those that it follows.
  for (const { asset, same } of fit.ties.toReversed())
    if (named.has(asset)) for (const other of Object.keys(same)) named.add(other);
  const last = panel.dates?.[origin - 1] ?? '';
  const bears = ({ asset, date = '' }: Warning): boolean =>
    asset === undefined || (named.has(asset) && date <= last);
  return [...atHorizon(structuredClone(fit.warnings.filter(bears)), horizon), ...own];
}

export const overflow = (): VolgridError =>
  new VolgridError(
    'NUMERICAL_FAILURE',
    'Some paths overflow, because a volatility can grow without bound. Use a shorter horizon, or a smaller given move.',
  );

export interface JointLabels extends Labels {
  /** The date of the last prices that it starts from. */
  origin: string | null;
}

export const jointLabels = (
  { dates, units, compounding }: Panel<unknown>,
  origin = 0,
): JointLabels => ({
  origin: dates?.at(origin - 1) ?? null,
  units,
  compounding,
  ...calendarOf(dates),
});
