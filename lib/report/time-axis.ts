// A long series drawn with few points, without losing its extremes.
import { filled } from '../math/linear.js';
import { mean } from '../math/statistics.js';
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
  firstDay = 0,
): TimeAxis {
  const span = Math.ceil(length / MOST_POINTS);
  const starts = filled(Math.ceil(length / span), (point) => point * span);
  const seconds = starts.map((day) => {
    const date = dates?.[day] ?? '';
    return /^\d{4}-\d\d/.test(date) ? Date.parse(date) / 1000 : NaN;
  });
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
      xLabel: dated ? 'date' : 'day',
    },
    remark: span > 1 ? ` (each point covers ${span} days, and keeps their extremes)` : '',
    highest: reduced((present) => Math.max(...present)),
    lowest: reduced((present) => Math.min(...present)),
    average: reduced(mean),
  };
}
