// A file of many series: a column for each, or rows that an id tells apart, or both.
import { fromFailure, toFailure, type Failure } from '../../errors.js';
import { Allowance } from '../formats/allowance.js';
import { chooseColumn, nameOf, valueColumns } from '../table/columns.js';
import { splitBy } from '../table/ids.js';
import { checkOptions, type ReadOptions } from '../table/options.js';
import { readTable, sheetOf, type Sheet } from '../table/sheet.js';
import { defineReading, readAside } from './read-aside.js';
import type { SeriesFile } from './series-file.js';
import { seriesOf, type PackedSeries } from './series.js';
import { unpackSeries } from './unpack-series.js';

export interface SeriesInFile {
  /** The column's name, or else its number. */
  name: string;
  /** The column's place, from 0. */
  column: number;
  id: string | undefined;
  /** Reads it, or throws what is wrong with this series alone. */
  read: () => Promise<SeriesFile>;
}

interface Division {
  /** The column of ids. */
  by?: string;
  allColumns?: boolean;
}

type Packed = Omit<SeriesInFile, 'read'> & { series: PackedSeries | Failure };

async function readHere(
  source: string | Uint8Array,
  { by, allColumns, ...options }: ReadOptions & Division,
  allowance?: Allowance,
): Promise<Packed[]> {
  const whole = await readTable(source, options, allowance);
  const parts = by === undefined ? [[undefined, whole] as const] : splitBy(whole, by);
  const wide = allColumns ? valueColumns(whole) : [];
  const columns = wide.length > 0 ? wide : [chooseColumn(whole, options.column, options.input)];
  return parts.flatMap(([id, table]) => {
    let sheet: Sheet | undefined;
    return columns.map((column) => {
      const labels = { name: nameOf(table, column) || String(column + 1), column, id };
      try {
        return { ...labels, series: seriesOf((sheet ??= sheetOf(table, options)), column) };
      } catch (error) {
        return { ...labels, series: toFailure(error) };
      }
    });
  });
}

export const manyTask = defineReading('dist/io/series/many.js', 'manyTask', readHere);

/** `files` is how many the caller has to read. */
export async function seriesIn(
  source: string | Uint8Array,
  given: ReadOptions,
  { by, allColumns }: Division,
  files = 1,
): Promise<SeriesInFile[]> {
  const found = await readAside(
    manyTask,
    readHere,
    source,
    { ...checkOptions(given), by, allColumns },
    files,
  );
  return found.map(({ series, ...labels }) => ({
    ...labels,
    read: () => ('code' in series ? Promise.reject(fromFailure(series)) : unpackSeries(series)),
  }));
}
