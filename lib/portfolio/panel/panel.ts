// Many assets' returns on one calendar: as a user gives them, as a fit stores them, and as a table.
import { messageOf, VolgridError, type Failure } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { mapValues } from '../../math/linear.js';
import { withNulls } from '../../model/stored-series.js';
import { eachInTurn } from '../../native/control.js';
import { plural } from '../../plural.js';
import { priceBefore } from '../../risk/measure.js';
import {
  between,
  flag,
  listOf,
  notice,
  orAbsent,
  orNull,
  record,
  tableOf,
  text,
} from '../../schema.js';
import { firstOutOfOrder } from '../../series/calendar.js';
import { checkMeasure, isReturn, returnError } from '../../series/check.js';
import { badSeries, type Compounding, type Returns } from '../../series/data.js';
import { checkKeys, describe, invalid, isList, isRecord } from '../../validate.js';
import { checkWarnings, WARNING_LIST, type Warning } from '../../warnings.js';

/** The earlier name for a warning that may have an `asset`. */
export type AssetWarning = Warning;

export interface Panel<Column = Float64Array> {
  assets: string[];
  /** Every date on which some asset has a return, oldest first. */
  dates: string[] | null;
  /** A value for each date. NaN is a day without a price: the asset's next return covers it. */
  returns: Record<string, Column>;
  /** 100 log(high / low), for the assets that have them. */
  ranges: Record<string, Column> | null;
  /** 'percent', 'decimal' or 'points'. Figures in money need one of them. */
  units: string | null;
  compounding: Compounding;
  /** The assets that could not be read, and why. */
  failures: Record<string, Failure>;
  notes: string[];
  warnings: Warning[];
  /** From files of prices: the date of each asset's first one. By it, `update` knows that no day is lost. */
  startDates?: Record<string, string>;
  /** Each asset's price after its last return. Quantities are valued at them. */
  lastPrices?: Record<string, number>;
  /** Whether the earlier prices are adjusted for dividends and splits. */
  adjusted?: boolean;
  /** If they are known: the currency of all the prices, each asset's own, and readPanel's `ratesPer`. A foreign currency is an asset too. */
  currency?: string;
  currencies?: Record<string, string>;
  ratesPer?: string;
}

/** A panel that is built by hand needs only its returns, and its units for figures in money. */
export type PanelInput = Pick<Panel<Returns | readonly (number | null)[]>, 'returns'> &
  Partial<Panel<Returns | readonly (number | null)[]>>;

/** As plain data, with null for a day without a price. */
export type StoredPanel = Omit<Panel<(number | null)[]>, 'startDates'>;

/** Unlike assignment, this is safe for an asset called __proto__. */
export const byAsset = <Value>(
  assets: readonly string[],
  valueOf: (asset: string, index: number) => Value,
): Record<string, Value> =>
  Object.fromEntries(assets.map((asset, k) => [asset, valueOf(asset, k)]));

export const entryOf = <Value>(
  table: Record<string, Value> | null,
  key: string,
): Value | undefined => (table && Object.hasOwn(table, key) ? table[key] : undefined);

export const daysOf = ({ assets, returns }: Panel<ArrayLike<unknown>>): number =>
  returns[assets[0]].length;

export function requireSize(assets: number, days: number): void {
  if (assets <= LIMITS.assets && assets * days <= LIMITS.panelValues) return;
  throw new VolgridError(
    'LIMIT_EXCEEDED',
    `The panel has ${plural(assets, 'asset')} over ${plural(days, 'day')}. The limits are ${LIMITS.assets} assets, and ${LIMITS.panelValues} for assets times days. Keep the assets that you hold, or fewer days.`,
  );
}

function checkColumn(name: string, value: unknown, days: number): Float64Array {
  if (!isList(value) || value.length !== days)
    throw invalid(
      name,
      `an array of ${days}, with NaN on a day without a price,`,
      value,
      'INVALID_SERIES',
    );
  const column = new Float64Array(days);
  for (let day = 0; day < days; day++) {
    const y = value[day] === null ? NaN : value[day];
    if (!isReturn(y)) throw returnError(`${name}[${day}]`, y);
    column[day] = y + 0;
  }
  return column;
}

const NAMES = listOf(text);
const QUOTES = mapValues(
  {
    lastPrices: tableOf(between(Number.MIN_VALUE, LIMITS.returnSize)),
    adjusted: flag,
    currency: text,
    currencies: tableOf(text),
    ratesPer: text,
  },
  orAbsent,
);

function checkLabels(
  given: Record<string, unknown>,
): Pick<Panel, 'assets' | 'dates' | 'failures' | 'notes' | 'warnings'> {
  const {
    assets = Object.keys(given.returns as object),
    dates = null,
    failures = {},
    notes = [],
    warnings = [],
  } = given;
  const quotes = Object.entries(given).filter(
    ([key, value]) => Object.hasOwn(QUOTES, key) && value !== undefined,
  );
  try {
    record({
      assets: NAMES,
      dates: orNull(NAMES),
      failures: record({}),
      notes: NAMES,
      warnings: WARNING_LIST,
    })({ assets, dates, failures, notes, warnings }, 'panel');
    record(QUOTES)(given, 'panel');
    listOf(notice)(Object.values(failures as object), 'panel.failures');
  } catch (cause) {
    throw badSeries(messageOf(cause));
  }
  return {
    ...(structuredClone({
      assets,
      dates,
      failures,
      notes,
      ...Object.fromEntries(quotes),
    }) as Panel),
    warnings: checkWarnings(warnings),
  };
}

/** It copies at once, since the caller may change its arrays while a call waits. */
export function checkPanel(value: unknown): Panel {
  if (!isRecord(value) || !isRecord(value.returns))
    throw invalid(
      'the panel',
      'what readPanel gives, or { dates, returns: { KO: [...] }, units },',
      value,
      'INVALID_SERIES',
    );
  const known = [
    'assets',
    'dates',
    'returns',
    'ranges',
    'units',
    'compounding',
    'failures',
    'notes',
    'warnings',
    'startDates',
    ...Object.keys(QUOTES),
  ];
  checkKeys('the panel', value, known, 'INVALID_SERIES');
  const { returns, ranges = null } = value;
  if (ranges !== null && !isRecord(ranges))
    throw invalid('ranges', 'an array for each asset', ranges, 'INVALID_SERIES');
  const labels = checkLabels(value);
  const { assets, dates } = labels;
  if (assets.length === 0) throw badSeries('The panel has no assets. Check how it was read.');
  if (new Set(assets).size < assets.length)
    throw badSeries(
      `The panel lists ${describe(assets.find((asset, k) => assets.indexOf(asset) < k))} twice. Give each asset one name of its own.`,
    );
  const first = entryOf(returns, assets[0]);
  const days = dates?.length ?? (isList(first) ? first.length : 0);
  requireSize(assets.length, days);
  const disorder = dates ? firstOutOfOrder(dates) : -1;
  if (dates && disorder > 0)
    throw badSeries(
      `The panel's date ${dates[disorder]} follows ${dates[disorder - 1]}. Give each date once, oldest first.`,
    );
  const columnsOf = (name: string, table: Record<string, unknown>, names: string[]) =>
    byAsset(names, (asset) => checkColumn(`${name}.${asset}`, entryOf(table, asset), days));
  return {
    ...labels,
    returns: columnsOf('returns', returns, assets),
    ranges:
      ranges &&
      columnsOf(
        'ranges',
        ranges,
        assets.filter((asset) => entryOf(ranges, asset)),
      ),
    ...checkMeasure(value),
  };
}

/** They concern only an update, so a checked panel does not carry them into a fit. */
export function startDatesOf({ startDates = {} }: PanelInput): Record<string, string> {
  if (isRecord(startDates) && Object.values(startDates).every((date) => typeof date === 'string'))
    return { ...startDates };
  throw invalid('startDates', 'a date for each asset', startDates, 'INVALID_SERIES');
}

export async function storePanel(panel: Panel): Promise<StoredPanel> {
  const stored = async (table: Panel['returns']) => {
    const columns = await eachInTurn(Object.values(table), daysOf(panel), withNulls);
    return byAsset(Object.keys(table), (_, k) => columns[k]);
  };
  return {
    ...panel,
    returns: await stored(panel.returns),
    ranges: panel.ranges && (await stored(panel.ranges)),
  };
}

/** The days before `end`. */
export function panelBefore(panel: Panel, end: number): Panel {
  const cut = (table: Panel['returns']) => mapValues(table, (column) => column.subarray(0, end));
  return {
    ...panel,
    dates: panel.dates?.slice(0, end) ?? null,
    returns: cut(panel.returns),
    ranges: panel.ranges && cut(panel.ranges),
    ...(panel.lastPrices && {
      lastPrices: mapValues(panel.lastPrices, (price, asset) =>
        priceBefore(price, entryOf(panel.returns, asset) ?? [], end, panel),
      ),
    }),
  };
}
