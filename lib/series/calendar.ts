// What the dates say: how long a period is, and how many make a year.
import { filled, numbersOf } from '../math/linear.js';
import { mean, sortedQuantile } from '../math/statistics.js';

export const PERIODS = ['intraday', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type Period = (typeof PERIODS)[number];

export const DAY = 86_400_000;
const YEAR = 365.25 * DAY;

/** Every asset of a panel asks for the same dates, and parsing one is slow. */
const PARSED = new Map<string, number>();
const MOST_PARSED = 16_384;

/** Milliseconds since 1970, or NaN for a label that is not an ISO date. One without a zone is UTC. */
export function instantOf(date: string): number {
  let instant = PARSED.get(date);
  if (instant !== undefined) return instant;
  if (!/^\d{4}-\d\d/.test(date)) return NaN;
  instant = Date.parse(/[T ]\d\d:[\d:.]+$/.test(date) ? `${date.replace(' ', 'T')}Z` : date);
  if (PARSED.size === MOST_PARSED) PARSED.clear();
  if (date.length <= 'YYYY-MM-DD'.length) PARSED.set(date, instant);
  return instant;
}

/** The usual step between dates, in days, and the periods that a year is taken to have. */
const STEPS: [Period, lowest: number, highest: number, perYear: number[]][] = [
  ['day', 0.9, 4, [252, 365]],
  ['week', 6, 8, [52]],
  ['month', 27, 33, [12]],
  ['quarter', 88, 94, [4]],
  ['year', 360, 370, [1]],
];
/** Holidays make a year of 240 to 262 trading days. Within this share, the conventional figure stands. */
const CONVENTION_HOLDS = 0.07;
/** With fewer rows a year than this, a row is no longer a day. */
const FEWEST_DAYS_A_YEAR = 200;
/** The latest dates decide, since forecasts carry on from them. */
const RECENT = 500;
const RECENT_BARS = 5000;

export interface Calendar {
  /** Null without dates, or if their step is none of these. */
  period: Period | null;
  periodsPerYear: number | null;
}

function stepsOf(instants: number[]): Float64Array {
  return numbersOf(
    Math.max(0, instants.length - 1),
    (k) => (instants[k + 1] - instants[k]) / DAY,
  ).sort();
}

/** The rate at which the dates come, or a conventional figure that they cannot be told from. */
function perYear(instants: number[], conventional: number[] = []): number {
  const all = stepsOf(instants);
  // A closure says nothing of the rate.
  const steps = all.filter(
    (step) => step <= Math.max(LONG_BREAK.days, 10 * sortedQuantile(all, 0.5)),
  );
  const rate = YEAR / DAY / mean(steps);
  // A short series may have one weekend more or less.
  const slack = CONVENTION_HOLDS + Math.min(0.4, 2 / steps.length);
  const gapTo = (figure: number): number => Math.abs(Math.log(rate / figure));
  const nearest = conventional.toSorted((a, b) => gapTo(a) - gapTo(b)).at(0);
  return nearest && gapTo(nearest) < slack ? nearest : Number(rate.toPrecision(3));
}

function barsPerYear(dates: readonly string[]): number | null {
  const counts = new Map<number, number>();
  for (const date of dates.slice(-RECENT_BARS)) {
    const day = Math.floor(instantOf(date) / DAY) * DAY;
    counts.set(day, (counts.get(day) ?? 0) + 1);
  }
  // The first and last days may be cut short, and a week shows whether weekends trade.
  if (counts.size < 3) return null;
  const perDay = sortedQuantile(Float64Array.from(counts.values()).slice(1, -1).sort(), 0.5);
  return perDay * (counts.size > 5 ? perYear([...counts.keys()], STEPS[0][3]) : 252);
}

export function calendarOf(dates: readonly string[] | null): Calendar {
  const unknown = { period: null, periodsPerYear: null };
  if (!dates || dates.length < 2) return unknown;
  const instants = dates.slice(-RECENT).map(instantOf);
  if (instants.some(Number.isNaN)) return unknown;
  const step = sortedQuantile(stepsOf(instants), 0.5);
  if (step > 0 && step < STEPS[0][1])
    return { period: 'intraday', periodsPerYear: barsPerYear(dates) };
  const found = STEPS.find(([, lowest, highest]) => step >= lowest && step <= highest);
  if (!(step > 0)) return unknown;
  const periodsPerYear = perYear(instants, found?.[3]);
  const isSparse = found?.[0] === 'day' && periodsPerYear < FEWEST_DAYS_A_YEAR;
  return { period: found && !isSparse ? found[0] : null, periodsPerYear };
}

/** The calendar of a series, whose own `periodsPerYear` overrules its dates. */
export function calendarFor(series: {
  dates: string[] | null;
  periodsPerYear: number | null;
}): Calendar {
  const { period, periodsPerYear } = calendarOf(series.dates);
  return { period, periodsPerYear: series.periodsPerYear ?? periodsPerYear };
}

/** Longer than any closure of a market but a few, as a multiple of the usual step and in days. */
const LONG_BREAK = { steps: 1.9, days: 11 };

/** Whether returns may be missing between the last of `dates` and `next`. */
export function skipsTime(dates: readonly string[], next: string): boolean {
  const instants = dates.slice(-RECENT).map(instantOf);
  const steps = stepsOf(instants);
  const gap = (instantOf(next) - instants[instants.length - 1]) / DAY;
  const usual = sortedQuantile(steps, 0.5);
  return (
    gap > LONG_BREAK.steps * usual &&
    gap > Math.min(LONG_BREAK.days, Math.max(5, steps[steps.length - 1]))
  );
}

/** New dates have another frequency if their step is under, or over, this many times any usual one. */
const OTHER_STEP = { shorter: 0.6, longer: 1.5 };
/** Fewer long steps could be a holiday. */
const FEWEST_LONG_STEPS = 3;

/** The step of `next` in days, if it is not the step of `dates`. */
export function otherStep(dates: readonly string[], next: readonly string[]): number | undefined {
  const old = stepsOf(dates.slice(-RECENT).map(instantOf));
  const step = sortedQuantile(
    stepsOf([...dates.slice(-1), ...next.slice(0, RECENT)].map(instantOf)),
    0.5,
  );
  const tooShort = step < OTHER_STEP.shorter * sortedQuantile(old, 0.1);
  const tooLong =
    next.length >= FEWEST_LONG_STEPS && step > OTHER_STEP.longer * sortedQuantile(old, 0.9);
  return tooShort || tooLong ? step : undefined;
}

/** Dates must rise, or forecasts would start from the wrong end. Labels that are not dates pass. */
export function firstOutOfOrder(dates: readonly string[]): number {
  return dates.findIndex(
    (date, k) => k > 0 && (date === dates[k - 1] || instantOf(date) <= instantOf(dates[k - 1])),
  );
}

/** A week is seven days, and a month is over four weeks. Missing rows alone change a usual step by less. */
const OTHER_FREQUENCY = 4.2;
const SAMPLED = { places: 12, steps: 21 };

/** A date from a stretch whose step is unlike that of the last, if there is one. */
export function dateOfOtherFrequency(dates: readonly string[]): string | undefined {
  const room = dates.length - SAMPLED.steps - 1;
  if (room < SAMPLED.steps) return undefined;
  const stepAt = (from: number): number =>
    sortedQuantile(stepsOf(dates.slice(from, from + SAMPLED.steps + 1).map(instantOf)), 0.5);
  const latest = stepAt(room);
  const from = filled(SAMPLED.places, (k) => Math.floor((k * room) / SAMPLED.places)).findLast(
    (place) => Math.abs(Math.log(stepAt(place) / latest)) > Math.log(OTHER_FREQUENCY),
  );
  return from === undefined ? undefined : dates[from];
}
