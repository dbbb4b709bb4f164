// The highs and lows that go with a series, and each day's range.
import { mean } from '../../math/statistics.js';
import { plural } from '../../plural.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { countWhere, keep, type Indices } from '../cells/indices.js';
import { HIGH, LOW, NOT_THE_DAY, ownerOf, PREFERENCES, wordsOf } from '../cells/names.js';
import type { DecimalMark } from '../cells/numbers.js';
import { distinguishingWords, givenColumn, nameOf, valueColumns } from '../table/columns.js';
import { numbersIn, usualDecimal } from '../table/decimal.js';
import { decimalOf, onRow, placeOf, type Sheet } from '../table/sheet.js';
import type { Table } from '../table/table.js';

/** The columns of the high and the low that belong to `column`, if exactly one pair does. */
export function findBars(table: Table, column: number): [high: number, low: number] | undefined {
  const columns = valueColumns(table);
  const words = distinguishingWords(table, columns);
  const own = words[columns.indexOf(column)] ?? '';
  if (!PREFERENCES.some(({ matches }) => matches(own))) return undefined;
  const owner = (index: number): string => ownerOf(wordsOf(nameOf(table, index)));
  // With one close, a heading over some of the columns is no ticker.
  const isOnlyClose = words.filter((name) => name === own).length === 1;
  const [highs, lows] = [HIGH, LOW].map((pattern) => {
    const named = columns.filter((_, k) => pattern.test(words[k]) && !NOT_THE_DAY.test(words[k]));
    // Under two header rows the ticker has a cell of its own, even if it is C or LOW.
    const under = named.filter((index) =>
      table.headers.some((row) => row[column] && row[index] === row[column]),
    );
    const owned =
      under.length > 0 ? under : named.filter((index) => owner(index) === owner(column));
    const isFree = (index: number): boolean =>
      (isOnlyClose ? ownerOf(words[columns.indexOf(index)]) : owner(index)) === '';
    return owned.length > 0 ? owned : named.filter(isFree);
  });
  // Adjusted or not, a pair gives the same range; and a file lists its pairs in one order.
  return highs.length > 0 && highs.length === lows.length ? [highs[0], lows[0]] : undefined;
}

/** A cell that is no positive number is only a range less: the closes can still be used. */
export function pricesIn(sheet: Sheet, column: number, anySign = false): Float64Array {
  const { rows } = sheet.table;
  let decimal: DecimalMark;
  try {
    decimal = sheet.options.decimal ?? usualDecimal(rows, column) ?? decimalOf(sheet, column);
  } catch {
    return new Float64Array(rows.length).fill(NaN);
  }
  const prices = numbersIn(rows, column, decimal);
  for (let row = 0; row < prices.length && !anySign; row++) if (prices[row] <= 0) prices[row] = NaN;
  return prices;
}

/** Without a header, the two columns before the close are its bar if it nearly always lies between them. */
function unnamedBars(sheet: Sheet, column: number): number[] | undefined {
  const columns = [column - 2, column - 1, column];
  if (!columns.every((each) => valueColumns(sheet.table).includes(each))) return undefined;
  const [highs, lows, closes] = columns.map((each) => pricesIn(sheet, each));
  const inside = countWhere(
    closes.length,
    (row) => highs[row] >= closes[row] && closes[row] >= lows[row],
  );
  // Other prices can lie on either side too, but only a bar's ends are crossed by the next close.
  const crossed = countWhere(
    closes.length,
    (row) => closes[row + 1] > highs[row] || closes[row + 1] < lows[row],
  );
  return inside > 0.98 * closes.length && crossed > 0.1 * closes.length
    ? columns.slice(0, 2)
    : undefined;
}

function barsOf(sheet: Sheet, column: number): number[] | undefined {
  const { table, options } = sheet;
  const { ranges, high, low } = options;
  if (ranges === false) return undefined;
  if (high !== undefined && low !== undefined)
    return [high, low].map((wanted) => givenColumn(table, wanted, undefined));
  return table.headers.length > 0 ? findBars(table, column) : unnamedBars(sheet, column);
}

export function changeOf(from: number, to: number, inPoints: boolean): number {
  return inPoints ? to - from : 100 * (Math.log(to) - Math.log(from));
}

/** Percent ranges are about 2 times the size of percent returns, and 200 times that of decimal ones. */
const DECIMAL_RATIO = 20;

interface Ranged {
  /** The highs and the lows of every row, or nothing. */
  bars: Float64Array[];
  ranges: Float64Array | null;
  remarks: string[];
  warnings: Warning[];
}

/** `unitless` are the returns, if the file does not say what they are measured in. */
export function rangesOf(
  sheet: Sheet,
  column: number,
  rows: Indices,
  unitless?: Float64Array,
): Ranged {
  const { table } = sheet;
  const inPoints = sheet.options.input === 'differences';
  const bars = barsOf(sheet, column);
  if (!bars) return { bars: [], ranges: null, remarks: [], warnings: [] };
  const [highs, lows] = bars.map((index) => pricesIn(sheet, index, inPoints));
  const crossed = keep(rows, (row) => highs[row] < lows[row]);
  let ranges = new Float64Array(rows.length).fill(NaN);
  let known = 0;
  for (let day = 0; day < rows.length; day++) {
    if (!(highs[rows[day]] > lows[rows[day]])) continue;
    ranges[day] = changeOf(lows[rows[day]], highs[rows[day]], inPoints);
    if (ranges[day] > 0) known++;
  }
  const [high, low] = bars.map((index) => describe(nameOf(table, index) || index + 1));
  const warnings: Warning[] = [];
  if (crossed.length > 0) {
    const message = `The high is below the low ${placeOf(sheet, crossed[0])} (${plural(crossed.length, 'such row')} in all), so no range is taken from there. Check the columns ${high} and ${low}.`;
    warnings.push(warning('CHECK_FILE', message, onRow(sheet, crossed[crossed.length - 1])));
  }
  if (known === 0)
    return { bars: [], ranges: null, remarks: [`no ranges in ${high} and ${low}`], warnings };
  const isDecimal =
    unitless &&
    mean(ranges.filter(Boolean)) > DECIMAL_RATIO * mean(unitless.filter(Boolean).map(Math.abs));
  if (isDecimal) ranges = ranges.map((range) => range / 100);
  const unknown = ranges.length - known;
  const remark = `ranges from ${high} and ${low}${isDecimal ? ', as decimals like the returns' : ''}${unknown > 0 ? `, but for ${plural(unknown, 'flat or missing bar')}` : ''}`;
  return { bars: [highs, lows], ranges, remarks: [remark], warnings };
}
