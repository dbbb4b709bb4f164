// A series: columns with a value for each day, checked and copied, and the one way to slice them.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { checkNumber, checkText, describe, invalid, optional } from '../validate.js';

/** NaN marks a missing return. */
export type Returns = readonly number[] | Float64Array | Float32Array;

export interface SeriesOptions {
  /** One for each return, oldest first. They only label results. */
  dates?: readonly string[] | null;
  /** What the returns are measured in, such as 'percent'. It only labels results. */
  units?: string | null;
  /** The return on the day before the first. 0 by default. */
  y0?: number;
}

export const SERIES_OPTIONS = ['dates', 'units', 'y0'] as const;

export interface Series {
  returns: Float64Array;
  dates: string[] | null;
  units: string | null;
  y0: number;
}

export function checkY0(value: unknown = 0): number {
  return checkNumber('y0', value, { lowest: -LIMITS.returnSize, highest: LIMITS.returnSize });
}

export function isReturn(value: unknown): value is number {
  return typeof value === 'number' && !(Math.abs(value) > LIMITS.returnSize);
}

export function returnError(name: string, value: unknown): VolgridError {
  const remedy =
    value === Infinity || value === -Infinity
      ? 'A price of zero gives an infinite return: remove that price, or use NaN.'
      : 'Use NaN for a missing return.';
  return new VolgridError(
    'INVALID_SERIES',
    `Expected a finite number, at most ${LIMITS.returnSize} in size, for ${name} but received ${describe(value)}. ${remedy}`,
  );
}

function checkReturns(value: unknown): Float64Array {
  if (!Array.isArray(value) && (!ArrayBuffer.isView(value) || !('length' in value))) {
    throw invalid('returns', 'an array of numbers', value, 'INVALID_SERIES');
  }
  const given = value as ArrayLike<unknown>;
  if (given.length > LIMITS.returns) {
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `The series has ${given.length} returns and the limit is ${LIMITS.returns}. Use a part of it, or a lower frequency.`,
    );
  }
  const returns = new Float64Array(given.length);
  for (let day = 0; day < returns.length; day++) {
    const y = given[day];
    if (!isReturn(y)) throw returnError(`returns[${day}]`, y);
    // Adding zero turns -0 into 0, as JSON would.
    returns[day] = y + 0;
  }
  if (returns.every(Number.isNaN)) {
    const cause = returns.length === 0 ? 'The series is empty' : 'Every return is missing (NaN)';
    throw new VolgridError('SERIES_TOO_SHORT', `${cause}. Check how the returns were read.`);
  }
  return returns;
}

function checkDates(value: unknown, length: number): string[] {
  if (!Array.isArray(value) || value.length !== length) {
    throw invalid('dates', `an array of ${length} strings, one for each return,`, value);
  }
  return filled(length, (day) => {
    const date: unknown = value[day];
    return typeof date === 'string' ? date : checkText(`dates[${day}]`, date);
  });
}

export function checkSeries(
  value: unknown,
  options: Partial<Record<keyof SeriesOptions, unknown>>,
): Series {
  const returns = checkReturns(value);
  return {
    returns,
    dates:
      optional(options.dates ?? undefined, (dates) => checkDates(dates, returns.length)) ?? null,
    units: optional(options.units ?? undefined, (units) => checkText('units', units)) ?? null,
    y0: checkY0(options.y0),
  };
}

/** The days from `from` up to `to`, with the lag that the first of them has in the whole series. */
export function sliceSeries(series: Series, from: number, to: number): Series {
  return {
    returns: series.returns.subarray(from, to),
    dates: series.dates?.slice(from, to) ?? null,
    units: series.units,
    y0: from === 0 ? series.y0 : series.returns[from - 1] || 0,
  };
}

export function nameOfDay({ dates }: Pick<Series, 'dates'>, day: number): string {
  return dates?.[day] ?? `returns[${day}]`;
}

/** A series as a fit stores it: plain data, with null for a missing value. */
export interface StoredSeries {
  returns: (number | null)[];
  dates: string[] | null;
  units: string | null;
  y0: number;
}

function withNulls(column: Float64Array): (number | null)[] {
  return filled(column.length, (day) => (Number.isNaN(column[day]) ? null : column[day]));
}

function withoutNulls(values: readonly (number | null)[]): Float64Array {
  const column = new Float64Array(values.length);
  for (let day = 0; day < column.length; day++) column[day] = values[day] ?? NaN;
  return column;
}

export function storeSeries({ returns, dates, units, y0 }: Series): StoredSeries {
  return { returns: withNulls(returns), dates, units, y0 };
}

export function restoreSeries({ returns, dates, units, y0 }: StoredSeries): Series {
  return { returns: withoutNulls(returns), dates, units, y0 };
}
