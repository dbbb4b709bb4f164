import { setImmediate } from 'node:timers/promises';
import type { Warning } from '../errors.js';
import type { Compounding } from '../model/data.js';
import { nestRegressors, type Regressors } from '../model/regressors.js';
import { requireHeapForDays } from '../native/heap.js';
import { checkPath, type Path } from './files.js';
import { readPacked } from './read-aside.js';
import { spellerOf, type Moments } from './reader/moments.js';
import { checkOptions, type ReadOptions } from './reader/options.js';
import type { PackedSeries } from './reader/series.js';

export interface SeriesFile {
  /** Oldest first. From prices, 100 log(price / previous price). NaN is a missing return. */
  returns: number[];
  /** ISO strings, one for each return. Null if the file has no dates. */
  dates: string[] | null;
  /** 'points' for differences. Null if they are not known: the returns are as the file had them. */
  units: 'percent' | 'points' | null;
  /** The first says what was understood; the rest repeat the warnings. */
  notes: string[];
  warnings: Warning[];
  /** 100 log(high / low) on each return's day, NaN where unknown. Null if the file has none. */
  ranges: number[] | null;
  /** 'simple' for returns that the file writes with a % sign. */
  compounding: Compounding;
  /** The date of the price from which the first return is measured, if the file has prices. */
  startDate: string | null;
  /** If any were asked for: a value for each return, and the lagged ones' for the day after. */
  regressors?: Regressors<number[]>;
  nextRegressors?: Regressors<number[]>;
}

const BYTES_PER_NUMBER = 12;
const BYTES_PER_DATE = 52;

const DAYS_PER_TURN = 4096;

// Two loops, not one with a callback: V8 would then box every number.
async function listOf(values: Float64Array): Promise<number[]> {
  const list = new Array<number>(values.length);
  for (let day = 0; day < values.length; day++) {
    list[day] = values[day];
    if ((day + 1) % DAYS_PER_TURN === 0) await setImmediate();
  }
  return list;
}

async function datesOf(moments: Moments): Promise<string[]> {
  const spell = spellerOf(moments);
  const dates = new Array<string>(moments.instants.length);
  for (let day = 0; day < dates.length; day++) {
    dates[day] = spell(day);
    if ((day + 1) % DAYS_PER_TURN === 0) await setImmediate();
  }
  return dates;
}

/** Turns it into plain arrays, with turns of the event loop in between. */
export async function unpackSeries({
  returns,
  moments,
  ranges,
  columns,
  next,
  ...rest
}: PackedSeries): Promise<SeriesFile> {
  const { length } = returns;
  requireHeapForDays(
    length,
    (moments ? BYTES_PER_DATE : 0) + BYTES_PER_NUMBER * (2 + columns.size),
  );
  const regressors: [string, number[]][] = [];
  for (const [name, values] of columns) regressors.push([name, await listOf(values)]);
  return {
    returns: await listOf(returns),
    dates: moments && (await datesOf(moments)),
    units: rest.units,
    notes: rest.notes,
    warnings: rest.warnings,
    ranges: ranges && (await listOf(ranges)),
    compounding: rest.compounding,
    startDate: rest.startDate,
    ...(columns.size > 0 && {
      regressors: nestRegressors(Object.fromEntries(regressors)),
      nextRegressors: nestRegressors(Object.fromEntries(next)),
    }),
  };
}

/**
 * Reads prices or returns from a CSV, JSON, Excel or Parquet file, packed or not, or from its
 * bytes. It refuses a file with more than one reading, naming the option that settles it.
 *
 * @example
 * const { returns, dates, notes } = await readSeries('prices.csv', { column: 'Close' });
 */
export async function readSeries(
  source: Path | Uint8Array,
  options: ReadOptions = {},
): Promise<SeriesFile> {
  const checked = checkOptions(options);
  return unpackSeries(
    await readPacked(source instanceof Uint8Array ? source : checkPath(source), checked),
  );
}
