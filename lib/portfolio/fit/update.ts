// The fit of a panel that has grown, from yesterday's.
import { anyNotable } from '../../checking/refits.js';
import { isFaultOfInput, VolgridError, type Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { update as updateOne } from '../../inference/update/update.js';
import { mapValues } from '../../math/linear.js';
import { checkControl, RUN_OPTIONS, type Control } from '../../native/control.js';
import { someOf } from '../../plural.js';
import { instantOf, skipsTime } from '../../series/calendar.js';
import { badSeries } from '../../series/data.js';
import { longestOddRun, ODD_RUN, requireSameMeasure } from '../../series/units.js';
import { checkKeys } from '../../validate.js';
import { lastPriced } from '../panel/gaps.js';
import {
  byAsset,
  checkPanel,
  daysOf,
  entryOf,
  ofAsset,
  requireSize,
  startDatesOf,
  type AssetWarning,
  type Panel,
  type PanelInput,
} from '../panel/panel.js';
import { eachInTurn } from '../turns.js';
import { checkFitting, fitAsset, type Fitting } from './asset.js';
import { fitPanel, type PortfolioFitOptions } from './fit.js';
import type { OwnSeries } from './margin.js';
import type { Market } from './market.js';
import { marketOf } from './market.js';
import type { PortfolioFit } from './result.js';

/** Between these, ordinary days move only the filters and the copula's state. The parameters would hardly change. */
const DAYS_BETWEEN_ESTIMATES = 20;
/** Prices that a vendor has rescaled for a dividend give returns that differ by their rounding, as a share of the usual. */
const ROUNDING = 0.02;

const isKnown = (value: number): boolean => !Number.isNaN(value);

function placesOf(
  old: Panel,
  fresh: Panel,
): { dates: string[]; oldRows: number[]; freshRows: number[] } {
  if (!old.dates || !fresh.dates)
    throw new VolgridError(
      'INVALID_OPTION',
      'An update needs dates in both panels, to tell which days are new. Fit the whole panel instead.',
    );
  const last = old.dates[old.dates.length - 1];
  const { dates: given } = fresh;
  if (given.length > 0 && instantOf(given[0]) > instantOf(last) && skipsTime(old.dates, given[0]))
    throw badSeries(
      `The fit ends on ${last} and the new panel starts on ${given[0]}, so days between them would be lost. Start it no later than ${last}.`,
    );
  const dates = [...new Set([...old.dates, ...given])].sort((a, b) => instantOf(a) - instantOf(b));
  const rowOf = new Map(dates.map((date, row) => [date, row]));
  const [oldRows, freshRows] = [old.dates, given].map((own) =>
    own.map((date) => rowOf.get(date) ?? 0),
  );
  return { dates, oldRows, freshRows };
}

/** A first price gives no return, so it must be one that the fit has already passed. */
function requireNoLostReturn(old: Panel, startDates: Record<string, string>): void {
  const lost = old.assets.filter(
    (asset) => instantOf(entryOf(startDates, asset) ?? '') > instantOf(lastPriced(old, asset)),
  );
  if (lost.length === 0) return;
  const [last] = lost
    .map((asset) => lastPriced(old, asset))
    .sort((a, b) => instantOf(a) - instantOf(b));
  throw badSeries(
    `The new prices of ${someOf(lost)} start after the fit's end, so a return between them would be lost. Include the prices from ${last} on.`,
  );
}

/** An asset that the fit has is not lost when its new prices cannot be read. */
const freshWarnings = (old: Panel, fresh: Panel): AssetWarning[] =>
  fresh.warnings.flatMap((warning) => {
    const { code, asset = '' } = warning;
    const failure = entryOf(fresh.failures, asset);
    if (code !== 'ASSET_LEFT_OUT' || !failure || !entryOf(old.returns, asset)) return [warning];
    const message = `Its new prices could not be read, so it keeps those up to ${lastPriced(old, asset)}. ${failure.message}`;
    return ofAsset(asset, [{ code, message }]);
  });

/** The old panel with the fresh one's days, and the assets whose earlier days those change. */
async function merged(
  { panel: old, averages }: Market,
  fresh: Panel,
): Promise<{ panel: Panel; changed: string[] }> {
  const { dates, oldRows, freshRows } = placesOf(old, fresh);
  const assets = [...new Set([...old.assets, ...fresh.assets])];
  requireSize(assets.length, dates.length);
  const known = oldRows[oldRows.length - 1] + 1;
  const changed = new Set<string>();
  const columnOf = (asset: string, kind: 'returns' | 'ranges'): Float64Array => {
    const column = new Float64Array(dates.length).fill(NaN);
    entryOf(old[kind], asset)?.forEach((value, day) => (column[oldRows[day]] = value));
    const [values, returns] = [entryOf(fresh[kind], asset), entryOf(fresh.returns, asset)];
    if (!values || !returns) return column;
    const rounding = ROUNDING * (entryOf(averages.usualSizes, asset)?.at(-1) ?? 0);
    const [first, last] = [returns.findIndex(isKnown), returns.findLastIndex(isKnown)];
    // The fresh panel speaks for every day from its first return of the asset to its last.
    for (let day = first, row = freshRows[first]; day >= 0 && day <= last; row++) {
      const value = row === freshRows[day] ? values[day++] : NaN;
      if (Object.is(value, column[row]) || Math.abs(value - column[row]) <= rounding) continue;
      if (row < known) changed.add(asset);
      column[row] = value;
    }
    return column;
  };
  const tableOf = async (kind: 'returns' | 'ranges', names: string[]) => {
    const columns = await eachInTurn(names, dates.length, (asset) => columnOf(asset, kind));
    return byAsset(names, (_, k) => columns[k]);
  };
  const ranged = assets.filter(
    (asset) => entryOf(old.ranges, asset) ?? entryOf(fresh.ranges, asset),
  );
  const warnings = new Map(
    [...old.warnings, ...freshWarnings(old, fresh)].map((warning) => [warning.message, warning]),
  );
  const failures = Object.entries({ ...old.failures, ...fresh.failures }).filter(
    ([asset]) => !assets.includes(asset),
  );
  const panel = {
    ...old,
    assets,
    dates,
    returns: await tableOf('returns', assets),
    ranges: ranged.length > 0 ? await tableOf('ranges', ranged) : null,
    failures: Object.fromEntries(failures),
    notes: fresh.notes,
    warnings: [...warnings.values()].filter(
      ({ code, asset = '' }) => code !== 'ASSET_LEFT_OUT' || !entryOf(fresh.returns, asset),
    ),
  };
  return {
    panel,
    changed: assets.filter((asset) => changed.has(asset) || !entryOf(old.returns, asset)),
  };
}

/** Whether the days that a fit lacks could raise a warning. */
function needsLook({ series, summary }: Fit, { returns, options }: OwnSeries): boolean {
  const known = series.returns.length;
  const ranges = series.ranges ? options.ranges : null;
  return (
    anyNotable({ returns, ranges }, { from: known, to: returns.length }, summary.sd) ||
    Math.abs(longestOddRun(returns, known, summary.sd)) >= ODD_RUN
  );
}

async function updateAsset(
  old: Fit,
  { returns, options }: OwnSeries,
  { threads, signal }: Control,
): Promise<Fit> {
  const known = old.series.returns.length;
  if (returns.length === known) return old;
  const { dates, ranges, regressors } = options;
  return updateOne(old, returns.subarray(known), {
    threads,
    signal,
    dates: dates?.slice(known),
    ranges: ranges?.subarray(known),
    regressors: regressors && {
      variance: mapValues(regressors.variance ?? {}, (column) => column.slice(known)),
    },
  });
}

/** The panel must be the fit's own, with days added. */
export function extend(
  old: PortfolioFit,
  panel: Panel,
  fitting: Fitting,
  control: Control,
): Promise<PortfolioFit> {
  const { assets, copula } = old;
  const isRecent = daysOf(panel) - copula.estimatedOn < DAYS_BETWEEN_ESTIMATES;
  return fitPanel(
    panel,
    fitting,
    control,
    (asset, own, each) => {
      const anew = (): Promise<Fit | Failure> => fitAsset(panel, own, fitting, each);
      const known = entryOf(old.fits, asset);
      if (!known) return anew();
      if (isRecent && !needsLook(known, own)) return Promise.resolve(known);
      return updateAsset(known, own, each).catch((error: unknown) => {
        if (isFaultOfInput(error)) return anew();
        throw error;
      });
    },
    isRecent ? { assets, copula, days: daysOf(old.panel) } : undefined,
  );
}

/**
 * Takes the days that a fit lacks from a panel, which may be a whole fresh download. If earlier days
 * have been corrected, or there is a new asset, it fits again and says so. The given fit is left as it was.
 *
 * @example
 * const today = await update(yesterday, await readPanel('prices.csv'));
 */
export async function update(
  market: PortfolioFit,
  panel: PanelInput,
  options: Omit<PortfolioFitOptions, 'seed'> = {},
): Promise<PortfolioFit> {
  const given = checkKeys('the options of update', options, ['pool', ...RUN_OPTIONS]);
  const control = checkControl(given);
  const old = await marketOf(market, control);
  const fitting = checkFitting({ ...given, seed: old.fit.seed });
  const fresh = await checkPanel(panel);
  requireSameMeasure(old.panel, panel);
  requireNoLostReturn(old.panel, startDatesOf(panel));
  const { panel: whole, changed } = await merged(old, fresh);
  if (changed.length === 0 && daysOf(whole) === daysOf(old.panel)) return old.fit;
  const result = await (changed.length === 0
    ? extend(old.fit, whole, fitting, control)
    : fitPanel(whole, fitting, control));
  if (old.fit.reading) result.reading = old.fit.reading;
  if (changed.length === 0) return result;
  const message = `The panel adds to or corrects the earlier days of ${someOf(changed)}, so every asset was fitted again. If that is unexpected, check the data.`;
  result.warnings.unshift({ code: 'DAYS_CORRECTED', message });
  return result;
}
