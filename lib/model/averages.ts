// The running averages of -slow and -range. native/model/memory.h carries them on in simulations.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { sum } from '../math/statistics.js';
import type { Memory } from '../native/requests.js';
import type { Series } from '../series/data.js';
import { spanOn } from '../series/halts.js';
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

/** A range is at least a tenth of the day's move plus the usual range, on every day of every market tried. */
const THINNEST_BAR = 0.08;
/** A move of this many usual ranges is about three SDs. */
const LARGE_MOVE = 2;
/** The usual range is about this many times the usual size of a return. */
const RANGE_PER_SIZE = 2;
/** The averages are of the range less half the close's move, which leaves about three quarters. */
const RANGE_PER_AVERAGE = 4 / 3;

/** Null for a model without ranges. The closes have a say, so that it falls if the bars stay thin for good. */
export function usualRange(model: Model, { slow, rangeSlow }: Averages): number | null {
  return usesRanges(model) ? usualOf(slow, rangeSlow) : null;
}

const usualOf = (size: number, range: number): number =>
  Math.min(RANGE_PER_AVERAGE * range, RANGE_PER_SIZE * size);

/** A price that is locked at its limit, or that hardly traded, has a thin bar however wild the market is. */
export function believedRange(usual: number | null, y: number, range: number): number {
  return range > THINNEST_BAR * (Math.abs(y) + (usual ?? 0)) ? range : NaN;
}

/** Gives a function that moves the averages, in the model's order, on by a day. `span` is the days that its return covers. */
function stepperOf({
  averages,
}: Model): (values: Float64Array, y: number, range: number, span: number) => void {
  const [size, slowRange] = ['slow', 'rangeSlow'].map((name) =>
    averages.findIndex((average) => average.name === name),
  );
  return (values, y, range, span) => {
    const daily = span === 1 ? y : y / Math.sqrt(span);
    const usual = slowRange < 0 ? 0 : usualOf(values[size], values[slowRange]);
    // The price has at least crossed the gap from the last close, and a large one must count.
    const crossed = Math.abs(daily) > LARGE_MOVE * usual ? Math.abs(daily) : NaN;
    const believed = believedRange(usual, daily, range) || crossed;
    for (let k = 0; k < values.length; k++)
      values[k] = nextAverage(averages[k], values[k], daily, believed);
  };
}

const inOrder = ({ averages }: Model, named: Averages): Float64Array =>
  Float64Array.from(averages, ({ name }) => named[name]);

export function nextAverages(
  model: Model,
  averages: Averages,
  y: number,
  range: number,
  span: number,
): Averages {
  const values = inOrder(model, averages);
  stepperOf(model)(values, y, range, span);
  return Object.fromEntries(model.averages.map(({ name }, k) => [name, values[k]]));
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

export function requireRanges(model: Model, { ranges }: Series): void {
  if (usesRanges(model) && !ranges) {
    throw new VolgridError(
      'INVALID_OPTION',
      `${model.name} needs ranges, 100 log(high / low) for each day, which readSeries gives for a file with highs and lows. Pass them, with NaN for a day that has none. Or fit a -slow model, which needs none.`,
    );
  }
}

/** The series with a column for each of the model's averages, and without ranges that it ignores. */
export function withAverages(model: Model, series: Series, starts?: unknown): Series {
  const ranges = usesRanges(model) ? series.ranges : null;
  requireRanges(model, series);
  if (model.averages.length === 0 && starts === undefined) return { ...series, ranges };
  const values = inOrder(
    model,
    checkAverages(model, starts, (average) => startOf(average, series)),
  );
  const { returns } = series;
  const columns = model.averages.map(() => new Float64Array(returns.length));
  const step = stepperOf(model);
  for (let day = 0; day < returns.length; day++) {
    for (let k = 0; k < columns.length; k++) columns[k][day] = regressorOf(values[k]);
    step(values, returns[day], ranges ? ranges[day] : NaN, spanOn(series, day));
  }
  const own = Object.fromEntries(model.averages.map(({ name }, k) => [name, columns[k]]));
  return { ...series, ranges, regressors: { ...series.regressors, ...own } };
}

/** The ranges of a series that has its averages, with NaN for those that the averages passed over. */
export function believedRanges(series: Series): Float64Array | null {
  if (!series.ranges) return null;
  const { slow, rangeSlow } = series.regressors;
  const believed = series.ranges.slice();
  for (let day = 0; day < believed.length; day++) {
    const usual = usualOf(Math.exp(slow[day] / 2), Math.exp(rangeSlow[day] / 2));
    believed[day] = believedRange(
      usual,
      series.returns[day] / Math.sqrt(spanOn(series, day)),
      believed[day],
    );
  }
  return believed;
}

/** The averages that apply on a day, which may be the one after the last. */
export function averagesOn(model: Model, series: Series, day: number): Averages {
  const known = Math.min(day, series.returns.length - 1);
  const averages = Object.fromEntries(
    model.averages.map(({ name }) => [name, Math.exp(series.regressors[name][known] / 2)]),
  );
  if (day === known) return averages;
  return nextAverages(
    model,
    averages,
    series.returns[known],
    series.ranges?.[known] ?? NaN,
    spanOn(series, known),
  );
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
 * Fitted to one-day forecasts, the coefficients sum to nearly 1, so calm would last too long. In
 * forecasts the variance itself reverts at this daily rate: quickly from calm, slowly from a storm.
 */
const DAILY_REVERSION = 0.055;

export const NO_MEMORY: Memory = {
  averages: {},
  rangeRatios: new Float64Array(),
  rangesFollowState: 0,
  reversion: 0,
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
    if (!past) return [name, { source, days, ...AVERAGE_RANGE, usual: 0 }] as const;
    const { minimum, maximum, mean } = summariseSeries(past.regressors[name], 0);
    const lowest = Math.min(start, Math.exp(minimum / 2)) / BEYOND_THE_PAST;
    const highest = Math.max(start, Math.exp(maximum / 2)) * BEYOND_THE_PAST;
    return [name, { source, days, lowest, highest, usual: mean }] as const;
  });
  return {
    averages: Object.fromEntries(entries),
    rangeRatios,
    rangesFollowState: past ? 1 : 0,
    reversion: past && entries.length > 0 ? DAILY_REVERSION : 0,
  };
}
