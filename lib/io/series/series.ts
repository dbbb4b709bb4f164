// One column of a sheet as a series, with an account of what was understood.
import { VolgridError } from '../../errors.js';
import { numbersOf } from '../../math/linear.js';
import { plural } from '../../plural.js';
import type { Compounding } from '../../series/data.js';
import { judgedByAge, LONG_AGO, warning, type Warning } from '../../warnings.js';
import type { DateOrder } from '../cells/dates.js';
import { keep, valuesAt, type Indices } from '../cells/indices.js';
import { CRSP_PRICE, NO_CLOSE, VOLUME, wordsOf } from '../cells/names.js';
import { badFile } from '../cells/refusals.js';
import { labelOf, nameOf } from '../table/columns.js';
import type { Moments } from '../table/moments.js';
import { dayOf, placeOf, valuesOf, type Sheet } from '../table/sheet.js';
import { gapWarning } from '../table/timeline.js';
import { changeOf, rangesOf } from './bars.js';
import { decodePrices, decodeReturns, dropClosedDays } from './codes.js';
import { findKind } from './kind.js';
import {
  cutPriceWarning,
  endsEarlyWarning,
  outsideBarWarning,
  yieldWarning,
} from './price-checks.js';
import { quoteOf, type Quote } from './quote.js';
import { hasLagged, regressorsOf } from './regressor-columns.js';
import { rowWarnings } from './row-checks.js';
import { splitWarning } from './splits.js';

/** A series in typed arrays, which cross between threads quickly. The maps have the regressors. */
export interface PackedSeries {
  returns: Float64Array;
  moments: Moments | null;
  ranges: Float64Array | null;
  columns: Map<string, Float64Array>;
  next: Map<string, number[]>;
  units: 'percent' | 'points' | null;
  notes: string[];
  warnings: Warning[];
  compounding: Compounding;
  startDate: string | null;
  dateOrder: DateOrder | undefined;
  quote: Quote;
}

export function seriesOf(sheet: Sheet, column: number): PackedSeries {
  const { table, timeline, options } = sheet;
  const [name, label] = [nameOf(table, column), labelOf(table, column)];
  if (column > table.ownDatesFrom) {
    throw badFile(
      `The ${label} has dates of its own, in column ${table.ownDatesFrom + 1}. Copy the two to a file of their own, or line all the series up on one column of dates.`,
    );
  }
  const { values, inPercent } = valuesOf(sheet, column);
  let present = keep(timeline.order, (row) => !Number.isNaN(values[row]));
  if (present.length < 2) {
    throw new VolgridError(
      'SERIES_TOO_SHORT',
      `The ${label} has ${plural(present.length, 'number')}. A return needs two prices, so choose another column, or a longer file.`,
    );
  }
  const isWhole = present.length === values.length && present.every((row, k) => row === k);
  const figures = isWhole ? values : valuesAt(values, present);
  // CRSP marks a midpoint by its sign, and a thin stock has many.
  const kind =
    options.input ??
    findKind(
      CRSP_PRICE.test(wordsOf(name)) ? figures.map(Math.abs) : figures,
      name,
      label,
      inPercent,
    );
  const warnings = [...timeline.warnings, ...rowWarnings(table, column, values)];
  const decoded =
    kind === 'differences'
      ? []
      : kind === 'prices'
        ? decodePrices(sheet, column, values, present)
        : decodeReturns(values, present);
  if (decoded.length > 0) present = keep(present, (row) => !Number.isNaN(values[row]));
  const closed = kind === 'returns' ? [] : dropClosedDays(sheet, values, present);
  if (kind !== 'returns') warnings.push(...endsEarlyWarning(sheet, present));
  if (closed.length > 0) present = keep(present, (row) => !Number.isNaN(values[row]));
  let rows: Indices;
  let returns: Float64Array;
  const fromPrices = kind !== 'returns';
  if (fromPrices) {
    const bad = kind === 'prices' ? keep(present, (row) => values[row] <= 0).at(0) : undefined;
    if (bad !== undefined) {
      throw badFile(
        `The price ${values[bad]} ${placeOf(sheet, bad)}, is not positive, so it has no log return. If it is a mistake, correct it or leave it empty. For prices that can be negative, set the input option (--input) to "differences".`,
      );
    }
    rows = present.subarray(1);
    returns = numbersOf(rows.length, (k) =>
      changeOf(values[present[k]], values[present[k + 1]], kind === 'differences'),
    );
    warnings.push(...gapWarning(timeline, present));
    if (kind === 'prices')
      warnings.push(
        ...cutPriceWarning(sheet, column, values),
        ...splitWarning(sheet, column, rows, returns),
        ...(options.input ? [] : yieldWarning(name, label)),
      );
  } else {
    rows = timeline.order.subarray(
      timeline.order.indexOf(present[0]),
      timeline.order.indexOf(present[present.length - 1]) + 1,
    );
    if (hasLagged(options) && rows[0] === timeline.order[0]) rows = rows.subarray(1);
    returns = numbersOf(rows.length, (k) => values[rows[k]] + 0);
  }
  if (
    options.column === undefined &&
    [VOLUME, NO_CLOSE].some((words) => words.test(wordsOf(name)))
  ) {
    warnings.push(
      warning(
        'CHECK_FILE',
        `The only numbers are in ${label}, which does not sound like a close. Check that the file has the closing prices.`,
      ),
    );
  }

  const units = kind === 'differences' ? 'points' : fromPrices || inPercent ? 'percent' : null;
  const ranged = rangesOf(sheet, column, rows, units ? undefined : returns);
  const before = fromPrices ? present[0] : timeline.order[timeline.order.indexOf(rows[0]) - 1];
  const { remarks, columns, next } = regressorsOf(sheet, column, before, rows);
  warnings.push(...ranged.warnings);
  if (kind === 'prices') warnings.push(...outsideBarWarning(sheet, ranged.bars, values, rows));

  const { moments } = timeline;
  const latest = present[present.length - 1];
  const kept = fromPrices ? present.length : rows.length;
  const understood = [
    fromPrices
      ? `Read ${label} as prices: ${kind === 'prices' ? `${plural(returns.length, 'log return')} in percent` : `${plural(returns.length, 'difference')} in points`}`
      : `Read ${label} as returns: ${returns.length}, in ${inPercent ? 'percent' : "the file's own units"}`,
    ...(moments ? [`${dayOf(sheet, rows[0])} to ${dayOf(sheet, rows[rows.length - 1])}`] : []),
    ...timeline.remarks,
    ...Object.entries(options.where ?? {}).map(([key, value]) => `only where ${key} is ${value}`),
    ...decoded,
    ...closed,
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
    moments: moments && {
      ...moments,
      instants: valuesAt(moments.instants, rows),
    },
    units,
    notes,
    warnings: judgedByAge(
      warnings,
      moments &&
        [rows.length - LONG_AGO, rows.length - 1].map((day) =>
          dayOf(sheet, rows[Math.max(0, day)]),
        ),
    ),
    ranges: ranged.ranges,
    compounding: !fromPrices && inPercent ? 'simple' : 'log',
    startDate: fromPrices && moments ? dayOf(sheet, before) : null,
    dateOrder: timeline.dateOrder,
    quote: quoteOf(
      table,
      column,
      latest,
      kind === 'prices' ? values[latest] : null,
      sheet.options.decimal,
    ),
    columns,
    next,
  };
}
