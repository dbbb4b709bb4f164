// From the reader's typed arrays to plain ones.
import { setImmediate } from 'node:timers/promises';
import { isSameList } from '../../math/linear.js';
import { requireHeapForDays } from '../../native/heap.js';
import { nestRegressors } from '../../series/regressors.js';
import { spellerOf, type Moments } from '../table/moments.js';
import type { SeriesFile } from './series-file.js';
import type { PackedSeries } from './series.js';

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

/** What the assets of one panel have spelt so far, since they have nearly the same dates. */
export class SharedDates {
  private last?: [Moments, string[]];
  private readonly spelt = [new Map<number, string>(), new Map<number, string>()];

  async datesOf(moments: Moments): Promise<string[]> {
    const [known, same] = this.last ?? [];
    if (
      same &&
      known?.isIntraday === moments.isIntraday &&
      isSameList(known.instants, moments.instants)
    )
      return same;
    const spelt = this.spelt[Number(moments.isIntraday)];
    const spell = spellerOf(moments);
    const dates = await datesOf(moments, (day) => {
      const date = spelt.get(moments.instants[day]) ?? spell(day);
      spelt.set(moments.instants[day], date);
      return date;
    });
    this.last = [moments, dates];
    return dates;
  }
}

async function datesOf(moments: Moments, spell = spellerOf(moments)): Promise<string[]> {
  const dates = new Array<string>(moments.instants.length);
  for (let day = 0; day < dates.length; day++) {
    dates[day] = spell(day);
    if ((day + 1) % DAYS_PER_TURN === 0) await setImmediate();
  }
  return dates;
}

/** It gives the event loop turns as it goes. */
export async function unpackSeries(
  { returns, moments, ranges, columns, next, ...rest }: PackedSeries,
  shared?: SharedDates,
): Promise<SeriesFile> {
  const { length } = returns;
  requireHeapForDays(
    length,
    (moments ? BYTES_PER_DATE : 0) + BYTES_PER_NUMBER * (2 + columns.size),
  );
  const regressors: [string, number[]][] = [];
  for (const [name, values] of columns) regressors.push([name, await listOf(values)]);
  return {
    returns: await listOf(returns),
    dates: moments && (await (shared?.datesOf(moments) ?? datesOf(moments))),
    units: rest.units,
    notes: rest.notes,
    warnings: rest.warnings,
    ranges: ranges && (await listOf(ranges)),
    compounding: rest.compounding,
    startDate: rest.startDate,
    ...(rest.dateOrder && { dateOrder: rest.dateOrder }),
    ...(columns.size > 0 && {
      regressors: nestRegressors(Object.fromEntries(regressors)),
      nextRegressors: nestRegressors(Object.fromEntries(next)),
    }),
  };
}
