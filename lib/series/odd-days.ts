// Warnings about single days of a series. They start as doubts if the last is recent, and a fit then weighs them.
import { largest } from '../math/statistics.js';
import { doubtIf, LONG_AGO, type Warning } from '../warnings.js';
import type { Series } from './data.js';

const DAYS = new WeakMap<Warning, readonly number[]>();

export function aboutDays(
  { dates, returns }: Series,
  days: readonly number[],
  said: Warning,
): Warning {
  const last = largest(days);
  const own = {
    ...said,
    severity: doubtIf(returns.length - last <= LONG_AGO),
    ...(dates && { date: dates[last] }),
  };
  DAYS.set(own, days);
  return own;
}

export const daysIn = (own: Warning): readonly number[] | undefined => DAYS.get(own);

/** Days without a return move no figure once a month has passed, unless they are this share of all. */
const UNSEEN = { days: 20, share: 0.1 };

export const aboutUnseenDays = (
  { dates, returns }: Series,
  count: number,
  last: number,
): Pick<Warning, 'severity' | 'date'> => ({
  severity: doubtIf(returns.length - last <= UNSEEN.days || count > UNSEEN.share * returns.length),
  date: dates?.[last],
});
