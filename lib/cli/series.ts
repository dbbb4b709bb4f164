// From a file as it was read to the series that a command works on.
import type { SeriesFile } from '../io/series/series-file.js';
import { mapValues } from '../math/linear.js';
import { instantOf } from '../series/calendar.js';
import type { SeriesOptions } from '../series/data.js';
import { nestRegressors, regressorEntries } from '../series/regressors.js';
import { invalid } from '../validate.js';
import { usageError, type Flags } from './flags.js';

type FileColumns = Pick<SeriesFile, 'returns' | 'dates' | 'ranges' | 'regressors'>;

function sliceFile(
  { returns, dates, ranges, regressors }: FileColumns,
  from: number,
  to?: number,
): FileColumns {
  const cut = (columns: Record<string, number[]> = {}) =>
    mapValues(columns, (column) => column.slice(from, to));
  return {
    returns: returns.slice(from, to),
    dates: dates?.slice(from, to) ?? null,
    ranges: ranges?.slice(from, to) ?? null,
    regressors: regressors && { mean: cut(regressors.mean), variance: cut(regressors.variance) },
  };
}

/** How many of the dates --until keeps. */
export function endAt(dates: readonly string[] | null, until: string): number {
  if (!dates) throw usageError('--until needs a file with dates.');
  if (Number.isNaN(instantOf(until))) throw invalid('--until', 'a date such as 2024-01-31', until);
  const end = dates.findLastIndex((date) => date.slice(0, until.length) <= until) + 1;
  if (end === 0) throw usageError(`The file starts on ${dates[0]}, after --until ${until}.`);
  return end;
}

function upTo(file: SeriesFile, until: string): SeriesFile {
  const end = endAt(file.dates, until);
  const next = regressorEntries(file.nextRegressors).map(([name]) => name);
  const columns = new Map(regressorEntries(file.regressors) as [string, number[]][]);
  return {
    ...file,
    ...sliceFile(file, 0, end),
    ...(end < file.returns.length && {
      nextRegressors: nestRegressors(
        Object.fromEntries(
          next.map((name) => [name, columns.get(name)?.slice(end, end + 1) ?? []]),
        ),
      ),
    }),
    notes: [`${file.notes[0]} Only the ${end} up to ${file.dates?.[end - 1] ?? until} are used.`],
  };
}

/** The file cut to --until, and the options that describe it. */
export function seriesFrom(
  read: SeriesFile,
  flags: Flags,
): { file: SeriesFile; options: SeriesOptions } {
  const file = flags.until === undefined ? read : upTo(read, flags.until);
  const { dates, ranges, regressors } = file;
  const { y0, periodsPerYear, units = file.units, compounding = file.compounding } = flags;
  if (file.units !== null && units !== file.units) {
    throw usageError(
      `The file gives returns in ${file.units}, so --units ${units} cannot apply. Leave it out.`,
    );
  }
  return { file, options: { y0, dates, units, compounding, periodsPerYear, ranges, regressors } };
}
