import { VolgridError, type Warning } from '../errors.js';
import type { Compounding } from '../model/data.js';
import type { Regressors } from '../model/regressors.js';
import type { Path } from './files.js';
import { changeOf, rangesOf } from './reader/bars.js';
import { filledWidth } from './reader/cells.js';
import { decodePrices, decodeReturns } from './reader/codes.js';
import { chooseColumn, labelOf, nameOf } from './reader/columns.js';
import { findKind } from './reader/kind.js';
import { CRSP_PRICE, NO_CLOSE, VOLUME, wordsOf } from './reader/names.js';
import type { ReadOptions } from './reader/options.js';
import { badFile } from './reader/refusals.js';
import { hasLagged, regressorsOf } from './reader/regressor-columns.js';
import { placeOf, plural, readSheet, valuesOf, type Sheet } from './reader/sheet.js';
import { splitWarning } from './reader/splits.js';
import type { Table } from './reader/table.js';
import { gapWarning } from './reader/timeline.js';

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

/** With a cell gone, the value that was read may belong to the next column, or be cut short. */
function shortRowWarning(
  { rows, rowNumbers, width }: Table,
  column: number,
  values: number[],
): Warning[] {
  // Cells that are empty in every row may be left off, so long as the value is not the last one.
  const used = rows.reduce((most, row) => Math.max(most, filledWidth(row)), column + 2);
  const short = rows.flatMap((row, index) =>
    row.length < Math.min(width, used) && !Number.isNaN(values[index]) ? [index] : [],
  );
  if (short.length === 0) return [];
  const cause = `Row ${rowNumbers[short[0]]} has ${rows[short[0]].length} cells where most have ${width}`;
  if (short[0] === rows.length - 1)
    throw badFile(`${cause}, so the file may be cut short. Fetch it again, or remove that row.`);
  const message = `${cause} (${plural(short.length, 'such row')} in all). Unless the cells left out are the last ones, values were read from the wrong column: mark each gap with NA.`;
  return [{ code: 'CHECK_FILE', message }];
}

function undatedWarning({ undated }: Table): Warning[] {
  const message = `Row ${undated[0]} has a spreadsheet's error for its date, so it was dropped (${plural(undated.length, 'such row')} in all). Type the date in to keep it.`;
  return undated.length > 0 ? [{ code: 'CHECK_FILE', message }] : [];
}

export function seriesOf(sheet: Sheet, column: number): SeriesFile {
  const { table, timeline, options } = sheet;
  const [name, label] = [nameOf(table, column), labelOf(table, column)];
  if (column > table.ownDatesFrom) {
    throw badFile(
      `The ${label} has dates of its own, in column ${table.ownDatesFrom + 1}. Copy the two to a file of their own, or line all the series up on one column of dates.`,
    );
  }
  const { values, inPercent } = valuesOf(sheet, column);
  let present = timeline.order.filter((row) => !Number.isNaN(values[row]));
  if (present.length < 2) {
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `The ${label} has ${plural(present.length, 'number')}. Choose another column, or a longer file.`,
    );
  }
  const kind =
    options.input ??
    findKind(
      // CRSP marks a midpoint by its sign, and a thin stock has many.
      present.map((row) => (CRSP_PRICE.test(wordsOf(name)) ? Math.abs(values[row]) : values[row])),
      name,
      label,
      inPercent,
    );
  const warnings = [
    ...timeline.warnings,
    ...shortRowWarning(table, column, values),
    ...undatedWarning(table),
  ];
  const decoded =
    kind === 'differences'
      ? []
      : kind === 'prices'
        ? decodePrices(sheet, column, values, present)
        : decodeReturns(values, present);
  if (decoded.length > 0) present = present.filter((row) => !Number.isNaN(values[row]));
  let rows: number[];
  let returns: number[];
  const fromPrices = kind !== 'returns';
  if (fromPrices) {
    const bad = kind === 'prices' ? present.find((row) => values[row] <= 0) : undefined;
    if (bad !== undefined) {
      throw badFile(
        `The price ${values[bad]} ${placeOf(sheet, bad)}, is not positive, so it has no log return. If it is a mistake, correct it or leave it empty. For prices that can be negative, set the input option (--input) to "differences".`,
      );
    }
    rows = present.slice(1);
    returns = rows.map((row, k) =>
      changeOf(values[present[k]], values[row], kind === 'differences'),
    );
    warnings.push(...gapWarning(timeline, present));
    if (kind === 'prices') warnings.push(...splitWarning(sheet, column, rows, returns));
  } else {
    rows = timeline.order.slice(
      timeline.order.indexOf(present[0]),
      timeline.order.indexOf(present[present.length - 1]) + 1,
    );
    if (hasLagged(options) && rows[0] === timeline.order[0]) rows = rows.slice(1);
    returns = rows.map((row) => values[row] + 0);
  }
  if (
    options.column === undefined &&
    [VOLUME, NO_CLOSE].some((words) => words.test(wordsOf(name)))
  ) {
    warnings.push({
      code: 'CHECK_FILE',
      message: `The only numbers are in ${label}, which does not sound like a close. Check that the file has the closing prices.`,
    });
  }

  const units = kind === 'differences' ? 'points' : fromPrices || inPercent ? 'percent' : null;
  const ranged = rangesOf(sheet, column, rows, units ? undefined : returns);
  const before = fromPrices ? present[0] : timeline.order[timeline.order.indexOf(rows[0]) - 1];
  const { remarks, ...regressors } = regressorsOf(sheet, column, [before, ...rows]);
  warnings.push(...ranged.warnings);

  const { labels } = timeline;
  const dates = labels && rows.map((row) => labels[row]);
  const kept = fromPrices ? present.length : rows.length;
  const understood = [
    fromPrices
      ? `Read ${label} as prices: ${kind === 'prices' ? `${plural(returns.length, 'log return')} in percent` : `${plural(returns.length, 'difference')} in points`}`
      : `Read ${label} as returns: ${returns.length}, in ${inPercent ? 'percent' : "the file's own units"}`,
    ...(dates ? [`${dates[0]} to ${dates[dates.length - 1]}`] : []),
    ...timeline.remarks,
    ...Object.entries(options.where ?? {}).map(([key, value]) => `only where ${key} is ${value}`),
    ...decoded,
    `${plural(timeline.order.length - kept, 'row')} dropped for no value`,
    ...(timeline.repeats.length > 0
      ? [`${plural(timeline.repeats.length, 'repeated row')} dropped`]
      : []),
    ...(table.undated.length > 0
      ? [`${plural(table.undated.length, 'row')} dropped for no date`]
      : []),
    ...(kept > present.length ? [`${kept - present.length} kept as missing`] : []),
    ...(table.skipped > 0 ? [`${plural(table.skipped, 'row')} of other text skipped`] : []),
    ...ranged.remarks,
    ...remarks,
  ];
  const notes = [`${understood.join('; ')}.`, ...warnings.map(({ message }) => message)];
  return {
    returns,
    dates,
    units,
    notes,
    warnings,
    ranges: ranged.ranges,
    compounding: !fromPrices && inPercent ? 'simple' : 'log',
    startDate: fromPrices ? (labels?.[before] ?? null) : null,
    ...regressors,
  };
}

/**
 * Reads prices or returns from a CSV, JSON, Excel or Parquet file, packed or not, or from its bytes. It refuses a file with more
 * than one reading, naming the option that settles it.
 *
 * @example
 * const { returns, dates, notes } = await readSeries('prices.csv', { column: 'Close' });
 */
export async function readSeries(
  source: Path | Uint8Array,
  options: ReadOptions = {},
): Promise<SeriesFile> {
  const sheet = await readSheet(source, options);
  return seriesOf(sheet, chooseColumn(sheet.table, sheet.options.column, sheet.options.input));
}
