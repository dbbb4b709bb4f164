// The highs and lows that go with a series, and each day's range.
import type { Warning } from '../../errors.js';
import { mean } from '../../math/statistics.js';
import { describe } from '../../validate.js';
import { cellsOf } from './cells.js';
import { distinguishingWords, nameOf, valueColumns } from './columns.js';
import { HIGH, LOW, NOT_THE_DAY, ownerOf, PREFERENCES, wordsOf } from './names.js';
import { isMissing, parseNumber, type Decimal } from './numbers.js';
import { decimalOf, placeOf, plural, type Sheet } from './sheet.js';
import type { Table } from './table.js';

/** The columns of the high and the low that belong to `column`, if exactly one pair does. */
export function findBars(table: Table, column: number): [high: number, low: number] | undefined {
  const columns = valueColumns(table);
  const words = distinguishingWords(table, columns);
  const own = words[columns.indexOf(column)] ?? '';
  if (!PREFERENCES.some(({ matches }) => matches(own))) return undefined;
  const owner = (index: number): string => ownerOf(wordsOf(nameOf(table, index)));
  const [highs, lows] = [HIGH, LOW].map((pattern) => {
    const named = columns.filter((_, k) => pattern.test(words[k]) && !NOT_THE_DAY.test(words[k]));
    const owned = named.filter((index) => owner(index) === owner(column));
    return owned.length > 0 ? owned : named.filter((index) => owner(index) === '');
  });
  // Adjusted or not, a pair gives the same range; and a file lists its pairs in one order.
  return highs.length > 0 && highs.length === lows.length ? [highs[0], lows[0]] : undefined;
}

/** A cell that is no positive number is only a range less: the closes can still be used. */
export function pricesIn(sheet: Sheet, column: number, anySign = false): number[] {
  const cells = cellsOf(sheet.table.rows, column);
  let decimal: Decimal;
  try {
    decimal = decimalOf(
      sheet,
      column,
      cells.filter((cell) => !isMissing(cell)),
    );
  } catch {
    return cells.map(() => NaN);
  }
  return cells.map((cell) => {
    const price = parseNumber(cell, decimal);
    return anySign || price > 0 ? price : NaN;
  });
}

export function changeOf(from: number, to: number, inPoints: boolean): number {
  return inPoints ? to - from : 100 * (Math.log(to) - Math.log(from));
}

/** Percent ranges are about 2 times the size of percent returns, and 200 times that of decimal ones. */
const DECIMAL_RATIO = 20;

interface Ranged {
  ranges: number[] | null;
  remarks: string[];
  warnings: Warning[];
}

/** `unitless` are the returns, if the file does not say what they are measured in. */
export function rangesOf(
  sheet: Sheet,
  column: number,
  rows: number[],
  unitless?: number[],
): Ranged {
  const { table } = sheet;
  const inPoints = sheet.options.input === 'differences';
  const bars = findBars(table, column);
  if (!bars) return { ranges: null, remarks: [], warnings: [] };
  const [highs, lows] = bars.map((index) => pricesIn(sheet, index, inPoints));
  const crossed = rows.filter((row) => highs[row] < lows[row]);
  let ranges = rows.map((row) =>
    highs[row] > lows[row] ? changeOf(lows[row], highs[row], inPoints) : NaN,
  );
  const known = ranges.filter((range) => range > 0);
  const [high, low] = bars.map((index) => describe(nameOf(table, index)));
  const warnings: Warning[] = [];
  if (crossed.length > 0) {
    const message = `The high is below the low ${placeOf(sheet, crossed[0])} (${plural(crossed.length, 'such row')} in all), so no range is taken from there. Check the columns ${high} and ${low}.`;
    warnings.push({ code: 'CHECK_FILE', message });
  }
  if (known.length === 0)
    return { ranges: null, remarks: [`no ranges in ${high} and ${low}`], warnings };
  const isDecimal =
    unitless && mean(known) > DECIMAL_RATIO * mean(unitless.filter(Boolean).map(Math.abs));
  if (isDecimal) ranges = ranges.map((range) => range / 100);
  const unknown = ranges.length - known.length;
  const remark = `ranges from ${high} and ${low}${isDecimal ? ', as decimals like the returns' : ''}${unknown > 0 ? `, but for ${plural(unknown, 'flat or missing bar')}` : ''}`;
  return { ranges, remarks: [remark], warnings };
}
