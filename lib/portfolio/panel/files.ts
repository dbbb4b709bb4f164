// The series in a file, in a list of files, or in a folder.
import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fromFailure, type Failure } from '../../errors.js';
import { badFile } from '../../io/cells/refusals.js';
import { fileError, isFolder } from '../../io/files.js';
import { checkPath, type Path } from '../../io/path.js';
import { failureOfAsset, readAssets, type AssetInFile } from '../../io/series/assets.js';
import type { Quote } from '../../io/series/quote.js';
import { readPacked } from '../../io/series/read-aside.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { SharedDates, unpackSeries } from '../../io/series/unpack-series.js';
import type { ReadOptions } from '../../io/table/options.js';
import { largest, sum } from '../../math/statistics.js';
import { requireHeap } from '../../native/heap.js';
import { plural } from '../../plural.js';
import { describe, invalid } from '../../validate.js';
import { requireSize } from './panel.js';

export type Source = Path | Uint8Array | readonly Path[];
export type Read = [asset: string, file: SeriesFile & { quote: Quote }];

const EXTENSIONS = /(\.(csv|tsv|txt|jsonl?|xlsx|parquet|gz|zip|zst))+$/i;

/** A return, a range and a date, and their copies in another currency. */
const BYTES_PER_VALUE = 48;

export const nameOfFile = (path: string): string => basename(path).replace(EXTENSIONS, '');

async function filesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw fileError('read', folder, error);
  });
  // A spreadsheet that is open has a hidden twin.
  const files = names.filter((name) => EXTENSIONS.test(name) && !/^(\.|~\$)/.test(name)).sort();
  if (files.length === 0)
    throw badFile(`The folder ${folder} has no file of prices, such as KO.csv. Check the path.`);
  return files.map((name) => join(folder, name));
}

async function assetsIn(
  source: unknown,
  { by, ...options }: ReadOptions & { by?: string },
): Promise<AssetInFile[]> {
  if (source instanceof Uint8Array) return readAssets(source, { ...options, by });
  if (!Array.isArray(source) && !isFolder(checkPath(source)))
    return readAssets(checkPath(source), { ...options, by });
  const paths = Array.isArray(source) ? source.map(checkPath) : await filesIn(checkPath(source));
  if (paths.length === 0) throw invalid('the source', 'a file, or a list of files', source);
  requireSize(paths.length, 0);
  const assets: AssetInFile[] = [];
  for (const path of paths)
    assets.push({
      asset: nameOfFile(path),
      series: await readPacked(path, options, paths.length).catch(failureOfAsset),
    });
  return assets;
}

/** At least one of them is read, or it throws. */
export async function readFiles(
  source: unknown,
  options: ReadOptions & { by?: string },
): Promise<{ files: Read[]; failed: [string, Failure][] }> {
  const found = await assetsIn(source, options);
  const names = found.map(({ asset }) => asset);
  const twice = names.find((asset, k) => names.indexOf(asset) < k);
  if (twice !== undefined)
    throw badFile(`Two series are called ${describe(twice)}. Give each asset a name of its own.`);
  const lengths = found.map(({ series }) => ('code' in series ? 0 : series.returns.length));
  requireSize(found.length, largest(lengths));
  requireHeap(
    BYTES_PER_VALUE * sum(lengths),
    `Reading ${plural(found.length, 'asset')}`,
    'Keep fewer assets or days',
  );
  const shared = new SharedDates();
  const files: Read[] = [];
  const failed: [string, Failure][] = [];
  for (const { asset, series } of found) {
    if ('code' in series) failed.push([asset, series]);
    else files.push([asset, { ...(await unpackSeries(series, shared)), quote: series.quote }]);
    await setImmediate();
  }
  if (files.length > 0) return { files, failed };
  throw fromFailure(
    failed[0][1],
    `No asset could be read. ${failed[0][0]}: ${failed[0][1].message}`,
  );
}
