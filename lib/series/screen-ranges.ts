// Looks the daily ranges over. A wrong one moves the next days' forecasts, so none passes unnamed.
import { VolgridError } from '../errors.js';
import { filled } from '../math/linear.js';
import { correlation, sum } from '../math/statistics.js';
import { inRange, type Range } from '../validate.js';
import { doubtIf, warning, type Severity, type Warning } from '../warnings.js';
import { badSeries, listDays, nameOfDay, sliceSeries, type Series } from './data.js';
import { aboutDays } from './odd-days.js';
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
/** In the last few days a lesser one is named too, since it rules the next forecast. */
const LATE = { range: 7, days: 3 };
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

export const rangeWarning = (message: string, severity?: Severity): Warning =>
  warning('DOUBTFUL_RANGES', message, { severity });

const lacking = (series: Series): string =>
  `${(100 * (1 - shareKnown(series))).toFixed(0)}% of the days have no range, or a bar that is flat or too thin to believe`;

/** A range that its own day's return does not explain either. */
function isExtremeRange(range: number, usual: number, y: number, isLate: boolean): boolean {
  return (
    range > (isLate ? LATE.range : EXTREME_RANGE) * usual &&
    !(range < (PLAUSIBLE_RATIO.highest * Math.abs(y)) / 4)
  );
}

/** Medians would be blind to a series of mostly unchanged closes, so the largest days are left out. */
function trimmedMean(values: Float64Array): number {
  const kept = Math.ceil(0.95 * values.length);
  values.sort();
  let total = 0;
  for (let k = 0; k < kept; k++) total += values[k];
  return total / kept;
}

/** The stretches of days whose ranges are not of the size that their returns suggest. */
function oddStretches(
  { returns }: Series,
  ranges: Float64Array,
): { from: number; to: number; ratio: number }[] {
  const blocks = Math.max(1, Math.floor(returns.length / BLOCK_DAYS));
  return filled(blocks, (block) => {
    const from = block * BLOCK_DAYS;
    const to = block + 1 < blocks ? from + BLOCK_DAYS : returns.length;
    const [spans, sizes] = [new Float64Array(to - from), new Float64Array(to - from)];
    let count = 0;
    for (let day = from; day < to; day++) {
      if (!known(ranges[day]) || Number.isNaN(returns[day])) continue;
      spans[count] = ranges[day];
      sizes[count++] = Math.abs(returns[day]);
    }
    if (count < FEWEST_RETURNS / 2) return [];
    const ratio = trimmedMean(spans.subarray(0, count)) / trimmedMean(sizes.subarray(0, count));
    return inRange(ratio, PLAUSIBLE_RATIO) ? [] : [{ from, to, ratio }];
  }).flat();
}

const oddSize = (series: Series, { from, ratio }: { from: number; ratio: number }): string =>
  `From ${nameOfDay(series, from)}, the ranges are ${ratio.toPrecision(2)} times the size of the returns, where about 2 is usual`;

const UNITS_REMEDY =
  'Use 100 log(high / low) with percent returns and log(high / low) with decimal ones';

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
    ...(run >= STALE_RUN.atEnd
      ? [`the last ${run} days have no range, or one too thin to believe`]
      : []),
    ...(longest.days >= STALE_RUN.within && longest.days > run
      ? [`the ${longest.days} days to ${nameOfDay(series, longest.end)} have no range`]
      : []),
  ];
  if (causes.length === 0) return [];
  return [
    rangeWarning(
      `The model goes by the closes alone on such days: ${causes.join('; ')}. Fill in the highs and lows, or leave them out (--no-ranges).`,
      doubtIf(
        run >= STALE_RUN.atEnd ||
          shareKnown(
            sliceSeries(
              { ...series, ranges },
              Math.max(0, ranges.length - RECENT_DAYS),
              ranges.length,
            ),
          ) < LEAST_SHARE,
      ),
    ),
  ];
}

function extremeWarnings(series: Series, ranges: Float64Array): Warning[] {
  const days: number[] = [];
  let usual = trimmedMean(ranges.subarray(0, BLOCK_DAYS).filter(known));
  for (let day = 0; day < ranges.length; day++) {
    if (!known(ranges[day])) continue;
    if (isExtremeRange(ranges[day], usual, series.returns[day], day >= ranges.length - LATE.days))
      days.push(day);
    else usual = usual + (ranges[day] - usual) / RECENT_DAYS || ranges[day];
  }
  if (days.length === 0) return [];
  return [
    aboutDays(
      series,
      days,
      rangeWarning(
        `The range on ${listDays(series, days)} is many times the usual one, though the close barely moved, and it raises the forecasts of the next weeks. If the high or low is a bad tick, mark the range as missing (NaN).`,
      ),
    ),
  ];
}

/** Fewer days cannot tell one day's correlation from the next's. */
const FEWEST_TO_ALIGN = 250;
/** A range's correlation with its own day's return is about 0.2 more than with a neighbour's. */
const CLEARLY_CLOSER = 0.1;

/** Ranges that are a day early would let each forecast see its own day. */
function misalignment({ returns }: Series, ranges: Float64Array): string | undefined {
  if (returns.length < FEWEST_TO_ALIGN) return undefined;
  const roots = (values: Float64Array): Float64Array => {
    const all = new Float64Array(values.length);
    for (let day = 0; day < all.length; day++) all[day] = Math.sqrt(Math.abs(values[day])) || 0;
    return all;
  };
  const [sizes, spans] = [roots(returns), roots(ranges)];
  const [late, own, early] = [0, 1, 2].map((from) =>
    correlation(spans.subarray(1, -1), sizes.subarray(from, from + sizes.length - 2)),
  );
  if (!(Math.max(late, early) > own + CLEARLY_CLOSER)) return undefined;
  return `Each range goes with the return of the day ${early > late ? 'after' : 'before'}, not with its own. Give ranges[t] the high and low of the day of returns[t]: the model does the lagging.`;
}

/** Unlike NaN, it is not taken for a gap that a later download may fill. */
export const LEFT_OUT = 0;

/** For 'auto': the ranges without their doubtful stretches, or null if too few are left, and what was done. */
export function soundRanges(series: Series): { ranges: Float64Array | null; warnings: Warning[] } {
  if (!series.ranges) return { ranges: null, warnings: [] };
  const odd = oddStretches(series, series.ranges);
  const ranges = series.ranges.slice();
  for (const { from, to } of odd) ranges.fill(LEFT_OUT, from, to);
  const fault =
    odd.length > 0
      ? `${oddSize(series, odd[0])}. They may be quotes, or in other units. ${UNITS_REMEDY}.`
      : undefined;
  const reason =
    shareKnown({ ...series, ranges }) < LEAST_SHARE
      ? (fault ??
        `${lacking(series)}. For better forecasts, fit from where the highs and lows begin.`)
      : misalignment(series, ranges);
  if (reason)
    return {
      ranges: null,
      warnings: [rangeWarning(`'auto' has used the closes alone. ${reason}`, 'note')],
    };
  const days = sum(odd.map(({ from, to }) => to - from));
  return {
    ranges,
    warnings: fault
      ? [rangeWarning(`'auto' has left out the ranges of ${days} days. ${fault}`, 'note')]
      : [],
  };
}

/** `believed` are the ranges that are left without the thin bars. */
export function screenRanges(series: Series, believed = series.ranges): Warning[] {
  const { ranges } = series;
  if (!ranges || !believed) return [];
  if (shareKnown(series) < 1 / 2) {
    throw new VolgridError(
      'INVALID_SERIES',
      `${lacking(series)}, which is too many for a -range model. Use -slow, or fit from where the highs and lows begin.`,
    );
  }
  const odd = oddStretches(series, ranges).at(0);
  const fault = odd
    ? `${oddSize(series, odd)}, so they seem to be in other units. ${UNITS_REMEDY}, or leave the ranges out (--no-ranges).`
    : misalignment(series, ranges);
  if (fault) throw badSeries(fault);
  return [
    ...gapWarnings({ ...series, ranges: believed }, believed),
    ...extremeWarnings(series, ranges),
  ];
}

/** Judges one new day's range against the usual one, which is null if ranges are not in use. */
export function dayRangeWarnings(usual: number | null, y: number, range: number): Warning[] {
  if (usual === null || Number.isNaN(y)) return [];
  if (!known(range)) {
    return [
      rangeWarning(
        'This day has no range, or a bar that is flat or too thin to believe, so the forecast goes by its close alone. Check its high and low, and that the range is in the units of the returns.',
      ),
    ];
  }
  if (!isExtremeRange(range, usual, y, true)) return [];
  return [
    rangeWarning(
      `The range ${range} is far from the usual ${usual.toPrecision(2)}, and moves the next forecasts. Check the high and low, and that the range is in the units of the returns.`,
    ),
  ];
}
