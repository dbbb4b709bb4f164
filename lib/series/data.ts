// A series: columns with a value for each day, and the one way to slice them.
import { VolgridError } from '../errors.js';
import { joined, mapValues } from '../math/linear.js';
import type { Columns, Regressors } from './regressors.js';

/** NaN marks a missing return. */
export type Returns = readonly number[] | Float64Array | Float32Array;

export const COMPOUNDINGS = ['log', 'simple'] as const;
export type Compounding = (typeof COMPOUNDINGS)[number];

export interface SeriesOptions {
  /** One for each return, oldest first. ISO dates also give the period. */
  dates?: readonly string[] | null;
  /** 'percent', 'decimal' or 'points' (price differences) allow figures in money. Any other is a label. */
  units?: string | null;
  /** Whether returns in percent or decimal are logarithms, as they are by default. */
  compounding?: Compounding;
  /** It scales annualised figures, and comes from the dates by default. */
  periodsPerYear?: number | null;
  /** The return on the day before the first. 0 by default. */
  y0?: number;
  /** 100 log(high / low) on each return's day, or NaN. Only -range models and 'auto' use them. */
  ranges?: Returns | null;
  /** One value for each return, known before that return. */
  regressors?: Regressors | null;
  /** Where the averages of -slow and -range start, by their parameters' names. */
  averages?: Record<string, number>;
}

export const SERIES_OPTIONS = [
  'dates',
  'units',
  'compounding',
  'periodsPerYear',
  'y0',
  'ranges',
  'regressors',
  'averages',
] as const;

export interface Series {
  returns: Float64Array;
  dates: string[] | null;
  units: string | null;
  compounding: Compounding;
  /** Null unless the user gave it. */
  periodsPerYear: number | null;
  y0: number;
  ranges: Float64Array | null;
  /** The user's, and then those that a model builds from earlier days. */
  regressors: Columns;
  /** The days without trading just before each day, and before the day after the last. Null if there are none. */
  idle: Float64Array | null;
}

/** The days from `from` up to `to`, with the lag that the first of them has in the whole series. */
export function sliceSeries(series: Series, from: number, to: number): Series {
  return {
    ...series,
    returns: series.returns.subarray(from, to),
    dates: series.dates?.slice(from, to) ?? null,
    y0: from === 0 ? series.y0 : series.returns[from - 1] || 0,
    ranges: series.ranges?.subarray(from, to) ?? null,
    idle: series.idle?.subarray(from, to + 1) ?? null,
    regressors: mapValues(series.regressors, (column) => column.subarray(from, to)),
  };
}

/** One series after the other. They must have the same columns, and no halts marked. */
export function joinSeries(first: Series, second: Series): Series {
  return {
    ...first,
    returns: joined(first.returns, second.returns),
    dates: first.dates && second.dates && first.dates.concat(second.dates),
    ranges: first.ranges && second.ranges && joined(first.ranges, second.ranges),
    regressors: mapValues(first.regressors, (column, name) =>
      joined(column, second.regressors[name]),
    ),
  };
}

export const badSeries = (message: string): VolgridError =>
  new VolgridError('INVALID_SERIES', message);

export function nameOfDay({ dates }: Pick<Series, 'dates'>, day: number): string {
  return dates?.[day] ?? `returns[${day}]`;
}

export function returnInWords(
  y: number,
  { units, compounding }: Pick<Series, 'units' | 'compounding'>,
): string {
  const isLog = compounding === 'log' && (units === 'percent' || units === 'decimal');
  return `${y.toPrecision(4)}${units === null ? '' : ` (${isLog ? 'log ' : ''}${units})`}`;
}

const MOST_LISTED = 10;

export function listDays(series: Pick<Series, 'dates'>, days: readonly number[]): string {
  const listed = days.slice(0, MOST_LISTED).map((day) => nameOfDay(series, day));
  const rest = days.length - listed.length;
  return listed.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
