// Numbers that vendors use as signs, and not as values.
import { plural } from '../../plural.js';
import { DAY } from '../../series/calendar.js';
import { countWhere, keep, type Indices } from '../cells/indices.js';
import { CRSP_PRICE, VOLUME, wordsOf } from '../cells/names.js';
import { nameOf, valueColumns } from '../table/columns.js';
import type { Sheet } from '../table/sheet.js';
import { findBars, pricesIn } from './bars.js';

/** What research data libraries put in place of a missing return. */
const MISSING_RETURNS = [-99.99, -999, -9999];
/** CRSP's. Among returns in percent these could be real, but no decimal return is below -1. */
const MISSING_DECIMALS = [-44, -55, -66, -77, -88, -99];
const LARGEST_USUAL_DECIMAL = 0.15;

/** Marks coded returns as missing, in place, and says so. */
export function decodeReturns(values: Float64Array, rows: Indices): string[] {
  const small =
    keep(rows, (row) => Math.abs(values[row]) < LARGEST_USUAL_DECIMAL).length > 0.8 * rows.length;
  const coded = keep(
    rows,
    (row) =>
      MISSING_RETURNS.includes(values[row]) || (small && MISSING_DECIMALS.includes(values[row])),
  );
  const remark = `${plural(coded.length, 'code')} such as ${values[coded[0]]} taken as missing`;
  for (const row of coded) values[row] = NaN;
  return coded.length > 0 ? [remark] : [];
}

/** Mends prices in place, and says what was done. Any that is left below zero is for the caller to refuse. */
export function decodePrices(
  sheet: Sheet,
  column: number,
  values: Float64Array,
  rows: Indices,
): string[] {
  const { table } = sheet;
  const odd = keep(rows, (row) => values[row] <= 0);
  if (odd.length === 0) return [];
  const isCrsp = CRSP_PRICE.test(wordsOf(nameOf(table, column)));
  const midpoints = isCrsp ? odd.filter((row) => values[row] < 0) : [];
  for (const row of midpoints) values[row] = -values[row];

  // A close of zero is a typing error unless the row shows that nothing was traded.
  const signsOfTrade = [
    ...valueColumns(table).filter((other) => VOLUME.test(wordsOf(nameOf(table, other)))),
    ...(findBars(table, column) ?? []).slice(0, 1),
  ].map((other) => pricesIn(sheet, other));
  const isIdle = (row: number): boolean => isCrsp || signsOfTrade.some((sign) => !(sign[row] > 0));
  const suspended = odd.filter((row) => values[row] === 0 && isIdle(row));
  for (const row of suspended) values[row] = NaN;
  return [
    ...(midpoints.length > 0
      ? [`${plural(midpoints.length, 'negative price')} taken as CRSP's quote midpoints`]
      : []),
    ...(suspended.length > 0
      ? [`${plural(suspended.length, 'close')} of 0 taken as days without trading`]
      : []),
  ];
}

/** Fewer could be unchanged by chance. */
const FEWEST_WEEKEND_DAYS = 4;
/** Markets close on a Saturday and a Sunday, or in some countries a Friday and a Saturday. */
const MOST_CLOSED_DAYS = 2;

/** Takes out, in place, the days of the week on which the price is only ever carried forward, and says so. */
export function dropClosedDays(
  { timeline: { moments } }: Sheet,
  values: Float64Array,
  rows: Indices,
): string[] {
  if (!moments || moments.isIntraday) return [];
  const weekdayOf = (row: number): number => ((((moments.instants[row] / DAY) % 7) + 7) % 7) | 0;
  const [days, moves] = [new Int32Array(7), new Int32Array(7)];
  for (let k = 1; k < rows.length; k++) {
    const weekday = weekdayOf(rows[k]);
    days[weekday]++;
    if (values[rows[k]] !== values[rows[k - 1]]) moves[weekday]++;
  }
  const isClosed = (weekday: number): boolean =>
    days[weekday] >= FEWEST_WEEKEND_DAYS && moves[weekday] === 0;
  const closedDays = countWhere(7, isClosed);
  if (closedDays === 0 || closedDays > MOST_CLOSED_DAYS || days.includes(0)) return [];
  const closed = keep(rows.subarray(1), (row) => isClosed(weekdayOf(row)));
  for (const row of closed) values[row] = NaN;
  return [
    `${plural(closed.length, 'weekend row')} with the last price repeated taken as no trading`,
  ];
}
