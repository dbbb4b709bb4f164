// A file of many series: a column for each, or rows that an id tells apart, or both.
import { chooseColumn, nameOf, valueColumns } from '../table/columns.js';
import { splitBy } from '../table/ids.js';
import { checkOptions, type ReadOptions } from '../table/options.js';
import { readTable, sheetOf, type Sheet } from '../table/sheet.js';
import type { SeriesFile } from './series-file.js';
import { seriesOf } from './series.js';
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

export async function seriesIn(
  source: string | Uint8Array,
  given: ReadOptions,
  { by, allColumns }: Division,
): Promise<SeriesInFile[]> {
  const options = checkOptions(given);
  const whole = await readTable(source, options);
  const parts = by === undefined ? [[undefined, whole] as const] : splitBy(whole, by);
  const wide = allColumns ? valueColumns(whole) : [];
  const columns = wide.length > 0 ? wide : [chooseColumn(whole, options.column, options.input)];
  return parts.flatMap(([id, table]) => {
    let sheet: Sheet | undefined;
    return columns.map((column) => ({
      name: nameOf(table, column) || String(column + 1),
      column,
      id,
      read: async () => unpackSeries(seriesOf((sheet ??= sheetOf(table, options)), column)),
    }));
  });
}
