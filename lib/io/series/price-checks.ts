// Doubts about a column of prices.
import { plural } from '../../plural.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { keep, type Indices } from '../cells/indices.js';
import { wordsOf } from '../cells/names.js';
import { dayOf, onRow, placeOf, type Sheet } from '../table/sheet.js';

/** A price that has lost a digit before its decimal mark is about a tenth of the one before, or less. */
const CUT_SHORT = 0.2;

/** A download that stops within its last cell still has all of its cells. */
export function cutPriceWarning(sheet: Sheet, column: number, values: Float64Array): Warning[] {
  const { rows } = sheet.table;
  const last = rows.length - 1;
  const cell = rows.cell(last, column);
  const isCut =
    column === rows.widthOf(last) - 1 &&
    values[last] < CUT_SHORT * values[last - 1] &&
    cell.length < rows.cell(last - 1, column).length;
  const message = `The file ends with ${describe(cell)} ${placeOf(sheet, last)}, far below the price before it, so it may be cut short. Fetch it again, or remove that row.`;
  return isCut ? [warning('CHECK_FILE', message)] : [];
}

/** What lenders and central banks call a rate of interest. An exchange rate is a price. */
const YIELD =
  /\b(yields?|ytm|spreads?|rendite|interest|(policy|funds|swap|repo) rate|(dgs|dtb|gs|tb) ?\d+|(lib|eurib)or|sofr|sonia|estr|fedfunds|dff|tnx|\d+ ?(y|yr|year|mo))\b/;

export function yieldWarning(name: string, label: string): Warning[] {
  const message = `The ${label} sounds like a yield or a spread, and has been read as a price, so that a rise from 1 to 1.1 is a return of 9.5%. For its changes in points, set the input option (--input) to "differences"; to keep this reading, to "prices".`;
  return YIELD.test(wordsOf(name)) ? [warning('CHECK_FILE', message)] : [];
}

/** A settlement price, or a rounded one, can lie outside its bar by this share. */
const OUTSIDE_BAR = 0.02;
/** If more of the closes than this are outside, they are adjusted and the bars are not. */
const RARELY = 0.02;

export function outsideBarWarning(
  sheet: Sheet,
  bars: Float64Array[],
  values: Float64Array,
  rows: Indices,
): Warning[] {
  if (bars.length === 0) return [];
  const [highs, lows] = bars;
  const outside = (by: number): Indices =>
    keep(
      rows,
      (row) =>
        highs[row] >= lows[row] &&
        (values[row] > highs[row] * (1 + by) || values[row] < lows[row] * (1 - by)),
    );
  const stray = outside(OUTSIDE_BAR);
  if (stray.length === 0 || outside(OUTSIDE_BAR / 20).length > Math.max(1, RARELY * rows.length))
    return [];
  const row = stray[stray.length - 1];
  const message = `The close of ${values[row]} ${placeOf(sheet, row)}, lies outside that day's low and high, ${lows[row]} and ${highs[row]} (${plural(stray.length, 'such row')} in all). One of them is a bad tick: correct it.`;
  return [warning('CHECK_FILE', message, onRow(sheet, row))];
}

/** Today's row is often empty until the close, and a holiday may come before it. */
const FEWEST_STALE = 3;

export function endsEarlyWarning(sheet: Sheet, present: Indices): Warning[] {
  const { order } = sheet.timeline;
  const last = present[present.length - 1];
  const empty = order.length - 1 - order.lastIndexOf(last);
  const message = `The last ${empty} rows have no price, so any forecast starts from ${dayOf(sheet, last)}, not from the end of the file. Fill them in if it has traded since.`;
  return empty >= FEWEST_STALE ? [warning('CHECK_FILE', message)] : [];
}
