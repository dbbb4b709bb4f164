// What a simulation of all the assets needs: for a forecast, for scenarios, or in a backtest.
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { filled, mapValues } from '../../math/linear.js';
import { deriveSeed } from '../../math/random.js';
import { RUN_OPTIONS, type RunOptions } from '../../native/control.js';
import { instructionSet } from '../../native/machine.js';
import type { MarketRequest } from '../../native/requests.js';
import { plural, someOf } from '../../plural.js';
import { horizonWarnings } from '../../prediction/drift.js';
import type { Labels } from '../../prediction/labels.js';
import { logUnitOf, simpleUnitOf } from '../../risk/measure.js';
import { calendarOf } from '../../series/calendar.js';
import { checkCount, checkSeed, describe } from '../../validate.js';
import { atHorizon, checkWarnings, ofAsset, warning, type Warning } from '../../warnings.js';
import { copulaRequest, numbered } from '../fit/copula.js';
import { marginAtOrigins } from '../fit/margin.js';
import type { Market } from '../fit/market.js';
import { LARGEST_MOVE, PANEL_DAYS } from '../panel/averages.js';
import { daysWithoutPrice, hasLeft, lastPriced } from '../panel/gaps.js';
import { entryOf, type Panel } from '../panel/panel.js';
import { checkAmounts } from './positions.js';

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

/** The assets whose moves are given come first in the request. `order` has its assets. */
export function marketRequest(
  { fit, panel, averages, margins }: Market,
  origins: readonly number[],
  { horizon, paths, seed, given }: Simulating,
): { request: MarketRequest; order: string[] } {
  const order = [...new Set([...Object.keys(given), ...fit.assets])];
  const places = order.map((asset) => fit.assets.indexOf(asset));
  const atOrigins = (valueOn: (origin: number) => number): Float64Array =>
    Float64Array.from(origins, valueOn);
  const requests = places.map((place) => {
    const { asset } = margins[place];
    const inverseSizes = atOrigins((origin) =>
      hasLeft(panel, asset, origin) ? 0 : 1 / averages.usualSizes[asset][origin],
    );
    return { ...marginAtOrigins(margins[place], origins), inverseSizes };
  });
  const { fast, slow, move } = mapValues(PANEL_DAYS, (_, name) =>
    atOrigins((origin) => averages[name as keyof typeof PANEL_DAYS][origin]),
  );
  return {
    order,
    request: {
      ...copulaRequest(fit.copula, places),
      instructionSet: instructionSet(),
      margins: numbered(requests),
      panel: {
        days: Float64Array.from(Object.values(PANEL_DAYS)),
        largestMove: LARGEST_MOVE,
        fast,
        slow,
        move,
      },
      seeds: atOrigins((origin) => deriveSeed(seed, origin)),
      given: Float64Array.from(Object.values(given)),
      horizon,
      paths,
      logUnit: logUnitOf(panel),
      simpleUnit: simpleUnitOf(panel),
    },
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
  const given = checkAmounts('given', moves, market.fit);
  requireTrading(market, Object.keys(given), 'given');
  return { horizon, paths, seed: checkSeed(options.seed), given };
}

/** A given move of over this many times the forecast scale lies beyond the copula's tables. */
const FURTHEST_STRESS = 25;

/** The fit's warnings that bear on these assets, and those of forecasting them. */
export function jointWarnings(
  { fit, panel, margins }: Market,
  assets: readonly string[],
  { horizon, given }: Simulating,
): Warning[] {
  const involved = new Set([...assets, ...Object.keys(given)]);
  const own = margins
    .filter(({ asset }) => involved.has(asset))
    .flatMap(({ asset, estimate, ranks }) => {
      const { sd } = fit.fits[asset].summary;
      const outlook = filled(horizon, (step) => ({
        mean: estimate.beta0 * (step + 1),
        standardDeviation: sd * Math.sqrt(step + 1),
      }));
      const warnings = horizonWarnings(fit.fits[asset], outlook);
      if (daysWithoutPrice(panel.returns[asset]) > 0) {
        const message = `Its last price is of ${lastPriced(panel, asset)}, before the panel's end. Its forecast leaves out what other assets have done since. Unless its market was closed, add its prices.`;
        warnings.push(
          warning('STALE_PRICE', message, {
            date: panel.dates ? lastPriced(panel, asset) : undefined,
          }),
        );
      }
      if (
        Math.abs(entryOf(given, asset) ?? 0) >
        FURTHEST_STRESS * ranks.scale[ranks.scale.length - 1]
      ) {
        const message = `The given move is far beyond what its model allows, so the other assets' response is a guess. Check that it is in the panel's units.`;
        warnings.push(warning('EXTREME_RETURN', message));
      }
      return ofAsset(asset, warnings);
    });
  return [
    ...atHorizon(checkWarnings(fit.warnings), horizon).filter(
      ({ asset }) => asset === undefined || involved.has(asset),
    ),
    ...own,
  ];
}

export const overflow = (): VolgridError =>
  new VolgridError(
    'NUMERICAL_FAILURE',
    'Some paths overflow, because a volatility can grow without bound. Use a shorter horizon, or a smaller given move.',
  );

export interface JointLabels extends Labels {
  /** The panel's last date. */
  origin: string | null;
}

export const jointLabels = ({ dates, units, compounding }: Panel<unknown>): JointLabels => ({
  origin: dates?.at(-1) ?? null,
  units,
  compounding,
  ...calendarOf(dates),
});
