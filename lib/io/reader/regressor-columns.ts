// Columns that the user wants as regressors, lined up with the returns.
import { VolgridError } from '../../errors.js';
import { columnOf } from '../../model/parts/regressors.js';
import { nestRegressors, regressorEntries, type Regressors } from '../../model/regressors.js';
import { findBars } from './bars.js';
import { givenColumn, labelOf } from './columns.js';
import type { ReadOptions } from './options.js';
import { badFile } from './refusals.js';
import { placeOf, valuesOf, type Sheet } from './sheet.js';

export function hasLagged({ regressors }: ReadOptions): boolean {
  return regressorEntries(regressors).some(([, timing]) => timing === 'lagged');
}

/** `rows` are the row before the first return's, and then that of each return. */
export function regressorsOf(
  sheet: Sheet,
  seriesColumn: number,
  rows: number[],
): { remarks: string[]; regressors?: Regressors<number[]>; nextRegressors?: Regressors<number[]> } {
  const { table, timeline, options } = sheet;
  const columns: [string, number[]][] = [];
  const next: [string, number[]][] = [];
  const dayOf = (row: number): string => timeline.labels?.[row] ?? `row ${table.rowNumbers[row]}`;
  const remarks = regressorEntries(options.regressors).map(([name, timing]) => {
    const column = givenColumn(table, columnOf(name), undefined);
    const label = labelOf(table, column);
    const lagged = timing === 'lagged';
    if (!lagged && [seriesColumn, ...(findBars(table, seriesColumn) ?? [])].includes(column)) {
      throw new VolgridError(
        'INVALID_OPTION',
        `The ${label} is not known until its own day's return is, so it can only be a lagged regressor.`,
      );
    }
    const { values } = valuesOf(sheet, column);
    const used = lagged ? rows.slice(0, -1) : rows.slice(1);
    const gap = used.find((row) => Number.isNaN(values[row]));
    if (gap !== undefined) {
      throw badFile(
        `The ${label} has no value ${placeOf(sheet, gap)}. A regressor cannot be missing: fill it in, or remove the row.`,
      );
    }
    columns.push([name, used.map((row) => values[row])]);
    const [lastUsed, lastRow] = [used[used.length - 1], rows[rows.length - 1]];
    if (lagged && !Number.isNaN(values[lastRow])) next.push([name, [values[lastRow]]]);
    return `${name} is ${label} ${lagged ? 'of the row before' : 'of the same day'}, so the return of ${dayOf(lastRow)} has the ${values[lastUsed]} of ${dayOf(lastUsed)}`;
  });
  if (columns.length === 0) return { remarks };
  return {
    remarks,
    regressors: nestRegressors(Object.fromEntries(columns)),
    nextRegressors: nestRegressors(Object.fromEntries(next)),
  };
}
