// The units and the calendar that a result carries over from its fit.
import type { Measure } from '../risk/measure.js';
import type { Calendar } from '../series/calendar.js';
import { checkPeriodsPerYear } from '../series/check.js';

/** How to read the figures of a result. */
export interface Labels extends Measure, Calendar {}

export function labelsOf({ series }: { series: Labels }, givenPerYear?: unknown): Labels {
  const { units, compounding, period } = series;
  return {
    units,
    compounding,
    period,
    periodsPerYear: checkPeriodsPerYear(givenPerYear) ?? series.periodsPerYear,
  };
}
