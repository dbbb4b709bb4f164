import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { checkControl, eachInTurn } from '../../native/control.js';
import type { Warning } from '../../warnings.js';
import { runJob } from '../../workers/run-job.js';
import { takeOptions } from '../calls.js';
import { marketOf } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';
import { hasLeft } from '../panel/gaps.js';
import { byAsset } from '../panel/panel.js';
import { periodAhead } from './clock.js';
import {
  checkSimulating,
  JOINT_OPTIONS,
  jointLabels,
  jointWarnings,
  marketRequest,
  overflow,
  type JointLabels,
  type JointOptions,
} from './joint-paths.js';

export interface PortfolioScenarioOptions extends JointOptions {
  /** 10,000 by default, or as many as the limit allows. */
  paths?: number;
}

export interface PortfolioScenarios extends JointLabels {
  kind: 'portfolioScenarios';
  /** Those that still trade. */
  assets: string[];
  horizon: number;
  paths: number;
  given: Record<string, number>;
  /** Step `step` (from 0) of path `path` is at `path * horizon + step`. */
  returns: Record<string, Float64Array>;
  warnings: Warning[];
}

const DEFAULT_PATHS = 10_000;

/**
 * Equally likely paths of all the assets together, from the end of a fit.
 *
 * @example
 * const { returns } = await scenarios(market, { horizon: 10, paths: 20_000, seed: 1 });
 */
export async function scenarios(
  market: PortfolioFit,
  options: PortfolioScenarioOptions = {},
): Promise<PortfolioScenarios> {
  const given = takeOptions('scenarios', options, JOINT_OPTIONS);
  const control = checkControl(given);
  const known = await marketOf(market, control);
  const most = LIMITS.jointScenarioValues / known.fit.assets.length;
  const simulating = checkSimulating(given, known, { fewest: 1, usual: DEFAULT_PATHS, most });
  control.report('simulating', 0);
  const assets = known.fit.assets.filter((asset) => !hasLeft(known.panel, asset));
  const { horizon, paths } = simulating;
  const period = periodAhead(known.panel, assets, horizon);
  const { returns } = await runJob(
    'jointScenarios',
    marketRequest(known, [period], new Set(assets), simulating),
    control,
  );
  const columns = byAsset(assets, (asset) => returns[known.fit.assets.indexOf(asset)]);
  // Single precision has rounded them.
  for (const [asset, move] of Object.entries(simulating.given))
    for (let path = 0; path < paths; path++) columns[asset][path * horizon] = move;
  const totals = await eachInTurn(Object.values(columns), horizon * paths, sum);
  if (!totals.every(Number.isFinite)) throw overflow();
  control.report('done', 1);
  return {
    kind: 'portfolioScenarios',
    ...jointLabels(known.panel),
    assets,
    horizon,
    paths,
    given: simulating.given,
    returns: columns,
    warnings: jointWarnings(known, known.fit.assets, simulating, period.origin).concat(
      known.fit.warnings.filter(({ code }) => code === 'ASSET_LEFT_OUT'),
    ),
  };
}
