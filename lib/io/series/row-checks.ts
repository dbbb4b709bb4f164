// Doubts about rows that lack cells or a date.
import { numbersOf } from '../../math/linear.js';
import { largest } from '../../math/statistics.js';
import { plural } from '../../plural.js';
import { warning, type Warning } from '../../warnings.js';
import { badFile } from '../cells/refusals.js';
import type { Table } from '../table/table.js';

/** With a cell gone, the value that was read may belong to the next column, or be cut short. */
function shortRowWarning({ rows, width }: Table, column: number, values: Float64Array): Warning[] {
  let short = rows.findAll((row) => rows.widthOf(row) < width && !Number.isNaN(values[row]));
  if (short.length === 0) return [];
  // Cells that are empty in every row may be left off, so long as the value is not the last one.
  const used = Math.max(
    column + 2,
    largest(numbersOf(rows.length, (row) => rows.filledWidthOf(row))),
  );
  short = short.filter((row) => rows.widthOf(row) < used);
  if (short.length === 0) return [];
  const cause = `Row ${rows.numbers[short[0]]} has ${rows.widthOf(short[0])} cells where most have ${width}`;
  if (short[0] === rows.length - 1)
    throw badFile(`${cause}, so the file may be cut short. Fetch it again, or remove that row.`);
  const message = `${cause} (${plural(short.length, 'such row')} in all). Unless the cells left out are the last ones, values were read from the wrong column: mark each gap with NA.`;
  return [warning('CHECK_FILE', message)];
}

/** A download can also stop before the value. A spreadsheet may just leave off an empty cell, so it is no error. */
function lostValueWarning({ rows, width }: Table, column: number): Warning[] {
  const last = rows.length - 1;
  const message = `Row ${rows.numbers[last]}, the last, stops before its value, so it was dropped. If the file was cut short, fetch it again.`;
  const isLost = rows.widthOf(last) <= column && rows.widthOf(last - 1) === width;
  return isLost ? [warning('CHECK_FILE', message)] : [];
}

function undatedWarning({ undated }: Table): Warning[] {
  const message = `Row ${undated[0]} has a spreadsheet's error for its date, so it was dropped (${plural(undated.length, 'such row')} in all). Type the date in to keep it.`;
  return undated.length > 0 ? [warning('CHECK_FILE', message)] : [];
}

export const rowWarnings = (table: Table, column: number, values: Float64Array): Warning[] => [
  ...shortRowWarning(table, column, values),
  ...lostValueWarning(table, column),
  ...undatedWarning(table),
];
