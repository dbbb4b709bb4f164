import { checkPath, type Path } from '../path.js';
import { checkOptions, type ReadOptions } from '../table/options.js';
import { readPacked } from './read-aside.js';
import type { SeriesFile } from './series-file.js';
import { unpackSeries } from './unpack-series.js';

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
