// Looks a series over before it is fitted: refuses what cannot be, and warns of what is doubtful.
import { VolgridError } from '../errors.js';
import { autocovariances, clamp, ljungBoxP, sortedQuantile } from '../math/statistics.js';
import { warning, type Warning } from '../warnings.js';
import { dateOfOtherFrequency } from './calendar.js';
import { nameOfDay, type Series } from './data.js';
import { screenExtremes, type Move } from './extremes.js';
import { haltedDays, haltWarnings } from './halts.js';
import { aboutUnseenDays } from './odd-days.js';
import {
  locationAndScale,
  observedOf,
  sortedSample,
  summariseSeries,
  type SeriesSummary,
} from './summary.js';

export const FEWEST_RETURNS = 20;
/** With less than about a year, the priors of phi and sigma outweigh the data. */
export const SHORT_SERIES = 250;
/** Holidays filled with the last price give 4% zeros, which a fit survives. */
const MANY_TIES = 0.05;
const MOSTLY_TIES = 0.5;
/** Stale prices drag the log variance down; after the second many, without end. */
export const LONG_RUN = 10;
const ENDLESS_RUN = 25;
/** Past this share of the scale, rounding is a large part of a quiet day's variance. */
const COARSE_TICK = 0.25;
const SMALLEST_SCALE = 1e-40;
/** Differences below this share of the values are the rounding of a double. */
const ROUNDING = 1e-10;
/** So few zeros are chance, however short the series. */
const STRAY_ZEROS = 3;
/** Ticks are looked for between this share of the values from either end. */
const TAIL_SHARE = 0.1;
/** Values that are closer than this share of the scale are the same one. */
const SAME_VALUE = 1e-6;
/** With more distinct values than this share, the series is not coarsely rounded. */
const MOST_DISTINCT = 0.2;
/** Prices have a lag-1 autocorrelation above this. Returns stay far below it: even a smoothed fund's reach only about 0.4. */
const PRICE_AUTOCORRELATION = 0.5;
/** A short series' autocorrelation must also pass this many standard errors. */
const BEYOND_CHANCE = 4;
/** A series with fewer negative values than this share is a price that dipped below zero. */
const FEW_NEGATIVES = 0.1;
/** Returns centre within this many typical moves of zero. Price ratios stand about a hundred away. */
const FAR_FROM_ZERO = 20;
/** Sizes are capped at this many typical moves, so that one outlier cannot hide the clustering of the rest. */
const LARGEST_COUNTED = 5;
const CLUSTERING_LAGS = 10;

export interface Screening {
  location: number;
  scale: number;
  summary: SeriesSummary;
  sharpest: Move;
  hasExtreme: boolean;
  /** Whether many returns are equal. */
  hasTies: boolean;
  /** The lag-1 autocorrelation, with outliers capped. */
  autocorrelation: number;
  /** The p-value of no autocorrelation in the size of the returns. */
  clusteringP: number;
  /** Of the data, whether or not it is to be fitted. */
  faults: Warning[];
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function longestRun(values: Float64Array): { value: number; length: number; last: number } {
  const longest = { value: values[0], length: 1, last: 0 };
  for (let i = 1, run = 1; i < values.length; i++) {
    run = values[i] === values[i - 1] ? run + 1 : 1;
    if (run > longest.length) {
      longest.value = values[i];
      longest.length = run;
      longest.last = i;
    }
  }
  return longest;
}

const TIES_REMEDY =
  'Drop the days without trading, mark them as missing (NaN), or use a lower frequency.';

/** Equal returns can be fitted exactly by a volatility near zero, so the likelihood has no bound. */
export function tiesError(cause: string): VolgridError {
  return new VolgridError(
    'DEGENERATE_SERIES',
    `${cause}, so its volatility cannot be estimated. ${TIES_REMEDY}`,
  );
}

export function tiesWarning(cause: string): Warning {
  return warning(
    'MANY_ZEROS',
    `${cause}, which the model reads as very low volatility. ${TIES_REMEDY}`,
  );
}

/** `place` counts only the returns that are not missing. */
function nameOfObserved(series: Series, place: number): string {
  let seen = 0;
  return nameOfDay(
    series,
    series.returns.findIndex((y) => !Number.isNaN(y) && seen++ === place),
  );
}

function screenTies(series: Series, observed: Float64Array, sorted: Float64Array): Warning[] {
  const commonest = longestRun(sorted);
  const share = commonest.length / sorted.length;
  const run = longestRun(observed);
  const often = `${percent(share)} of the series is exactly ${commonest.value}`;
  const inARow =
    run.length < LONG_RUN
      ? ''
      : `The series has ${run.length} returns in a row of exactly ${run.value}, from ${nameOfObserved(series, run.last - run.length + 1)} to ${nameOfObserved(series, run.last)}`;
  if (run.length === observed.length)
    throw tiesError(`The series is constant: every return is ${run.value}`);
  if (share >= MOSTLY_TIES) throw tiesError(often);
  if (run.length >= ENDLESS_RUN) throw tiesError(inARow);
  const many = commonest.value === 0 && commonest.length > STRAY_ZEROS && share > MANY_TIES;
  if (!many && run.length < LONG_RUN) return [];
  return [tiesWarning(many ? often : inARow)];
}

function screenTick(sorted: Float64Array, scale: number): Warning[] {
  const gaps: number[] = [];
  // The middle of the distribution, where values are dense unless they are rounded.
  for (let i = Math.ceil(TAIL_SHARE * sorted.length); i < (1 - TAIL_SHARE) * sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    if (gap > SAME_VALUE * scale) gaps.push(gap);
  }
  if (gaps.length === 0 || gaps.length > MOST_DISTINCT * sorted.length) return [];
  const tick = gaps.sort((a, b) => a - b)[gaps.length >> 1];
  if (tick < COARSE_TICK * scale) return [];
  return [
    warning(
      'COARSE_TICK',
      `The returns are rounded to steps of about ${tick.toPrecision(2)}, against a typical move of ${scale.toPrecision(2)}, which distorts sigma and nu. Use unrounded prices, or a lower frequency.`,
    ),
  ];
}

/** Whether each value is close to the last, as those of a price or a spread are. */
export function isLikePrices(autocorrelation: number, length: number): boolean {
  return (
    autocorrelation >
    Math.max(PRICE_AUTOCORRELATION, Math.min(0.8, BEYOND_CHANCE / Math.sqrt(length)))
  );
}

function screenForPrices(
  sorted: Float64Array,
  autocorrelation: number,
  offCentre: number,
): Warning[] {
  const persistent = isLikePrices(autocorrelation, sorted.length);
  const remedy =
    "Pass returns, such as 100 * log(price / previous price), or differences for a spread or a price that can be negative. readSeries computes both (input: 'differences').";
  if (sortedQuantile(sorted, FEW_NEGATIVES) >= 0 && (persistent || offCentre > FAR_FROM_ZERO)) {
    throw new VolgridError(
      'LOOKS_LIKE_PRICES',
      `The series looks like prices or price ratios, not returns: hardly any value is negative, and each is close to the last. ${remedy}`,
    );
  }
  const oneSided = sorted[0] >= 0 || sorted[sorted.length - 1] <= 0;
  if (!oneSided && !persistent) return [];
  const cause = oneSided
    ? 'All the values have the same sign'
    : `Each value is close to the last (autocorrelation ${autocorrelation.toFixed(2)})`;
  return [warning('UNUSUAL_RETURNS', `${cause}, which is unlike returns. ${remedy}`)];
}

function missingWarning(series: Series, missing: number): Warning[] {
  if (missing === 0) return [];
  const { returns, idle } = series;
  const last = returns.findLastIndex((y, day) => Number.isNaN(y) && !idle?.[day + 1]);
  const message = `${missing} of ${returns.length} returns are missing (NaN). The volatility steps over each, and the next day's lagged return counts as 0. Fill them in if they should not be missing.`;
  return [warning('MISSING_RETURNS', message, aboutUnseenDays(series, missing, last))];
}

function frequencyWarning({ dates }: Series): Warning[] {
  const date = dates && dateOfOtherFrequency(dates);
  const message = `The dates have another frequency around ${date} than at the end, so the returns are over unlike periods. Keep the part with one frequency.`;
  return date ? [warning('UNUSUAL_RETURNS', message)] : [];
}

function cappedOffsets(observed: Float64Array, location: number, scale: number): Float64Array {
  const offsets = new Float64Array(observed.length);
  const cap = LARGEST_COUNTED * scale;
  for (let i = 0; i < offsets.length; i++) offsets[i] = clamp(observed[i] - location, -cap, cap);
  return offsets;
}

export function screenSeries(series: Series, spikesFrom?: number): Screening {
  const observed = observedOf(series.returns);
  if (observed.length < FEWEST_RETURNS) {
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `The series has ${observed.length} returns, and a fit needs at least ${FEWEST_RETURNS}. Use a longer one: ${SHORT_SERIES} or more is better.`,
    );
  }
  const sorted = sortedSample(observed);
  const ties = screenTies(series, observed, sorted);
  const { location, scale } = locationAndScale(sorted);
  if (scale < Math.max(SMALLEST_SCALE, ROUNDING * Math.abs(location))) {
    throw new VolgridError(
      'DEGENERATE_SERIES',
      `The series is constant but for rounding: its typical move is ${scale.toPrecision(2)}. Check how the returns were computed, or rescale them.`,
    );
  }
  const summary = summariseSeries(observed, series.returns.length);
  const offsets = cappedOffsets(observed, location, scale);
  const [variance, covariance] = autocovariances(offsets, 1);
  const autocorrelation = covariance / variance;
  const extremes = screenExtremes(series, location, scale, spikesFrom);
  const faults = [
    ...screenForPrices(sorted, autocorrelation, Math.abs(location) / scale),
    ...missingWarning(series, summary.missing - haltedDays(series)),
    ...haltWarnings(series),
    ...frequencyWarning(series),
    ...ties,
    ...screenTick(sorted, scale),
    ...extremes.warnings,
  ];
  return {
    location,
    scale,
    summary,
    sharpest: extremes.sharpest,
    hasExtreme: extremes.hasExtreme,
    hasTies: ties.length > 0,
    autocorrelation,
    clusteringP: ljungBoxP(offsets.map(Math.abs), CLUSTERING_LAGS),
    faults,
  };
}
