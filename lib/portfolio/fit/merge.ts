// Joins a fresh panel's days to those that a fit has.
import { VolgridError } from '../../errors.js';
import { mapValues, valuesOn } from '../../math/linear.js';
import { largest } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { someOf } from '../../plural.js';
import { priceBefore } from '../../risk/measure.js';
import { instantOf, skipsTime } from '../../series/calendar.js';
import { badSeries } from '../../series/data.js';
import { reconcile, requireNoLostReturn, type DatedColumns } from '../../series/reconcile.js';
import { lasting, merged, ofAsset, warning, type Warning } from '../../warnings.js';
import { daysWithoutPrice, lastPriced } from '../panel/gaps.js';
import { daysOf, entryOf, requireSize, type Panel } from '../panel/panel.js';
import type { Checked } from './market.js';

/** Comparing and copying a day takes as long as this many plain values. */
const RECONCILING_COST = 10;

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

/** A few days' returns in another currency would pass for the asset's own. */
function requireSameCurrency(old: Panel, fresh: Panel): void {
  const home = old.currency ?? fresh.currency;
  const [before, now] = [old, fresh].map(
    (panel) => (asset: string) =>
      `${entryOf(panel.currencies ?? null, asset) ?? home} in ${panel.currency ?? home}`,
  );
  const other = fresh.assets.filter(
    (asset) => old.assets.includes(asset) && before(asset) !== now(asset),
  );
  if (other.length > 0)
    throw badSeries(
      `The new prices of ${someOf(other)} are not converted as the fit's were. Read them with the currency and currencies of the fit's panel, and new rates (--rates).`,
    );
}

/** An asset that the fit has is not lost when its new prices cannot be read. */
const freshWarnings = (old: Panel, fresh: Panel): Warning[] =>
  fresh.warnings.flatMap((own) => {
    const { code, asset = '' } = own;
    const failure = entryOf(fresh.failures, asset);
    if (code !== 'ASSET_LEFT_OUT' || !failure || !entryOf(old.returns, asset)) return [own];
    const message = `Its new prices could not be read, so it keeps those up to ${lastPriced(old, asset)}. ${failure.message}`;
    return ofAsset(asset, [warning(code, message)]);
  });

/** The days on which an asset has a price, under their rows in the joined panel. */
function pricedDays(panel: Panel, asset: string, rows: number[]): DatedColumns {
  const [returns, ranges] = [entryOf(panel.returns, asset), entryOf(panel.ranges, asset)];
  const days: number[] = [];
  for (let day = 0; returns && day < rows.length; day++)
    if (!Number.isNaN(returns[day])) days.push(day);
  const columns = { ...(returns && { returns }), ...(ranges && { ranges }) };
  return {
    keys: days.length === rows.length ? rows : days.map((day) => rows[day]),
    columns: mapValues(columns, (column) => valuesOn(column, days)),
  };
}

/** The old panel with the fresh one's days, the assets whose earlier days those change, and the first such date. */
export async function withFreshDays(
  { panel: old, averages }: Checked,
  fresh: Panel,
  startDates: Record<string, string>,
): Promise<{ panel: Panel; changed: string[]; since: string }> {
  const { dates, oldRows, freshRows } = placesOf(old, fresh);
  requireSameCurrency(old, fresh);
  requireNoLostReturn(
    old.assets.map((asset) => ({
      asset,
      lastDate: lastPriced(old, asset),
      startDate: entryOf(startDates, asset),
    })),
    'INVALID_SERIES',
  );
  const assets = [...new Set([...old.assets, ...fresh.assets])];
  requireSize(assets.length, dates.length);
  const known = oldRows[oldRows.length - 1] + 1;
  const lastRows = fresh.assets.map(
    (asset) =>
      oldRows[entryOf(old.returns, asset)?.findLastIndex((y) => !Number.isNaN(y)) ?? -1] ?? -1,
  );
  const isOlder = freshRows[freshRows.length - 1] < largest(lastRows);
  const changed: string[] = [];
  let firstChanged = known - 1;
  const joined = await eachInTurn(assets, RECONCILING_COST * dates.length, (asset) => {
    const [held, sent] = [pricedDays(old, asset, oldRows), pricedDays(fresh, asset, freshRows)];
    const whose = ` of ${asset}`;
    const [first = Infinity, last = -1] = [held.keys[0], held.keys[held.keys.length - 1]];
    const size = entryOf(averages.usualSizes, asset)?.at(-1) ?? 0;
    const terms = {
      sizes: { returns: size, ranges: size },
      nameOf: (row: number) => dates[row],
      whose,
      isOlder,
    };
    const corrected = sent.keys.length > 0 ? reconcile(held, sent, terms) : undefined;
    firstChanged = Math.min(firstChanged, sent.keys[0] < first ? 0 : (corrected?.[0] ?? known));
    const takesAll =
      !!corrected &&
      (corrected.length > 0 || ('ranges' in sent.columns && !('ranges' in held.columns)));
    const columns = mapValues({ ...held.columns, ...sent.columns }, (_, name) => {
      const column = new Float64Array(dates.length).fill(NaN);
      const [ours, theirs] = [held, sent].map((own) => entryOf(own.columns, name));
      for (let k = 0; ours && k < ours.length; k++)
        if (!theirs || !takesAll || held.keys[k] < sent.keys[0]) column[held.keys[k]] = ours[k];
      for (let k = 0; theirs && k < theirs.length; k++) {
        const row = sent.keys[k];
        if (!takesAll && row >= first && row <= last) continue;
        column[row] = theirs[k];
        if (row < known && changed.at(-1) !== asset) changed.push(asset);
      }
      return column;
    });
    if (last < 0 && changed.at(-1) !== asset && !entryOf(old.returns, asset)) changed.push(asset);
    return columns;
  });
  // A date that only an older download has is no day of the panel.
  const isOld = new Set(oldRows);
  const rows = [...dates.keys()].filter(
    (row) =>
      row >= known || isOld.has(row) || joined.some(({ returns }) => !Number.isNaN(returns[row])),
  );
  const tableOf = (name: string): Panel['returns'] =>
    Object.fromEntries(
      joined.flatMap(({ [name]: column }, k) =>
        column ? [[assets[k], valuesOn(column, rows)]] : [],
      ),
    );
  const failures = Object.entries({ ...old.failures, ...fresh.failures }).filter(
    ([asset]) => !assets.includes(asset),
  );
  const stillOut = old.warnings.filter(
    ({ code, asset = '' }) => code === 'ASSET_LEFT_OUT' && !assets.includes(asset),
  );
  const panel = {
    ...old,
    assets,
    dates: rows.map((row) => dates[row]),
    returns: tableOf('returns'),
    ranges: (old.ranges ?? fresh.ranges) && tableOf('ranges'),
    failures: Object.fromEntries(failures),
    notes: fresh.notes,
    warnings: merged([lasting(old.warnings, false), stillOut, freshWarnings(old, fresh)]),
  };
  // A price stands at its own panel's last return, and moves on by any later ones.
  const prices = assets.flatMap((asset, k) => {
    const quoted = [
      [fresh, freshRows],
      [old, oldRows],
    ] as const;
    const known = quoted.flatMap(([own, ownRows]) => {
      const price = entryOf(own.lastPrices ?? null, asset);
      return price
        ? { price, row: ownRows[daysOf(own) - 1 - daysWithoutPrice(own.returns[asset])] }
        : [];
    });
    const [newest] = known.sort((a, b) => b.row - a.row);
    return newest
      ? [[asset, newest.price / priceBefore(1, joined[k].returns, newest.row + 1, old)] as const]
      : [];
  });
  const quotes = {
    ...(prices.length > 0 && {
      lastPrices: Object.fromEntries(prices),
      adjusted: fresh.adjusted ?? old.adjusted ?? false,
    }),
    ...(fresh.currency && {
      currency: fresh.currency,
      currencies: { ...old.currencies, ...fresh.currencies },
    }),
  };
  return { panel: { ...panel, ...quotes }, changed, since: dates[firstChanged] };
}
