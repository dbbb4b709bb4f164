// A user's returns and their options, checked and copied into a series.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import {
  checkChoice,
  checkNumber,
  checkText,
  describe,
  invalid,
  isList,
  optional,
} from '../validate.js';
import { COMPOUNDINGS, type Series, type SeriesOptions } from './data.js';
import { withHalts } from './halts.js';
import { checkRegressors } from './regressors.js';

export function checkY0(value: unknown = 0): number {
  return checkNumber('y0', value, { lowest: -LIMITS.returnSize, highest: LIMITS.returnSize });
}

export function checkPeriodsPerYear(value: unknown): number | null {
  return (
    optional(value ?? undefined, (n) =>
      checkNumber('periodsPerYear', n, { lowest: 1e-3, highest: 1e9 }),
    ) ?? null
  );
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

function checkReturns(given: unknown, allMissing: boolean): Float64Array {
  if (!isList(given)) {
    throw invalid('returns', 'an array of numbers', given, 'INVALID_SERIES');
  }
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
  if (returns.length === 0 || (!allMissing && returns.every(Number.isNaN))) {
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

export function checkRange(value: unknown, name: string): number {
  if (isReturn(value) && !(value < 0)) return value + 0;
  if (value === null) return NaN;
  const remedy =
    typeof value === 'number' && value < 0
      ? 'Its high is below its low: correct it, or use'
      : 'Use';
  throw new VolgridError(
    'INVALID_SERIES',
    `Expected 100 log(high / low) for ${name} but received ${describe(value)}. ${remedy} NaN for a range that is not known.`,
  );
}

function checkRanges(value: unknown, length: number, dates: string[] | null): Float64Array {
  if (!isList(value) || value.length !== length) {
    throw invalid('ranges', `an array of ${length}, one for each return,`, value, 'INVALID_SERIES');
  }
  const ranges = new Float64Array(length);
  for (let day = 0; day < length; day++) {
    const range = value[day];
    ranges[day] =
      isReturn(range) && range > 0
        ? range
        : checkRange(range, dates ? `the range on ${dates[day]}` : `ranges[${day}]`);
  }
  return ranges;
}

export function checkMeasure(options: {
  units?: unknown;
  compounding?: unknown;
}): Pick<Series, 'units' | 'compounding'> {
  return {
    units: optional(options.units ?? undefined, (units) => checkText('units', units)) ?? null,
    compounding: checkChoice('compounding', options.compounding ?? 'log', COMPOUNDINGS),
  };
}

export function checkSeries(
  value: unknown,
  options: Partial<Record<keyof SeriesOptions, unknown>>,
  { allMissing = false } = {},
): Series {
  const returns = checkReturns(value, allMissing);
  const { length } = returns;
  const dates = optional(options.dates ?? undefined, (given) => checkDates(given, length)) ?? null;
  return withHalts({
    returns,
    idle: null,
    dates,
    ...checkMeasure(options),
    periodsPerYear: checkPeriodsPerYear(options.periodsPerYear),
    y0: checkY0(options.y0),
    ranges:
      optional(options.ranges ?? undefined, (given) => checkRanges(given, length, dates)) ?? null,
    regressors: checkRegressors(
      options.regressors,
      length,
      'return',
      (day) => dates?.[day] ?? `index ${day}`,
    ),
  });
}
