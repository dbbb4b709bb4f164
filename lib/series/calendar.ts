// What the dates say: how long a period is, and how many make a year.
import { sortedQuantile } from '../math/statistics.js';

export const PERIODS = ['intraday', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type Period = (typeof PERIODS)[number];

export const DAY = 86_400_000;
const YEAR = 365.25 * DAY;

/** Milliseconds since 1970, or NaN for a label that is not an ISO date. One without a zone is UTC. */
export function instantOf(date: string): number {
  if (!/^\d{4}-\d\d/.test(date)) return NaN;
  return Date.parse(/[T ]\d\d:[\d:.]+$/.test(date) ? `${date.replace(' ', 'T')}Z` : date);
}

/** The usual step between dates, in days, and the periods in a year. */
const STEPS: [Period, lowest: number, highest: number, perYear: number][] = [
  ['day', 0.9, 2.5, 252],
  ['week', 6, 8, 52],
  ['month', 27, 33, 12],
  ['quarter', 88, 94, 4],
  ['year', 360, 370, 1],
];
/** Half-way between markets that close at weekends and those that never do. */
const MOST_TRADING_DAYS = 320;
/** The latest dates decide, since forecasts carry on from them. */
const RECENT = 300;
const RECENT_BARS = 5000;

export interface Calendar {
  /** Null without dates, or if their step is none of these. */
  period: Period | null;
  periodsPerYear: number | null;
}

function stepsOf(instants: number[]): Float64Array {
  return Float64Array.from(instants.slice(1), (instant, k) => (instant - instants[k]) / DAY).sort();
}

function daysPerYear(days: number[]): number {
  return ((days.length - 1) * YEAR) / (days[days.length - 1] - days[0]) > MOST_TRADING_DAYS
    ? 365
    : 252;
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
  return perDay * (counts.size > 5 ? daysPerYear([...counts.keys()]) : 252);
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
  if (!found) return unknown;
  return {
    period: found[0],
    periodsPerYear: found[0] === 'day' ? daysPerYear(instants) : found[3],
  };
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

/** Dates must rise, or forecasts would start from the wrong end. Labels that are not dates pass. */
export function firstOutOfOrder(dates: readonly string[]): number {
  return dates.findIndex(
    (date, k) => k > 0 && (date === dates[k - 1] || instantOf(date) <= instantOf(dates[k - 1])),
  );
}
