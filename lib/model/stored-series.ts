import { filled, toArray } from '../math/linear.js';
import { calendarFor, calendarOf, type Period } from '../series/calendar.js';
import type { Compounding, Series } from '../series/data.js';
import { withHalts, withZeros } from '../series/halts.js';
import { checkRegressors, nestRegressors, type Regressors } from '../series/regressors.js';
import { averagesOn, withAverages } from './averages.js';
import type { Model } from './compose.js';

/** A series as a fit stores it: plain data, with null for a missing value. */
export interface StoredSeries {
  /** A day without trading keeps its zero. */
  returns: (number | null)[];
  dates: string[] | null;
  units: string | null;
  y0: number;
  /** The step between the dates, such as 'day'. Null without dates, or for an unusual step. */
  period: Period | null;
  /** The user's figure, or else what the dates suggest. */
  periodsPerYear: number | null;
  compounding: Compounding;
  /** These three are there only if the model uses them. */
  ranges?: (number | null)[];
  regressors?: Regressors<number[]>;
  averages?: Record<string, number>;
}

export function withNulls(column: Float64Array): (number | null)[] {
  // An array of numbers alone takes a third of the memory.
  if (!column.includes(NaN)) return toArray(column);
  return filled(column.length, (day) => (Number.isNaN(column[day]) ? null : column[day]));
}

function withoutNulls(values: readonly (number | null)[]): Float64Array {
  const column = new Float64Array(values.length);
  for (let day = 0; day < column.length; day++) column[day] = values[day] ?? NaN;
  return column;
}

export function storeSeries(model: Model, series: Series): StoredSeries {
  const { returns, dates, units, y0, ranges, regressors } = withZeros(series);
  const own = Object.fromEntries(model.regressors.map((name) => [name, toArray(regressors[name])]));
  return {
    returns: withNulls(returns),
    dates,
    units,
    y0,
    ...calendarFor(series),
    compounding: series.compounding,
    ...(ranges && { ranges: withNulls(ranges) }),
    ...(model.regressors.length > 0 && { regressors: nestRegressors(own) }),
    ...(model.averages.length > 0 && { averages: averagesOn(model, series, 0) }),
  };
}

export function restoreSeries(model: Model, stored: StoredSeries): Series {
  const { returns, dates, units, y0, ranges, regressors, averages, compounding, periodsPerYear } =
    stored;
  const series = {
    returns: withoutNulls(returns),
    idle: null,
    dates,
    units,
    y0,
    compounding,
    periodsPerYear,
    ranges: ranges ? withoutNulls(ranges) : null,
    regressors: checkRegressors(regressors, returns.length, 'return', (day) => `index ${day}`),
  };
  return withAverages(model, withHalts(series), averages);
}

/** A fit saved by version 0.1.0 has no calendar, and its returns are logarithms. */
export function upgradeSeries(stored: StoredSeries): StoredSeries {
  if ('period' in (stored as object)) return stored;
  return { ...stored, ...calendarOf(stored.dates), compounding: 'log' };
}
