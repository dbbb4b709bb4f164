import { filled, toArray } from '../math/linear.js';
import { averagesOn, withAverages } from './averages.js';
import type { Model } from './compose.js';
import type { Series } from './data.js';
import { checkRegressors, nestRegressors, type Regressors } from './regressors.js';

/** A series as a fit stores it: plain data, with null for a missing value. */
export interface StoredSeries {
  returns: (number | null)[];
  dates: string[] | null;
  units: string | null;
  y0: number;
  /** These three are there only if the model uses them. */
  ranges?: (number | null)[];
  regressors?: Regressors<number[]>;
  averages?: Record<string, number>;
}

function withNulls(column: Float64Array): (number | null)[] {
  return filled(column.length, (day) => (Number.isNaN(column[day]) ? null : column[day]));
}

function withoutNulls(values: readonly (number | null)[]): Float64Array {
  const column = new Float64Array(values.length);
  for (let day = 0; day < column.length; day++) column[day] = values[day] ?? NaN;
  return column;
}

export function storeSeries(model: Model, series: Series): StoredSeries {
  const { returns, dates, units, y0, ranges, regressors } = series;
  const own = Object.fromEntries(model.regressors.map((name) => [name, toArray(regressors[name])]));
  return {
    returns: withNulls(returns),
    dates,
    units,
    y0,
    ...(ranges && { ranges: withNulls(ranges) }),
    ...(model.regressors.length > 0 && { regressors: nestRegressors(own) }),
    ...(model.averages.length > 0 && { averages: averagesOn(model, series, 0) }),
  };
}

export function restoreSeries(model: Model, stored: StoredSeries): Series {
  const { returns, dates, units, y0, ranges, regressors, averages } = stored;
  const series = {
    returns: withoutNulls(returns),
    dates,
    units,
    y0,
    ranges: ranges ? withoutNulls(ranges) : null,
    regressors: checkRegressors(regressors, returns.length, 'return', (day) => `index ${day}`),
  };
  return withAverages(model, series, averages);
}
