// From files to a panel: each asset is read as one series is, and then all are put on one calendar.
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { VolgridError, type Failure } from '../../errors.js';
import { badFile } from '../../io/cells/refusals.js';
import { checkPath, type Path } from '../../io/path.js';
import { failureOfAsset, readAssets, type AssetInFile } from '../../io/series/assets.js';
import { readPacked } from '../../io/series/read-aside.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { unpackSeries } from '../../io/series/unpack-series.js';
import { checkOptions, READ_OPTIONS, type ReadOptions } from '../../io/table/options.js';
import { filled } from '../../math/linear.js';
import { ascendingOrder, largest } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { plural, someOf } from '../../plural.js';
import { totalReturn, type Measure } from '../../risk/measure.js';
import { instantOf } from '../../series/calendar.js';
import { checkMeasure } from '../../series/check.js';
import type { Compounding } from '../../series/data.js';
import { checkChoice, checkKeys, checkText, describe, invalid, optional } from '../../validate.js';
import { ofAsset, warning } from '../../warnings.js';
import { daysWithoutPrice } from './gaps.js';
import { requireSize, type Panel } from './panel.js';

export interface PanelOptions extends Omit<ReadOptions, 'regressors'> {
  /** For a long file: the column that names the asset. It is found if the dates repeat. */
  by?: string;
  /** 'common' keeps only the dates that every asset has. By default no asset loses a day to another. */
  calendar?: 'all' | 'common';
  /** For files of returns, which do not say: 'percent', 'decimal' or 'points'. */
  units?: string;
  /** For files of returns: whether they are logarithms. */
  compounding?: Compounding;
}

/** Finding a date takes as long as this many plain values. */
const LOOKUP_COST = 5;

type Read = [asset: string, file: SeriesFile];

async function readEach(paths: readonly unknown[], options: ReadOptions): Promise<AssetInFile[]> {
  requireSize(paths.length, 0);
  const assets: AssetInFile[] = [];
  for (const path of paths.map(checkPath)) {
    const asset = basename(path).replace(/(\.(csv|tsv|txt|jsonl?|xlsx|parquet|gz|zip|zst))+$/i, '');
    assets.push({ asset, series: await readPacked(path, options).catch(failureOfAsset) });
  }
  return assets;
}

/** Daily closes carry their own market's hour, which must not keep them apart. */
function withPlainDates(files: Read[]): Read[] {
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

const datesOf = ({ dates, returns }: SeriesFile): string[] =>
  dates ?? filled(returns.length, String);

/** Each asset's returns between the dates that all have a price for. */
function onCommonDates(files: Read[]): Read[] {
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
        startDate: startDate && (dates[starts[0]] ?? startDate),
        dates: file.dates && ends.map((day) => dates[day]),
        ranges: ranges && ends.map((day) => ranges[day]),
      },
    ];
  });
}

function requireAlike(files: Read[]): void {
  const measureOf = ({ units, compounding, dates, returns }: SeriesFile): string =>
    `${compounding} returns in ${units ?? 'unknown units'}, ${dates ? 'with dates' : `${returns.length} of them without dates`}`;
  const [[name, first]] = files;
  const other = files.find(([, file]) => measureOf(file) !== measureOf(first));
  if (other)
    throw badFile(
      `${name} has ${measureOf(first)}, but ${other[0]} has ${measureOf(other[1])}. Give every asset in one form, such as prices with dates.`,
    );
}

async function aligned(
  files: Read[],
): Promise<Pick<Panel, 'assets' | 'dates' | 'returns' | 'ranges'>> {
  const seen = new Set<string>();
  const longest = largest(files.map(([, { returns }]) => returns.length));
  await eachInTurn(
    files,
    LOOKUP_COST * longest,
    ([, file]) => datesOf(file).map((date) => seen.add(date)).length,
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

/**
 * Reads many assets: from a long file, a wide one, or a list of files with one each. An asset that
 * cannot be read is named in `failures` and in a warning. All prices must be in one currency.
 *
 * @example
 * const panel = await readPanel('prices.csv', { by: 'asset' });
 */
export async function readPanel(
  source: Path | Uint8Array | readonly Path[],
  options: PanelOptions = {},
): Promise<Panel> {
  const own = ['by', 'calendar', 'units', 'compounding'] as const;
  const known = [...own, ...READ_OPTIONS.filter((name) => name !== 'regressors')];
  const {
    by,
    calendar = 'all',
    units,
    compounding,
    ...rest
  } = checkKeys('the options of readPanel', options, known);
  const reading = checkOptions(rest);
  const isCommon = checkChoice('calendar', calendar, ['all', 'common']) === 'common';
  const found = Array.isArray(source)
    ? await readEach(source, reading)
    : await readAssets(source instanceof Uint8Array ? source : checkPath(source), {
        ...reading,
        by: optional(by, (name) => checkText('by', name)),
      });
  const names = found.map(({ asset }) => asset);
  const twice = names.find((asset, k) => names.indexOf(asset) < k);
  if (twice !== undefined)
    throw badFile(`Two series are called ${describe(twice)}. Give each asset a name of its own.`);
  const files: Read[] = [];
  const failed: [string, Failure][] = [];
  for (const { asset, series } of found) {
    if ('code' in series) failed.push([asset, series]);
    else files.push([asset, await unpackSeries(series)]);
    await setImmediate();
  }
  if (found.length === 0) throw invalid('the source', 'a file, or a list of files', source);
  if (files.length === 0)
    throw new VolgridError(
      failed[0][1].code,
      `No asset could be read. ${failed[0][0]}: ${failed[0][1].message}`,
    );
  requireAlike(files);
  const [[, first]] = files;
  if (first.units !== null && (units ?? first.units) !== first.units)
    throw new VolgridError(
      'INVALID_OPTION',
      `The file gives returns in ${first.units}, so units ${describe(units)} cannot apply. Leave that out.`,
    );
  const measure = checkMeasure({
    units: units ?? first.units,
    compounding: compounding ?? first.compounding,
  });
  const dated = withPlainDates(files).map(([asset, file]): Read => [
    asset,
    { ...file, ...(measure as Pick<SeriesFile, keyof Measure>) },
  ]);
  const kept = isCommon ? onCommonDates(dated) : dated;
  const table = await aligned(kept);
  const warnings = [
    ...failed.flatMap(([asset, { message }]) =>
      ofAsset(asset, [
        warning('ASSET_LEFT_OUT', `It could not be read, so no book can hold it. ${message}`),
      ]),
    ),
    ...files.flatMap(([asset, file]) => ofAsset(asset, file.warnings)),
  ];
  const span = table.dates ? `, ${table.dates[0]} to ${table.dates[table.dates.length - 1]}` : '';
  const early = table.assets.filter((asset) => daysWithoutPrice(table.returns[asset]) > 0);
  const understood = `Read ${plural(files.length, 'asset')} (${someOf(table.assets)}) on ${plural(table.returns[table.assets[0]].length, isCommon ? 'common day' : 'day')}${span}.${early.length > 0 ? ` The prices of ${someOf(early)} end earlier.` : ''} All prices must be in one currency.`;
  return {
    ...table,
    ...measure,
    failures: Object.fromEntries(failed),
    notes: [understood, ...files.map(([asset, { notes }]) => `${asset}: ${notes[0]}`)],
    warnings,
    startDates: Object.fromEntries(
      kept.flatMap(([asset, { startDate }]) => (startDate ? [[asset, startDate]] : [])),
    ),
  };
}
