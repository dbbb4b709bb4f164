// A long series drawn with few points, without losing its extremes.
import { filled } from '../math/linear.js';
import { mean } from '../math/statistics.js';
import { instantOf } from '../series/calendar.js';
import type { ChartSpec } from './browser/chart-spec.js';

/** About one for each pixel of a wide screen. */
const MOST_POINTS = 1200;

type Values = readonly (number | null)[];

interface TimeAxis {
  axis: Pick<ChartSpec, 'x' | 'dated' | 'xLabel'>;
  /** What to add to the title when a point stands for several days. */
  remark: string;
  highest: (values: Values) => (number | null)[];
  lowest: (values: Values) => (number | null)[];
  average: (values: Values) => (number | null)[];
}

export function timeAxis(
  dates: readonly (string | null)[] | null,
  length: number,
  noun: string,
  firstDay = 0,
  mostPoints = MOST_POINTS,
): TimeAxis {
  const span = Math.ceil(length / mostPoints);
  const starts = filled(Math.ceil(length / span), (point) => point * span);
  const seconds = starts.map((day) => instantOf(dates?.[day] ?? '') / 1000);
  const dated = seconds.every((time, point) => time > (seconds[point - 1] ?? -Infinity));
  const reduced = (reduce: (present: number[]) => number) => (values: Values) =>
    starts.map((day) => {
      const present = values.slice(day, day + span).filter((value) => value !== null);
      return present.length > 0 ? reduce(present) : null;
    });
  return {
    axis: {
      x: dated ? seconds : starts.map((day) => firstDay + day + 1),
      dated,
      xLabel: dated ? 'date' : noun,
    },
    remark: span > 1 ? ` (each point covers ${span} ${noun}s, and keeps their extremes)` : '',
    highest: reduced((present) => Math.max(...present)),
    lowest: reduced((present) => Math.min(...present)),
    average: reduced(mean),
  };
}
