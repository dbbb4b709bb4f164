// Fits each asset of a panel by itself, and then the copula that joins them.
import { isDeepStrictEqual } from 'node:util';
import { VolgridError, type Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import type { Priors } from '../../model/priors/resolve.js';
import {
  checkControl,
  partOf,
  quiet,
  RUN_OPTIONS,
  type Control,
  type RunOptions,
} from '../../native/control.js';
import { eachAsset, takeOptions } from '../calls.js';
import { panelAveragesOf } from '../panel/averages.js';
import { isCash } from '../panel/cash.js';
import { daysWithoutPrice, SHORTEST_GAP } from '../panel/gaps.js';
import { groupsOf } from '../panel/groups.js';
import { pairsOf } from '../panel/pairs.js';
import {
  byAsset,
  checkPanel,
  daysOf,
  entryOf,
  storePanel,
  type Panel,
  type PanelInput,
} from '../panel/panel.js';
import { shiftWarnings } from '../panel/shifts.js';
import { findTies, isExact, stillHolds } from '../ties/find.js';
import { historyOf, leftOverPanel, type Terms, type Tie } from '../ties/layer.js';
import { checkFitting, fitAsset, updateAsset, type AssetFitter, type Fitting } from './asset.js';
import { advanceCopula, fitCopula } from './copula.js';
import { marginsOf, ownSeries, pairedScores } from './margin.js';
import { remember } from './market.js';
import { requireHeapForFit, sharingColumns } from './memory.js';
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

const NEVER_MOVES: Failure = {
  code: 'DEGENERATE_SERIES',
  message: 'Its price hardly moves, so it is cash. Add an asset that has risk.',
};

/** Between these, ordinary days move only the filters and the copula's state. The parameters would hardly change. */
const DAYS_BETWEEN_ESTIMATES = 20;

/** Whether a fit's ties, groups and copula still serve for the panel, which has more days. */
function stillServes(old: PortfolioFit, panel: Panel): boolean {
  const holds = (tie: Tie): boolean =>
    Object.keys(tie.same).every((asset) => daysWithoutPrice(panel.returns[asset]) < SHORTEST_GAP) &&
    stillHolds(panel, tie, daysOf(old.panel));
  return daysOf(panel) - old.copula.estimatedOn < DAYS_BETWEEN_ESTIMATES && old.ties.every(holds);
}

/** If there is an `old` fit, the panel must be its own with days added. What it `keeps` only moves on. */
export async function fitPanel(
  panel: Panel,
  fitting: Fitting,
  control: Control,
  old?: PortfolioFit,
  keeps = old && stillServes(old, panel) ? old : null,
): Promise<PortfolioFit> {
  requireHeapForFit(panel, 'A fit');
  const days = daysOf(panel);
  const stored = await storePanel(panel);
  const share = sharingColumns(stored);
  const pairs = keeps ? undefined : await pairsOf(panel);
  const groups = pairs ? await groupsOf(pairs) : (keeps?.groups ?? []);
  const averages = await panelAveragesOf(panel, groups);
  const atOnce = fitting.pool && (fitting.pool.workers ?? SENT_AT_ONCE);
  const outcomeOf = async (
    source: Panel,
    asset: string,
    known: Fit | null | undefined,
    each: Control,
    priors?: Priors,
  ): Promise<Fit | Failure> => {
    const own = ownSeries(source, averages, asset);
    const anew = (): Promise<Fit | Failure> => fitAsset(panel, own, fitting, each, priors);
    const outcome = await (known ? updateAsset(known, own, keeps !== null, anew, each) : anew());
    return 'kind' in outcome && outcome !== known ? share(outcome) : outcome;
  };
  // A fit's regressors come from its group.
  const earlier = old && isDeepStrictEqual(old.groups, groups) ? old.fits : null;
  const cash = panel.assets.filter((asset) => isCash(panel, asset));
  const risky = panel.assets.filter((asset) => !cash.includes(asset));
  const outcomes = await eachAsset(
    risky,
    partOf(control, 0, SHARE_FOR_ASSETS),
    (asset, each) => outcomeOf(panel, asset, entryOf(earlier, asset), each),
    atOnce,
  );
  const assets = risky.filter((_, k) => 'kind' in outcomes[k]);
  if (assets.length === 0) {
    const { code, message } = (outcomes.at(0) as Failure | undefined) ?? NEVER_MOVES;
    throw new VolgridError(code, `No asset could be fitted. ${risky.at(0) ?? cash[0]}: ${message}`);
  }
  const terms: (Terms | Tie)[] = pairs
    ? await findTies(panel, pairs, assets, control)
    : (keeps?.ties ?? []);
  const found = await eachAsset(
    terms,
    quiet(control),
    async (tie, each): Promise<Tie[]> => {
      const known = 'fit' in tie ? tie.fit : isExact(panel, tie) ? null : undefined;
      if (known === null) return [{ ...tie, fit: null }];
      const left = leftOverPanel(panel, tie, historyOf(panel, tie));
      // A same-day tie has the mean in its drift.
      const fit = await outcomeOf(
        left,
        tie.asset,
        known,
        each,
        Object.keys(tie.same).length > 0 ? { beta0: 0 } : {},
      );
      return 'kind' in fit ? [{ ...tie, fit }] : [];
    },
    atOnce,
  );
  const ties = found.flat();
  if (keeps && !(isDeepStrictEqual(keeps.assets, assets) && ties.length === terms.length))
    return fitPanel(panel, fitting, control, old, null);

  const fits = byAsset(assets, (asset) => outcomes[risky.indexOf(asset)] as Fit);
  const from = keeps ? daysOf(keeps.panel) : 0;
  const margins = await marginsOf({ assets, fits, ties }, panel, averages, from, control, !keeps);
  const scores = await pairedScores(margins, from, days);
  const [copula, shifts] = await Promise.all([
    keeps
      ? advanceCopula(keeps.copula, scores, control)
      : fitCopula(scores, margins.length, partOf(control, SHARE_FOR_ASSETS, 1)),
    shiftWarnings(panel, assets, ties),
  ]);
  const result = assemble(
    panel,
    stored,
    outcomes,
    { seed: fitting.seed, copula, ties, groups, cash },
    shifts,
  );
  await remember({ fit: result, panel, averages, ...(!keeps && { margins }) });
  control.report('done', 1);
  return result;
}

/**
 * Fits 'auto' to each asset, ties those that follow others, and joins them with a copula whose
 * correlations change from day to day. An asset that cannot be fitted is named in `failures` and in a warning.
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
