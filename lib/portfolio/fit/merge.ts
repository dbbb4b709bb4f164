// Joins a fresh panel's days to those that a fit has.
import { VolgridError } from '../../errors.js';
import { someOf } from '../../plural.js';
import { instantOf, skipsTime } from '../../series/calendar.js';
import { badSeries } from '../../series/data.js';
import { lastPriced } from '../panel/gaps.js';
import {
  byAsset,
  entryOf,
  ofAsset,
  requireSize,
  type AssetWarning,
  type Panel,
} from '../panel/panel.js';
import { eachInTurn } from '../turns.js';
import type { Market } from './market.js';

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
export function requireNoLostReturn(old: Panel, startDates: Record<string, string>): void {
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
export async function merged(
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
