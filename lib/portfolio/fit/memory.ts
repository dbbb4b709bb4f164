// What a portfolio fit takes on the heap, and how that is kept small.
import type { Fit } from '../../inference/result.js';
import { isSameList, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { requireHeap } from '../../native/heap.js';
import { plural } from '../../plural.js';
import { daysOf, type Panel, type StoredPanel } from '../panel/panel.js';

/** A column with gaps has each number boxed, and its asset shares no dates or regressors with the rest. */
const BYTES_PER_DAY = { returns: [32, 80], ranges: [32, 56] };
const BYTES_PER_ASSET = 50_000;
const BYTES_PER_PAIR = 16;
/** For the dates, and for the few assets that are being worked on. */
const WORKING_BYTES_PER_DAY = 400;

export function requireHeapForFit(panel: Panel, what: string): void {
  const [size, days] = [panel.assets.length, daysOf(panel)];
  const columns = (['returns', 'ranges'] as const).flatMap((kind) =>
    Object.values(panel[kind] ?? {}).map(
      (column) => BYTES_PER_DAY[kind][Number(column.includes(NaN))],
    ),
  );
  requireHeap(
    days * (sum(columns) + WORKING_BYTES_PER_DAY) +
      size * (BYTES_PER_ASSET + size * BYTES_PER_PAIR),
    `${what} of ${plural(size, 'asset')} over ${plural(days, 'day')}`,
    'Keep fewer assets or days',
  );
}

/** Gives a function after which a fit's dates and regressors are the same arrays as any equal ones before them. */
export function sharingColumns({ dates }: StoredPanel): (fit: Fit) => Fit {
  const known = new Map<string, unknown[]>();
  const once = <Column extends unknown[]>(column: Column): Column => {
    const key = [column.length, column[0], column[column.length >> 1], column.at(-1)].join();
    const other = known.get(key);
    if (other && isSameList(other, column)) return other as Column;
    known.set(key, column);
    return column;
  };
  if (dates) once(dates);
  return (fit) => {
    const { series } = fit;
    const variance = series.regressors?.variance;
    return {
      ...fit,
      series: {
        ...series,
        dates: series.dates && once(series.dates),
        ...(variance && {
          regressors: { ...series.regressors, variance: mapValues(variance, once) },
        }),
      },
    };
  };
}
