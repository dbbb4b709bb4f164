// Looks the daily ranges over. A wrong one moves the next days' forecasts, so none passes unnamed.
import { VolgridError, type Warning } from '../errors.js';
import { filled, toArray } from '../math/linear.js';
import { correlation, mean } from '../math/statistics.js';
import { inRange, type Range } from '../validate.js';
import { listDays, nameOfDay, type Series } from './data.js';
import { FEWEST_RETURNS } from './screening.js';

/** With fewer of the days, the averages are stale too often to beat the closes alone. */
const LEAST_SHARE = 0.8;
/** Holidays that are filled in with flat bars come to less. */
const NOTABLE_SHARE = 0.05;
/** Days in a row without a range: anywhere, and at the end, where forecasts start. */
const STALE_RUN = { within: 10, atEnd: 2 };
/** The mean range is 1.2 to 3 mean absolute returns in every market tried. */
const PLAUSIBLE_RATIO: Range = { lowest: 0.4, highest: 12 };
/** The days over which the units are judged, so that a change part-way shows. */
const BLOCK_DAYS = 100;
/** A range of this many usual ones is suspect. The flash crash of 2010 is 8 for the S&P 500. */
const EXTREME_RANGE = 15;
const RECENT_DAYS = 40;

const known = (range: number): boolean => range > 0;

function shareKnown({ returns, ranges }: Series): number {
  let days = 0;
  let count = 0;
  for (let day = 0; ranges && day < returns.length; day++) {
    if (Number.isNaN(returns[day])) continue;
    days++;
    if (known(ranges[day])) count++;
  }
  return days > 0 ? count / days : 0;
}

export const hasEnoughRanges = (series: Series): boolean => shareKnown(series) >= LEAST_SHARE;

export const rangeWarning = (message: string): Warning => ({ code: 'DOUBTFUL_RANGES', message });

const lacking = (series: Series): string =>
  `${(100 * (1 - shareKnown(series))).toFixed(0)}% of the days have no range, or a flat bar`;

/** Says that 'auto' was given ranges, and passed them over. */
export function unusedRangesWarning(series: Series): Warning[] {
  if (!series.ranges || hasEnoughRanges(series)) return [];
  return [
    rangeWarning(
      `${lacking(series)}, so 'auto' has used the closes alone. For better forecasts, fit from where the highs and lows begin.`,
    ),
  ];
}

/** A range that its own day's return does not explain either. */
function isExtremeRange(range: number, usual: number, y: number): boolean {
  return range > EXTREME_RANGE * usual && !(range < (PLAUSIBLE_RATIO.highest * Math.abs(y)) / 4);
}

/** Medians would be blind to a series of mostly unchanged closes, so the largest days are left out. */
function trimmedMean(values: number[]): number {
  return mean(
    Float64Array.from(values)
      .sort()
      .subarray(0, Math.ceil(0.95 * values.length)),
  );
}

function requireSameUnits(series: Series, ranges: Float64Array): void {
  const { returns } = series;
  const blocks = Math.max(1, Math.floor(returns.length / BLOCK_DAYS));
  for (let block = 0; block < blocks; block++) {
    const first = block * BLOCK_DAYS;
    const days = filled(
      (block + 1 < blocks ? first + BLOCK_DAYS : returns.length) - first,
      (k) => first + k,
    ).filter((day) => known(ranges[day]) && !Number.isNaN(returns[day]));
    if (days.length < FEWEST_RETURNS / 2) continue;
    const ratio =
      trimmedMean(days.map((day) => ranges[day])) /
      trimmedMean(days.map((day) => Math.abs(returns[day])));
    if (inRange(ratio, PLAUSIBLE_RATIO)) continue;
    throw new VolgridError(
      'INVALID_SERIES',
      `From ${nameOfDay(series, first)}, the ranges are ${ratio.toPrecision(2)} times the size of the returns, where about 2 is usual, so they seem to be in other units. Use 100 log(high / low) with percent returns and log(high / low) with decimal ones, or leave the ranges out.`,
    );
  }
}

function gapWarnings(series: Series, ranges: Float64Array): Warning[] {
  let run = 0;
  let longest = { days: 0, end: 0 };
  for (let day = 0; day < ranges.length; day++) {
    if (Number.isNaN(series.returns[day])) continue;
    run = known(ranges[day]) ? 0 : run + 1;
    if (run > longest.days) longest = { days: run, end: day };
  }
  const causes = [
    ...(1 - shareKnown(series) > NOTABLE_SHARE ? [lacking(series)] : []),
    ...(run >= STALE_RUN.atEnd ? [`the last ${run} days have no range`] : []),
    ...(longest.days >= STALE_RUN.within && longest.days > run
      ? [`the ${longest.days} days to ${nameOfDay(series, longest.end)} have no range`]
      : []),
  ];
  if (causes.length === 0) return [];
  return [
    rangeWarning(
      `The averages of the range stand still on such days: ${causes.join('; ')}. Fill in the highs and lows, or use -slow.`,
    ),
  ];
}

function extremeWarnings(series: Series, ranges: Float64Array): Warning[] {
  const days: number[] = [];
  let usual = trimmedMean(toArray(ranges.subarray(0, BLOCK_DAYS).filter(known)));
  for (let day = 0; day < ranges.length; day++) {
    if (!known(ranges[day])) continue;
    if (isExtremeRange(ranges[day], usual, series.returns[day])) days.push(day);
    else usual = usual + (ranges[day] - usual) / RECENT_DAYS || ranges[day];
  }
  if (days.length === 0) return [];
  return [
    rangeWarning(
      `The range on ${listDays(series, days)} is over ${EXTREME_RANGE} times the usual one, though the close barely moved, and it raises the forecasts of the next weeks. If the high or low is a bad tick, mark the range as missing (NaN).`,
    ),
  ];
}

/** Fewer days cannot tell one day's correlation from the next's. */
const FEWEST_TO_ALIGN = 250;
/** A range's correlation with its own day's return is about 0.2 more than with a neighbour's. */
const CLEARLY_CLOSER = 0.1;

/** Ranges that are a day early would let each forecast see its own day. */
function requireAligned({ returns }: Series, ranges: Float64Array): void {
  if (returns.length < FEWEST_TO_ALIGN) return;
  const roots = (values: Float64Array): Float64Array =>
    values.map((value) => Math.sqrt(Math.abs(value)) || 0);
  const [sizes, spans] = [roots(returns), roots(ranges)];
  const [late, own, early] = [0, 1, 2].map((from) =>
    correlation(spans.subarray(1, -1), sizes.subarray(from, from + sizes.length - 2)),
  );
  if (!(Math.max(late, early) > own + CLEARLY_CLOSER)) return;
  throw new VolgridError(
    'INVALID_SERIES',
    `Each range goes with the return of the day ${early > late ? 'after' : 'before'}, not with its own. Give ranges[t] the high and low of the day of returns[t]: the model does the lagging.`,
  );
}

export function screenRanges(series: Series): Warning[] {
  const { ranges } = series;
  if (!ranges) return [];
  if (shareKnown(series) < 1 / 2) {
    throw new VolgridError(
      'INVALID_SERIES',
      `${lacking(series)}, which is too many for a -range model. Use -slow, or fit from where the highs and lows begin.`,
    );
  }
  requireSameUnits(series, ranges);
  requireAligned(series, ranges);
  return [...gapWarnings(series, ranges), ...extremeWarnings(series, ranges)];
}

/** Judges one new day's range against the usual one, which is null if ranges are not in use. */
export function dayRangeWarnings(usual: number | null, y: number, range: number): Warning[] {
  if (usual === null || Number.isNaN(y)) return [];
  if (!known(range)) {
    return [
      rangeWarning(
        'This day has no range, or a flat bar, so the forecast misses what it would have told. Pass its range if it has one.',
      ),
    ];
  }
  if (!isExtremeRange(range, usual, y) && range > usual / EXTREME_RANGE) return [];
  return [
    rangeWarning(
      `The range ${range} is far from the usual ${usual.toPrecision(2)}, and moves the next forecasts. Check the high and low, and that the range is in the units of the returns.`,
    ),
  ];
}
