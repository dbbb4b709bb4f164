// A split in an unadjusted price looks like a crash, and can double a fitted volatility.
import { numbersOf } from '../../math/linear.js';
import { clamp, sortedQuantile } from '../../math/statistics.js';
import { warning, type Warning } from '../../warnings.js';
import { indicesWhere, type Indices } from '../cells/indices.js';
import { isAdjusted, RETURN, wordsOf } from '../cells/names.js';
import { labelOf, nameOf, valueColumns } from '../table/columns.js';
import { dayOf, onRow, type Sheet } from '../table/sheet.js';
import { findBars, pricesIn } from './bars.js';

/** New shares for one old, or the reverse. */
const RATIOS = [1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100];
/** A log percent gap of this size catches a stock dividend of a tenth, and no ordinary cash one. */
const LEAST_DISAGREEMENT = 8;
/** How far out a jump is, and how near to its ratio, in mean sizes of the days around it. */
const JUMP = { least: 12, nearness: 3 };
const LOOSEST_MATCH = 8;
const NEIGHBOURS = 20;
/** A share's mean size of return, for a file of two prices. */
const USUAL_MOVE = 1.5;
const MOST_LISTED = 40;

/** The file's own returns as percent logs, if it has a column of them that follows the prices. */
function statedReturns(
  sheet: Sheet,
  rows: Indices,
  returns: Float64Array,
): { label: string; stated: Float64Array } | undefined {
  for (const column of valueColumns(sheet.table)) {
    if (!RETURN.test(wordsOf(nameOf(sheet.table, column)))) continue;
    const values = pricesIn(sheet, column, true);
    for (const unit of [1, 100]) {
      const stated = numbersOf(rows.length, (k) => 100 * Math.log1p(values[rows[k]] / unit));
      const close = indicesWhere(
        rows.length,
        (k) => Math.abs(returns[k] - stated[k]) <= 0.1 * Math.abs(returns[k]) + 0.01,
      );
      if (close.length > 0.7 * returns.length)
        return { label: labelOf(sheet.table, column), stated };
    }
  }
  return undefined;
}

function hasRatioOfSplit(returns: Float64Array, day: number): boolean {
  const size = Math.abs(returns[day]);
  if (size < 100 * Math.log(RATIOS[0]) - LOOSEST_MATCH) return false;
  const around = [
    ...returns.slice(Math.max(0, day - NEIGHBOURS), day),
    ...returns.slice(day + 1, day + 1 + NEIGHBOURS),
  ];
  // From the median, which a second split nearby cannot move.
  const usual =
    around.length > 0
      ? 1.2 * sortedQuantile(Float64Array.from(around, Math.abs).sort(), 0.5)
      : USUAL_MOVE;
  const slack = clamp(JUMP.nearness * usual, 2, LOOSEST_MATCH);
  return (
    size > JUMP.least * usual &&
    RATIOS.some((ratio) => Math.abs(size - 100 * Math.log(ratio)) < slack)
  );
}

/** `rows` are those of the percent log `returns` of a column of prices. */
export function splitWarning(
  sheet: Sheet,
  column: number,
  rows: Indices,
  returns: Float64Array,
): Warning[] {
  const { table } = sheet;
  const beside = statedReturns(sheet, rows, returns);
  const adjusted = isAdjusted(wordsOf(nameOf(table, column)));
  let bars: Float64Array[] | undefined;
  // A price that really fell went through the day's range, where a split falls between two days.
  const wasTraded = (y: number, day: number): boolean => {
    bars ??= (findBars(table, column) ?? []).map((index) => pricesIn(sheet, index));
    const [high, low] = bars.map((prices) => prices[rows[day]]);
    return 100 * Math.log(high / low) > Math.abs(y) / 2;
  };
  const isSplit = (y: number, day: number): boolean =>
    beside && Number.isFinite(beside.stated[day])
      ? Math.abs(y - beside.stated[day]) > LEAST_DISAGREEMENT
      : !adjusted && hasRatioOfSplit(returns, day) && !wasTraded(y, day);
  const found = indicesWhere(rows.length, (day) => isSplit(returns[day], day));
  if (found.length === 0) return [];
  const dates = Array.from(found.subarray(0, MOST_LISTED), (day) => dayOf(sheet, rows[day]));
  if (found.length > dates.length) dates.push(`${found.length - dates.length} more`);
  const [sign, remedy] = beside
    ? [
        `disagrees with ${beside.label}`,
        `Read ${beside.label} instead, with the column option (--column)`,
      ]
    : ['jumps by the ratio of a split', 'If it is one, use an adjusted close'];
  const message = `The ${labelOf(table, column)} ${sign} at ${dates.join(', ')}. A split in an unadjusted price is fitted as a crash. ${remedy}.`;
  return [warning('POSSIBLE_SPLIT', message, onRow(sheet, rows[found[found.length - 1]]))];
}
