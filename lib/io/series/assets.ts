// The assets in one file: rows that an id tells apart, or a column for each.
import { toFailure, VolgridError, type ErrorCode, type Failure } from '../../errors.js';
import {
  CURRENCY_NAME,
  DATE,
  isAdjusted,
  isColumnWord,
  namesPrices,
  ownerOf,
  RETURN,
  wordsOf,
} from '../cells/names.js';
import { Allowance } from '../formats/allowance.js';
import {
  chooseColumn,
  distinguishingWords,
  nameOf,
  preferred,
  valueColumns,
} from '../table/columns.js';
import { idColumnOf, selectRows, splitBy } from '../table/ids.js';
import type { ReadOptions } from '../table/options.js';
import { readRows, sheetOf } from '../table/sheet.js';
import { sideBySide } from '../table/side-by-side.js';
import { findTable, type Table } from '../table/table.js';
import { findTimeline } from '../table/timeline.js';
import { defineReading, readAside } from './read-aside.js';
import { seriesOf, type PackedSeries } from './series.js';

export interface AssetInFile {
  asset: string;
  series: PackedSeries | Failure;
}

type AssetOptions = ReadOptions & { by?: string | undefined };

/** A fault in one asset's figures leaves the others. A file that is missing, or needs an option, does not. */
export function failureOfAsset(error: unknown): Failure {
  const own: ErrorCode[] = ['BAD_FILE', 'AMBIGUOUS_FILE', 'SERIES_TOO_SHORT'];
  if (error instanceof VolgridError && own.includes(error.code)) return toFailure(error);
  throw error;
}

function attempt(asset: string, read: () => PackedSeries): AssetInFile {
  try {
    return { asset, series: read() };
  } catch (error) {
    return { asset, series: failureOfAsset(error) };
  }
}

/** The closes if the file has other figures for each asset too, or else every column. */
function assetColumns(table: Table, { column: wanted, input }: ReadOptions): number[] {
  const all = valueColumns(table);
  if (wanted !== undefined) {
    const words = distinguishingWords(table, all);
    const named = all.filter((_, k) => words[k] === wordsOf(String(wanted)));
    return named.length > 0 ? named : [chooseColumn(table, wanted, input)];
  }
  if (all.length === 0) return [chooseColumn(table, undefined, input)];
  const closes = preferred(table, all, input);
  // A ticker such as NAV or LOW can sound like a price, so it takes more than that to leave columns out.
  const words = distinguishingWords(table, all);
  const isNamed = (own: string): boolean => namesPrices(own) || isAdjusted(own) || RETURN.test(own);
  const areNamed = closes.every((column) => isNamed(words[all.indexOf(column)]));
  return areNamed && (closes.length > 1 || words.filter(isColumnWord).length > all.length / 2)
    ? closes
    : all;
}

/** From the header that tells the columns apart, less words such as Close if all have them. */
function assetNames(table: Table, columns: number[]): string[] {
  const rows = table.headers.map((row) => columns.map((column) => row[column] ?? ''));
  const names =
    rows.findLast(
      (row, k) =>
        !row.includes('') &&
        !CURRENCY_NAME.test(wordsOf(table.headers[k][0])) &&
        new Set(row).size === row.length &&
        (row.length > 1 || !isColumnWord(wordsOf(row[0]))),
    ) ?? columns.map((column) => nameOf(table, column) || String(column + 1));
  // A data frame's two levels of names are saved as ('Close', 'KO').
  const bare = names.map((name) =>
    name
      .replace(/^\('(.*)', '(.*)'\)$/, '$1 $2')
      .replace(/[\s._]*(adj(usted)?[\s._]*close|close|adjusted)[\s._]*/i, ''),
  );
  return bare.every((name, k) => name !== '' && name !== names[k]) ? bare : names;
}

/** Its name may stand over its prices or over its dates. */
function assetOfItsOwn(table: Table, place: number, options: ReadOptions): AssetInFile {
  const column = chooseColumn(table, options.column, options.input);
  const names = [...assetNames(table, [column]), ...table.headers.flat()];
  const asset = names.find(
    (name) =>
      /\p{L}/u.test(name) &&
      ownerOf(wordsOf(name).replace(/^px /, '')) &&
      !DATE.test(wordsOf(name)),
  );
  return attempt(asset ?? String(place + 1), () => seriesOf(sheetOf(table, options), column));
}

async function readHere(
  source: string | Uint8Array,
  { by, ...options }: AssetOptions,
  allowance?: Allowance,
): Promise<AssetInFile[]> {
  const all = await readRows(source, options, allowance);
  const apart = by === undefined && !options.where ? sideBySide(all) : undefined;
  if (apart) return apart.map((rows, k) => assetOfItsOwn(findTable(rows), k, options));
  const whole = selectRows(findTable(all), options.where);
  const id = by ?? idColumnOf(whole, findTimeline(whole, options.dateOrder).repeats)?.name;
  if (id === undefined) {
    const columns = assetColumns(whole, options);
    // Among several, no column is a guess that its name could cast doubt on.
    const sheet = sheetOf(
      whole,
      columns.length > 1 ? { ...options, column: columns[0] + 1 } : options,
    );
    return assetNames(whole, columns).map((asset, k) =>
      attempt(asset, () => seriesOf(sheet, columns[k])),
    );
  }
  const column = chooseColumn(whole, options.column, options.input);
  return splitBy(whole, id).map(([asset, table]) =>
    attempt(asset, () => seriesOf(sheetOf(table, options), column)),
  );
}

export const assetsTask = defineReading('dist/io/series/assets.js', 'assetsTask', readHere);

export const readAssets = (
  source: string | Uint8Array,
  options: AssetOptions,
): Promise<AssetInFile[]> => readAside(assetsTask, readHere, source, options);
