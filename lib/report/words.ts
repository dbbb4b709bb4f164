// Figures, periods and units as people say them.
import { isLogarithmic, type Measure } from '../risk/measure.js';
import type { Side } from '../risk/sides.js';
import type { Period } from '../series/calendar.js';

/** Four significant digits; "none" for a moment that does not exist. */
export function figure(value: number | null, digits = 4): string {
  if (value === null) return 'none';
  if (value === 0) return '0';
  const size = Math.abs(value);
  if (size < 1e-5 || size >= 1e7) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(4))}%`;
export const pValue = (p: number): string => (p < 0.001 ? '<0.001' : p.toFixed(3));
export const spanOf = (dates: readonly (string | null)[] | null): string =>
  dates?.[0] ? `, ${dates[0]} to ${dates[dates.length - 1]}` : '';

/** Whole, with separators, unless it is small. */
export const money = (value: number | null): string =>
  value !== null && Math.abs(value) >= 1000 && Math.abs(value) < 1e15
    ? value.toFixed(0).replace(/\B(?=(\d{3})+$)/g, ',')
    : figure(value);

/** So that a log return of -115 is never read as a loss of 115%. */
export function unitsOf(measure: Measure): string {
  if (measure.units === null) return 'the units of the returns';
  return isLogarithmic(measure) ? `log ${measure.units}` : measure.units;
}

export const amount = (value: number, units: string | null): string =>
  figure(value, 3) + (units === 'percent' ? '%' : units ? ` ${units}` : '');

export const inUnits = (quantity: string, measure: Measure): string =>
  `${quantity} (${unitsOf(measure).replace(/^the /, '')})`;

/** The VaR as a return, which is where it is drawn. */
export const boundLabel = (level: number, side: Side): string =>
  `${side === 'long' ? 'minus ' : ''}the ${percent(level)} VaR`;

export const nounOf = (period: Period | null): string =>
  period === 'intraday' ? 'bar' : (period ?? 'period');

const ADJECTIVES: Record<Period, string> = {
  intraday: 'Per-bar',
  day: 'Daily',
  week: 'Weekly',
  month: 'Monthly',
  quarter: 'Quarterly',
  year: 'Yearly',
};

export const adjectiveOf = (period: Period | null): string =>
  period ? ADJECTIVES[period] : 'Per-period';
