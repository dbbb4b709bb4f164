// Fits each asset of a panel by itself, and then the copula that joins them.
import { isDeepStrictEqual } from 'node:util';
import { VolgridError, type Failure } from '../../errors.js';
import {
  checkControl,
  partOf,
  RUN_OPTIONS,
  type Control,
  type RunOptions,
} from '../../native/control.js';
import { eachAsset, takeOptions } from '../calls.js';
import { panelAveragesOf } from '../panel/averages.js';
import { checkPanel, daysOf, storePanel, type Panel, type PanelInput } from '../panel/panel.js';
import { shiftWarnings } from '../panel/shifts.js';
import { checkFitting, fitAsset, type AssetFitter, type Fitting } from './asset.js';
import { advanceCopula, fitCopula, type Copula } from './copula.js';
import { marginOf, ownSeries, pairedScores, type Margin, type OwnSeries } from './margin.js';
import { remember } from './market.js';
import { assemble, type PortfolioFit } from './result.js';

export interface PortfolioFitOptions extends RunOptions {
  /** 1 by default. */
  seed?: number;
  /** Where the assets are fitted. This process by default. It never changes a result. */
  pool?: AssetFitter;
}

export const PORTFOLIO_FIT_OPTIONS = ['seed', 'pool', ...RUN_OPTIONS] as const;

/** Enough to keep a queue's machines busy. */
const SENT_AT_ONCE = 64;

/** The share of the progress that goes to the assets' own fits. */
const SHARE_FOR_ASSETS = 0.85;

/**
 * `outcomeOf` fits or updates one asset. A copula that is `kept` only moves on from its day, and
 * must be of the assets that come out fitted.
 */
export async function fitPanel(
  panel: Panel,
  fitting: Fitting,
  control: Control,
  outcomeOf = (_: string, own: OwnSeries, each: Control) => fitAsset(panel, own, fitting, each),
  kept?: { copula: Copula; assets: readonly string[]; days: number },
): Promise<PortfolioFit> {
  const days = daysOf(panel);
  const averages = await panelAveragesOf(panel);
  const found = new Map<string, Margin>();
  const outcomes = await eachAsset(
    panel.assets,
    partOf(control, 0, SHARE_FOR_ASSETS),
    async (asset, each) => {
      const own = ownSeries(panel, averages, asset);
      const outcome = await outcomeOf(asset, own, each);
      if ('kind' in outcome)
        found.set(asset, await marginOf(asset, outcome, own, kept?.days ?? 0, each));
      return outcome;
    },
    fitting.pool && (fitting.pool.workers ?? SENT_AT_ONCE),
  );
  const margins = panel.assets.flatMap((asset) => found.get(asset) ?? []);
  if (margins.length === 0) {
    const { code, message } = outcomes[0] as Failure;
    throw new VolgridError(code, `No asset could be fitted. ${panel.assets[0]}: ${message}`);
  }
  const fitted = margins.map(({ asset }) => asset);
  if (kept && !isDeepStrictEqual(kept.assets, fitted))
    return fitPanel(panel, fitting, control, (asset) =>
      Promise.resolve(outcomes[panel.assets.indexOf(asset)]),
    );
  const scores = await pairedScores(margins, kept?.days ?? 0, days);
  const [copula, stored, shifts] = await Promise.all([
    kept
      ? advanceCopula(kept.copula, scores, control)
      : fitCopula(scores, margins.length, partOf(control, SHARE_FOR_ASSETS, 1)),
    storePanel(panel),
    shiftWarnings(panel, fitted),
  ]);
  const result = assemble(panel, stored, outcomes, fitting.seed, copula, shifts);
  await remember({ fit: result, panel, averages, margins });
  control.report('done', 1);
  return result;
}

/**
 * Fits 'auto' to each asset, and joins them with a copula whose correlations change from day to day.
 * An asset that cannot be fitted is named in `failures` and in a warning.
 *
 * @example
 * const market = await fit(await readPanel('prices.csv'));
 */
export async function fit(
  panel: PanelInput,
  options: PortfolioFitOptions = {},
): Promise<PortfolioFit> {
  const given = takeOptions('fit', options, PORTFOLIO_FIT_OPTIONS);
  const [fitting, control] = [checkFitting(given), checkControl(given)];
  return fitPanel(checkPanel(panel), fitting, control);
}
