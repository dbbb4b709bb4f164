// Columns that the user wants as regressors, lined up with the returns.
import { VolgridError } from '../../errors.js';
import { columnOf, regressorEntries } from '../../series/regressors.js';
import { valuesAt, type Indices } from '../cells/indices.js';
import { badFile } from '../cells/refusals.js';
import { givenColumn, labelOf } from '../table/columns.js';
import type { ReadOptions } from '../table/options.js';
import { dayOf, placeOf, valuesOf, type Sheet } from '../table/sheet.js';
import { findBars } from './bars.js';

export function hasLagged({ regressors }: ReadOptions): boolean {
  return regressorEntries(regressors).some(([, timing]) => String(timing).startsWith('lagged'));
}

/** `rows` are those of the returns, and `before` the one before the first. Each map is by parameter name. */
export function regressorsOf(
  sheet: Sheet,
  seriesColumn: number,
  before: number,
  rows: Indices,
): { remarks: string[]; columns: Map<string, Float64Array>; next: Map<string, number[]> } {
  const { table, options } = sheet;
  const columns = new Map<string, Float64Array>();
  const next = new Map<string, number[]>();
  const remarks = regressorEntries(options.regressors).map(([name, timing]) => {
    const column = givenColumn(table, columnOf(name), undefined);
    const label = labelOf(table, column);
    const [when, transform] = String(timing).split(':');
    const lagged = when === 'lagged';
    if (!lagged && [seriesColumn, ...(findBars(table, seriesColumn) ?? [])].includes(column)) {
      throw new VolgridError(
        'INVALID_OPTION',
        `The ${label} is not known until its own day's return is, so it can only be a lagged regressor.`,
      );
    }
    const given = valuesOf(sheet, column).values;
    const values = transform ? given.map((value) => Math.log(value > 0 ? value : NaN)) : given;
    const used = lagged ? rows.map((_, day) => (day === 0 ? before : rows[day - 1])) : rows;
    const gap = used.find((row) => Number.isNaN(values[row]));
    if (gap !== undefined) {
      throw badFile(
        `The ${label} has no ${transform ? 'positive ' : ''}value ${placeOf(sheet, gap)}. A regressor cannot be missing: fill it in, or remove the row.`,
      );
    }
    columns.set(name, valuesAt(values, used));
    const [lastUsed, lastRow] = [used[used.length - 1], rows[rows.length - 1]];
    if (lagged && !Number.isNaN(values[lastRow])) next.set(name, [values[lastRow]]);
    return `${name} is ${transform ? 'the logarithm of ' : ''}${label} ${lagged ? 'of the row before' : 'of the same day'}, so the return of ${dayOf(sheet, lastRow)} has the ${given[lastUsed]} of ${dayOf(sheet, lastUsed)}`;
  });
  return { remarks, columns, next };
}
