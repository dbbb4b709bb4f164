// Puts the assets' series on one calendar.
import { VolgridError } from '../../errors.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { filled } from '../../math/linear.js';
import { ascendingOrder, largest } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { priceBefore, totalReturn } from '../../risk/measure.js';
import { calendarOf, DAY, instantOf } from '../../series/calendar.js';
import type { Read } from './files.js';
import { requireSize, type Panel } from './panel.js';

/** Finding a date takes as long as this many plain values. */
const LOOKUP_COST = 5;

/** Daily closes carry their own market's hour, which must not keep them apart. */
export function withPlainDates(files: Read[]): Read[] {
  const cut = files.map(([asset, file]): Read => [
    asset,
    file.dates?.[0].includes('T')
      ? {
          ...file,
          dates: file.dates.map((date) => date.slice(0, 10)),
          startDate: file.startDate?.slice(0, 10) ?? null,
        }
      : file,
  ]);
  return cut.every(
    ([, { dates }], k) => dates === files[k][1].dates || new Set(dates).size === dates?.length,
  )
    ? cut
    : files;
}

/** Markets end a month or a week on different days. Each period takes the latest of its dates. */
export function onSharedPeriods(files: Read[]): Read[] {
  const periods = new Set(
    files.map(([, { dates }]) => calendarOf(dates?.slice(-30) ?? null).period),
  );
  const [period] = periods;
  if (periods.size > 1 || !period || period === 'day' || period === 'intraday') return files;
  // Weeks start on a Monday.
  const keyOf = (date: string): string =>
    period === 'week' ? String(Math.floor((instantOf(date) / DAY + 3) / 7)) : date.slice(0, 7);
  if (files.some(([, { dates }]) => new Set(dates?.map(keyOf)).size !== dates?.length))
    return files;
  const all = files.flatMap(([, { dates, startDate }]) => [
    ...(startDate ? [startDate] : []),
    ...(dates ?? []),
  ]);
  const latest = new Map(all.sort().map((date) => [keyOf(date), date]));
  const shared = (date: string): string => latest.get(keyOf(date)) ?? date;
  return files.map(([asset, file]) => [
    asset,
    {
      ...file,
      dates: file.dates?.map(shared) ?? null,
      startDate: file.startDate && shared(file.startDate),
    },
  ]);
}

const datesOf = ({ dates, returns }: SeriesFile): string[] =>
  dates ?? filled(returns.length, String);

/** Each asset's returns between the dates that all have a price for. */
export function onCommonDates(files: Read[]): Read[] {
  const counts = new Map<string, number>();
  for (const [, file] of files) {
    const priced = [
      file.startDate ?? '',
      ...datesOf(file).filter((_, day) => !Number.isNaN(file.returns[day])),
    ];
    for (const date of priced) counts.set(date, (counts.get(date) ?? 0) + 1);
  }
  const isCommon = (date: string): boolean => counts.get(date) === files.length;
  return files.map(([asset, file]) => {
    const dates = datesOf(file);
    const ends = [...dates.keys()].filter((day) => isCommon(dates[day]));
    const starts = [-1, ...ends];
    if (!isCommon(file.startDate ?? '')) [starts, ends].forEach((days) => days.shift());
    if (ends.length === 0)
      throw new VolgridError(
        'SERIES_TOO_SHORT',
        "The assets share no two dates. Leave out calendar: 'common' (--calendar), or the assets with short histories.",
      );
    const returns = ends.map((end, k) =>
      end === starts[k] + 1
        ? file.returns[end]
        : totalReturn(
            file.returns.slice(starts[k] + 1, end + 1).filter((y) => !Number.isNaN(y)),
            file,
          ),
    );
    const { ranges, startDate } = file;
    return [
      asset,
      {
        ...file,
        returns,
        quote: {
          ...file.quote,
          lastPrice:
            file.quote.lastPrice &&
            priceBefore(file.quote.lastPrice, file.returns, ends[ends.length - 1] + 1, file),
        },
        startDate: startDate && (dates[starts[0]] ?? startDate),
        dates: file.dates && ends.map((day) => dates[day]),
        ranges: ranges && ends.map((day) => ranges[day]),
      },
    ];
  });
}

export async function aligned(
  files: Read[],
): Promise<Pick<Panel, 'assets' | 'dates' | 'returns' | 'ranges'>> {
  const seen = new Set<string>();
  const longest = largest(files.map(([, { returns }]) => returns.length));
  const calendars = [...new Set(files.map(([, file]) => datesOf(file)))];
  await eachInTurn(
    calendars,
    LOOKUP_COST * longest,
    (own) => own.map((date) => seen.add(date)).length,
  );
  requireSize(files.length, seen.size);
  const isDated = files[0][1].dates !== null;
  const unsorted = [...seen];
  const dates = isDated
    ? ascendingOrder(unsorted.map(instantOf)).map((k) => unsorted[k])
    : unsorted;
  const rowOf = new Map(dates.map((date, row) => [date, row]));
  const tableOf = async (kind: 'returns' | 'ranges'): Promise<Panel['returns']> =>
    Object.fromEntries(
      await eachInTurn(
        files.filter(([, file]) => file[kind]),
        LOOKUP_COST * longest,
        ([asset, file]) => {
          if (file[kind]?.length === dates.length)
            return [asset, new Float64Array(file[kind])] as const;
          const column = new Float64Array(dates.length).fill(NaN);
          datesOf(file).forEach(
            (date, day) => (column[rowOf.get(date) ?? 0] = file[kind]?.[day] ?? NaN),
          );
          return [asset, column] as const;
        },
      ),
    );
  return {
    assets: files.map(([asset]) => asset),
    dates: isDated ? dates : null,
    returns: await tableOf('returns'),
    ranges: files.some(([, { ranges }]) => ranges) ? await tableOf('ranges') : null,
  };
}
