// A column as numbers, and the decimal mark under which it is numbers.
import { filled } from '../../math/linear.js';
import { cellsOf } from '../cells/cells.js';
import { indicesWhere, keep, type Indices } from '../cells/indices.js';
import { parseNumber, type DecimalMark } from '../cells/numbers.js';
import { plainNumber } from '../cells/plain.js';
import { ambiguous } from '../cells/refusals.js';
import type { RowStore } from '../cells/row-store.js';

/** Each row's number. `otherwise` reads the cells that are more than digits and a mark. */
export function numbersIn(
  rows: RowStore,
  column: number,
  decimal: DecimalMark,
  otherwise: (cell: string, row: number) => number = (cell) => parseNumber(cell, decimal),
): Float64Array {
  const values = new Float64Array(rows.length);
  for (let row = 0; row < values.length; row++) {
    const { bytes, from, to } = rows.locate(row, column);
    const value = plainNumber(bytes, from, to, decimal);
    values[row] = Number.isNaN(value) ? otherwise(rows.cell(row, column), row) : value;
  }
  return values;
}

/** How many cells can be read with only the point, less how many with only the comma. */
export function leanToPoint(cells: readonly string[]): number {
  let lean = 0;
  for (const cell of cells) {
    lean +=
      Number(Number.isNaN(parseNumber(cell, ','))) - Number(Number.isNaN(parseNumber(cell, '.')));
  }
  return lean;
}

/** Under the wrong mark, "999" then "1.001" is a thousandfold jump. */
function jumps(values: Float64Array, rows: Indices): number {
  let count = 0;
  for (let k = 1; k < rows.length; k++) {
    const ratio = Math.abs(values[rows[k]] / values[rows[k - 1]]);
    if (ratio > 100 || ratio < 0.01) count++;
  }
  return count;
}

const FIRST_CELLS = 200;

/**
 * The decimal mark of a column's cells. Where each cell can be read either way, as 1.234 can, the
 * other numbers in the file decide, and failing that the column's own path.
 */
export function findDecimal(rows: RowStore, column: number, name: string): DecimalMark {
  const early = leanToPoint(
    filled(Math.min(rows.length, FIRST_CELLS), (row) => rows.cell(row, column)),
  );
  if (early !== 0) return early > 0 ? '.' : ',';
  const [point, comma] = [numbersIn(rows, column, '.'), numbersIn(rows, column, ',')];
  const present = indicesWhere(
    rows.length,
    (row) => !Number.isNaN(point[row]) || !Number.isNaN(comma[row]),
  );
  const onlyComma = keep(present, (row) => Number.isNaN(point[row])).length;
  const onlyPoint = keep(present, (row) => Number.isNaN(comma[row])).length;
  // A cell that only the other mark can read is reported by whoever reads it.
  if (onlyComma + onlyPoint > 0) return onlyComma > onlyPoint ? ',' : '.';
  const differing = keep(present, (row) => point[row] !== comma[row]);
  if (differing.length === 0) return '.';
  const evidence =
    jumps(comma, present) - jumps(point, present) || leanToPoint(rows.sample().flat());
  if (evidence !== 0) return evidence > 0 ? '.' : ',';
  // Either way prices differ by one factor, which no return depends on.
  if (differing.length === present.length && keep(present, (row) => point[row] <= 0).length === 0)
    return '.';
  throw ambiguous(
    `In ${name}, the mark in "${rows.cell(differing[0], column)}" may be a decimal or a thousands mark.`,
    'decimal',
    ['.', ','],
  );
}

/** For a column that may have bad cells, so that no stray one decides. Nothing, if it is not plain. */
export function usualDecimal(rows: RowStore, column: number): DecimalMark | undefined {
  const sample = rows.sample();
  const own = leanToPoint(cellsOf(sample, column));
  const lean = Math.abs(own) > sample.length / 4 ? own : leanToPoint(sample.flat());
  return Math.abs(lean) <= sample.length / 20 ? undefined : lean > 0 ? '.' : ',';
}
