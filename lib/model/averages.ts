// The running averages of -slow and -range. native/model/memory.h carries them on in simulations.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { sum } from '../math/statistics.js';
import type { Memory } from '../native/requests.js';
import type { Series } from '../series/data.js';
import { summariseSeries } from '../series/summary.js';
import { checkKeys, checkNumber, type Range } from '../validate.js';
import type { Model } from './compose.js';
import type { Average, Draw } from './parts/part.js';

export type Averages = Record<string, number>;

/** The move from close to close is in the return already, and a range says more without half of it. */
function valueOf(source: Average['source'], y: number, range: number): number {
  return source === 'size' ? Math.abs(y) : range - Math.min(range, Math.abs(y)) / 2 || NaN;
}

/** A day without a return leaves an average as it was. For the range's, so does a flat or missing bar. */
function nextAverage({ source, days }: Average, average: number, y: number, range: number): number {
  const value = valueOf(source, y, range);
  if (Number.isNaN(value)) return average;
  return Math.max(AVERAGE_RANGE.lowest, average + (value - average) / days);
}

export function nextAverages(model: Model, averages: Averages, y: number, range: number): Averages {
  return Object.fromEntries(
    model.averages.map((average) => [
      average.name,
      nextAverage(average, averages[average.name], y, range),
    ]),
  );
}

export const regressorOf = (average: number): number => 2 * Math.log(average);

/** Unless they are given, the averages start from this many of the first days that have a value. */
const STARTING_DAYS = 20;

function startOf({ source }: Average, { returns, ranges }: Series): number {
  let total = 0;
  let count = 0;
  for (let day = 0; day < returns.length && count < STARTING_DAYS; day++) {
    const value = valueOf(source, returns[day], ranges?.[day] ?? NaN);
    if (!value) continue;
    total += value;
    count++;
  }
  return count > 0 ? total / count : 1;
}

const AVERAGE_RANGE: Range = { lowest: 1e-100, highest: LIMITS.returnSize };

/** The given starts, and `otherwise` for the rest. */
export function checkAverages(
  model: Model,
  value: unknown,
  otherwise: (average: Average) => number,
): Averages {
  const names = model.averages.map(({ name }) => name);
  if (names.length === 0 && value !== undefined) {
    throw new VolgridError(
      'INVALID_OPTION',
      `${model.name} has no averages. Leave that option out.`,
    );
  }
  const given = checkKeys('averages', value ?? {}, names);
  return Object.fromEntries(
    model.averages.map((average) => [
      average.name,
      checkNumber(
        `averages.${average.name}`,
        given[average.name] ?? otherwise(average),
        AVERAGE_RANGE,
      ),
    ]),
  );
}

export const usesRanges = ({ averages }: Model): boolean =>
  averages.some(({ source }) => source === 'range');

/** The averages are of the range less half the close's move, which leaves about three quarters. */
const RANGE_PER_AVERAGE = 4 / 3;

export function usualRange(model: Model, averages: Averages): number | null {
  const slowest = model.averages.findLast(({ source }) => source === 'range');
  return slowest ? RANGE_PER_AVERAGE * averages[slowest.name] : null;
}

/** The series with a column for each of the model's averages, and without ranges that it ignores. */
export function withAverages(model: Model, series: Series, starts?: unknown): Series {
  const ranges = usesRanges(model) ? series.ranges : null;
  if (usesRanges(model) && !ranges) {
    throw new VolgridError(
      'INVALID_OPTION',
      `${model.name} needs ranges, 100 log(high / low) for each day, which readSeries gives for a file with highs and lows. Pass them, with NaN for a day that has none. Or fit a -slow model, which needs none.`,
    );
  }
  const first = checkAverages(model, starts, (average) => startOf(average, series));
  const regressors = { ...series.regressors };
  for (const average of model.averages) {
    const column = (regressors[average.name] = new Float64Array(series.returns.length));
    for (let day = 0, value = first[average.name]; day < column.length; day++) {
      column[day] = regressorOf(value);
      value = nextAverage(average, value, series.returns[day], ranges?.[day] ?? NaN);
    }
  }
  return { ...series, ranges, regressors };
}

/** The averages that apply on a day, which may be the one after the last. */
export function averagesOn(model: Model, series: Series, day: number): Averages {
  const known = Math.min(day, series.returns.length - 1);
  const averages = Object.fromEntries(
    model.averages.map(({ name }) => [name, Math.exp(series.regressors[name][known] / 2)]),
  );
  if (day === known) return averages;
  return nextAverages(model, averages, series.returns[known], series.ranges?.[known] ?? NaN);
}

/** The mean of each source, in units of the volatility, for a Brownian day with t(8) tails. */
const USUAL_RATIO = { size: 0.88, range: 1.25 };
/** Nearer 1, the coefficients' sum leaves the averages no level to return to. */
const HIGHEST_SUM = 0.95;

/** Where the parameters keep the averages in the long run: a start for when there is no past. */
export function steadyAverages(model: Model, draw: Draw, given: unknown): Averages {
  const total = sum(model.averages.map(({ name }) => draw[name]));
  const constant = sum(
    model.averages.map(({ name, source }) => draw[name] * regressorOf(USUAL_RATIO[source])),
  );
  const scale = Math.exp((draw.mu + constant) / (1 - total) / 2);
  return checkAverages(model, given, ({ name, source }) => {
    if (total <= HIGHEST_SUM) return USUAL_RATIO[source] * scale;
    throw new VolgridError(
      'INVALID_OPTION',
      `The coefficients of the averages sum to ${total.toFixed(2)}, so they have no usual level to start from. Give one, as averages: { ${name}: ... }.`,
    );
  });
}

/** In forecasts, the averages may go this many times beyond the least and the most of their past. */
const BEYOND_THE_PAST = 2;
/**
 * Fitted to one-day forecasts, the coefficients can sum to nearly 1, which would make the averages
 * a random walk. Over a year volatility does revert, so in forecasts they do at this daily rate.
 */
const DAILY_PULL = 1 / 100;

export const NO_MEMORY: Memory = {
  averages: {},
  rangeRatios: new Float64Array(),
  rangesFollowState: 0,
};

/** What a simulation needs to carry the averages on: from a series' past if there is one. */
export function memoryOf(
  model: Model,
  starts: Averages,
  rangeRatios: Float64Array,
  past?: Series,
): Memory {
  const entries = model.averages.map(({ name, source, days }) => {
    const start = starts[name];
    if (!past) return [name, { source, days, ...AVERAGE_RANGE, pull: 0, usual: 1 }] as const;
    const { minimum, maximum, mean } = summariseSeries(past.regressors[name], 0);
    const lowest = Math.min(start, Math.exp(minimum / 2)) / BEYOND_THE_PAST;
    const highest = Math.max(start, Math.exp(maximum / 2)) * BEYOND_THE_PAST;
    const pull = usesRanges(model) ? DAILY_PULL : 0;
    return [name, { source, days, lowest, highest, pull, usual: Math.exp(mean / 2) }] as const;
  });
  return { averages: Object.fromEntries(entries), rangeRatios, rangesFollowState: past ? 1 : 0 };
}
