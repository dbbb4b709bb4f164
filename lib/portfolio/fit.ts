// Fits each asset of a panel by itself, and then the copula that joins them.
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import {
  isPermanent,
  messageOf,
  toFailure,
  VolgridError,
  type ErrorCode,
  type Failure,
  type WarningCode,
} from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { fit as fitOne } from '../inference/fit.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { filled, mapValues, toArray } from '../math/linear.js';
import {
  checkControl,
  partOf,
  quiet,
  RUN_OPTIONS,
  stopIfAborted,
  type Control,
  type RunOptions,
} from '../native/control.js';
import { availableCores } from '../native/machine.js';
import { plural } from '../plural.js';
import { calendarOf } from '../series/calendar.js';
import { badSeries, type SeriesOptions } from '../series/data.js';
import { FEWEST_RETURNS } from '../series/screening.js';
import { checkKeys, checkSeed, invalid, isRecord } from '../validate.js';
import { advanceCopula, fitCopula, type Copula } from './copula.js';
import { marginOf, ownSeries, pairedScores, type Margin, type OwnSeries } from './margin.js';
import { PANEL_PRIORS, panelAveragesOf, type PanelAverages } from './panel-averages.js';
import {
  checkPanel,
  daysOf,
  entryOf,
  ofAsset,
  storePanel,
  type AssetWarning,
  type Panel,
  type PanelInput,
  type StoredPanel,
} from './panel.js';

/** What can fit one series: a pool, or a few lines that send it to a queue. */
export interface AssetFitter {
  fit(returns: number[], options: Omit<FitOptions<'auto'>, 'threads' | 'onProgress'>): Promise<Fit>;
}

export interface PortfolioFitOptions extends RunOptions {
  /** 1 by default. */
  seed?: number;
  /** Where the assets are fitted. This process by default. It never changes a result. */
  pool?: AssetFitter;
}

/** Plain data, with no positions in it: one fit serves every book. */
export interface PortfolioFit {
  kind: 'portfolioFit';
  /** Those that were fitted. */
  assets: string[];
  seed: number;
  /** Each asset's own. After an update, one may end up to 20 days before the panel. */
  fits: Record<string, Fit>;
  /** The assets that could not be read or fitted, and why. No book can hold them. */
  failures: Record<string, Failure>;
  copula: Copula;
  panel: StoredPanel;
  warnings: AssetWarning[];
  /** How the command read the panel, so that an update reads the next alike. */
  reading?: Record<string, unknown>;
}

export const PORTFOLIO_FIT_OPTIONS = ['seed', 'pool', ...RUN_OPTIONS] as const;

export interface Fitting {
  seed: number;
  pool: AssetFitter | undefined;
}

export function checkFitting({ seed, pool }: Partial<Record<keyof Fitting, unknown>>): Fitting {
  if (pool !== undefined && !(isRecord(pool) && typeof pool.fit === 'function'))
    throw invalid('pool', 'a pool, or another object with fit(returns, options),', pool);
  return { seed: checkSeed(seed), pool: pool as AssetFitter | undefined };
}

/** Enough to keep a large pool or queue busy, and well under a pool's own limit. */
const SENT_AT_ONCE = 64;

/** Works on a few assets at a time, and stops at the first error. */
export async function eachAsset<Value>(
  assets: readonly string[],
  control: Control,
  work: (asset: string, control: Control) => Promise<Value>,
  // With all the cores to use, one asset's JavaScript can run beside the others' native work.
  atOnce = control.threads * (control.threads === availableCores() ? 2 : 1),
): Promise<Value[]> {
  const values: Value[] = [];
  const own = { ...quiet(control), threads: Math.ceil(control.threads / assets.length) };
  let [next, done] = [0, 0];
  const takeTurns = async (): Promise<void> => {
    while (next < assets.length) {
      const index = next++;
      await setImmediate();
      stopIfAborted(control);
      values[index] = await work(assets[index], own);
      control.report(`${++done} of ${plural(assets.length, 'asset')}`, done / assets.length);
    }
  };
  try {
    await Promise.all(filled(Math.min(atOnce, assets.length), takeTurns));
  } finally {
    next = assets.length;
  }
  return values;
}

/** A queue passes on only the message, which starts with the code. */
function failureOf(error: unknown): Failure {
  const [, code, message] = /^([A-Z_]+): (.*)$/s.exec(messageOf(error)) ?? [];
  const failure =
    error instanceof VolgridError ? toFailure(error) : { code: code as ErrorCode, message };
  if (isPermanent(failure.code)) return failure;
  throw error;
}

function requirePanelFrequency({ dates }: Panel, { rows, options }: OwnSeries): void {
  // Reading the dates takes time, and an asset with most of the panel's days has its frequency.
  if (rows.length < FEWEST_RETURNS || rows[rows.length - 1] - rows[0] < 2 * rows.length) return;
  const [step, usual] = [options.dates ?? null, dates].map((own) => calendarOf(own).period);
  if (step && usual && step !== usual)
    throw badSeries(
      `Its prices are a ${step} apart, and the panel's a ${usual}. Give every asset at one frequency.`,
    );
}

/** So that a queue can send them as JSON. */
const asArrays = ({ ranges, regressors }: OwnSeries['options']): SeriesOptions => ({
  ranges: ranges && toArray(ranges),
  regressors: regressors && {
    variance: mapValues(regressors.variance ?? {}, (column) => toArray(column as Float64Array)),
  },
});

/** A portfolio uses only each posterior's centre, which takes fewer draws than its intervals. */
const CENTRE_DRAWS = 256;

export async function fitAsset(
  panel: Panel,
  own: OwnSeries,
  { seed, pool }: Fitting,
  { threads, signal }: Control,
): Promise<Fit | Failure> {
  const { returns, options } = own;
  const shared = {
    ...options,
    model: 'auto',
    seed,
    signal,
    priors: options.regressors ? PANEL_PRIORS : undefined,
  } as const;
  try {
    requirePanelFrequency(panel, own);
    const send = async (draws?: number): Promise<Fit> =>
      pool
        ? checkFit(await pool.fit(toArray(returns), { ...shared, ...asArrays(options), draws }))
        : fitOne(returns, { ...shared, threads, draws });
    const quick = await send(CENTRE_DRAWS);
    return quick.warnings.some(({ code }) => code === 'LOW_ESS' || code === 'HIGH_PARETO_K')
      ? await send()
      : quick;
  } catch (error) {
    return failureOf(error);
  }
}

/** Under this many, a correlation has a standard error of over 0.1. */
const FEW_PAIRED_DAYS = 100;

/**
 * The panel's regressors are of earlier dates, yet rightly foretell a market that closes earlier. They
 * can also explain all the clustering that h would. The assets' own fits keep these warnings.
 */
const BESIDE_THE_POINT: readonly WarningCode[] = ['LOOKS_AHEAD', 'NO_CLUSTERING'];

function assemble(
  stored: StoredPanel,
  outcomes: readonly (Fit | Failure)[],
  seed: number,
  copula: Copula,
): PortfolioFit {
  const [fits, failed] = sorted(stored.assets, outcomes);
  const assets = stored.assets.filter((asset) => entryOf(fits, asset));
  const warnings = [
    ...stored.warnings,
    ...Object.entries(failed).flatMap(([asset, { message }]) =>
      ofAsset(asset, [
        {
          code: 'ASSET_LEFT_OUT',
          message: `It could not be fitted, so no book can hold it. ${message}`,
        },
      ]),
    ),
    ...assets.flatMap((asset, k) => {
      const message = `Only ${plural(copula.pairedDays[k], 'return')} of it can be paired with another asset's, so its correlations are little known. Use a longer history, on the same dates as the others.`;
      const isFew = assets.length > 1 && copula.pairedDays[k] < FEW_PAIRED_DAYS;
      return ofAsset(asset, [
        ...fits[asset].warnings.filter(({ code }) => !BESIDE_THE_POINT.includes(code)),
        ...(isFew ? [{ code: 'FEW_OBSERVATIONS', message } as const] : []),
      ]);
    }),
  ];
  return {
    kind: 'portfolioFit',
    assets,
    seed,
    fits,
    failures: { ...stored.failures, ...failed },
    copula,
    panel: stored,
    warnings,
  };
}

function sorted(
  assets: readonly string[],
  outcomes: readonly (Fit | Failure)[],
): [Record<string, Fit>, Record<string, Failure>] {
  const those = (isFit: boolean): Record<string, unknown> =>
    Object.fromEntries(
      assets.flatMap((asset, k) => ('kind' in outcomes[k] === isFit ? [[asset, outcomes[k]]] : [])),
    );
  return [those(true) as Record<string, Fit>, those(false) as Record<string, Failure>];
}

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
    fitting.pool && SENT_AT_ONCE,
  );
  const margins = panel.assets.flatMap((asset) => found.get(asset) ?? []);
  if (margins.length === 0) {
    const { code, message } = outcomes[0] as Failure;
    throw new VolgridError(code, `No asset could be fitted. ${panel.assets[0]}: ${message}`);
  }
  if (
    kept &&
    !isDeepStrictEqual(
      kept.assets,
      margins.map(({ asset }) => asset),
    )
  )
    return fitPanel(panel, fitting, control, (asset) =>
      Promise.resolve(outcomes[panel.assets.indexOf(asset)]),
    );
  const scores = await pairedScores(margins, kept?.days ?? 0, days);
  const [copula, stored] = await Promise.all([
    kept
      ? advanceCopula(kept.copula, scores, control)
      : fitCopula(scores, margins.length, partOf(control, SHARE_FOR_ASSETS, 1)),
    storePanel(panel),
  ]);
  const result = assemble(stored, outcomes, fitting.seed, copula);
  KNOWN_MARKETS.set(result, { fit: result, panel, averages, margins });
  control.report('done', 1);
  return result;
}

/** A fit with all that a forecast works out from it. */
export interface Market {
  fit: PortfolioFit;
  panel: Panel;
  averages: PanelAverages;
  margins: Margin[];
}

/** Working that out takes longer than a one-day forecast, and one fit serves many books. */
export const KNOWN_MARKETS = new WeakMap<object, Market>();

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
  const given = checkKeys('the options of fit', options, PORTFOLIO_FIT_OPTIONS);
  const [fitting, control] = [checkFitting(given), checkControl(given)];
  return fitPanel(await checkPanel(panel), fitting, control);
}
