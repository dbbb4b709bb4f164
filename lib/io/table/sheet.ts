// A file as a table with a timeline, before any column is chosen.
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { RETURN, wordsOf } from '../cells/names.js';
import { isMissing, parseNumber, type DecimalMark } from '../cells/numbers.js';
import { badFile } from '../cells/refusals.js';
import { RowStore } from '../cells/row-store.js';
import { Allowance } from '../formats/allowance.js';
import { chunksOf } from '../formats/chunks.js';
import { blocksOf, type FormatOptions } from '../formats/containers.js';
import { gather } from '../formats/gather.js';
import { labelOf, nameOf } from './columns.js';
import { dateIn } from './date-column.js';
import { findDecimal, numbersIn } from './decimal.js';
import { changingIdWarning, mayMatch, refusePanel, selectRows } from './ids.js';
import { spellerOf } from './moments.js';
import type { ReadOptions } from './options.js';
import { findTable, type Table } from './table.js';
import { findTimeline, type Timeline } from './timeline.js';

export interface Sheet {
  table: Table;
  timeline: Timeline;
  options: ReadOptions;
}

/** Every row of the file, less most of those that `where` cannot pick. */
export async function readRows(
  source: string | Uint8Array,
  options: FormatOptions & Pick<ReadOptions, 'where'>,
  allowance = new Allowance(),
): Promise<RowStore> {
  const chunks = chunksOf(source);
  try {
    return await gather(
      blocksOf(chunks, options, allowance),
      allowance,
      options.where && mayMatch(options.where),
    );
  } finally {
    await chunks.return();
  }
}

/** The file's table, cut to the rows that `where` picks. */
export const readTable = async (
  source: string | Uint8Array,
  options: ReadOptions,
  allowance?: Allowance,
): Promise<Table> =>
  selectRows(findTable(await readRows(source, options, allowance)), options.where);

export function sheetOf(table: Table, options: ReadOptions): Sheet {
  const timeline = findTimeline(table, options.dateOrder);
  if (timeline.repeats.length > 0) refusePanel(table, timeline.repeats);
  timeline.warnings.push(...changingIdWarning(table));
  if (table.nextTable !== undefined) {
    timeline.remarks.push('the first table only');
    const message = `Another table starts at row ${table.nextTable}, and was not read. To read it, save it by itself.`;
    timeline.warnings.push(warning('CHECK_FILE', message, { severity: 'note' }));
  }
  return { table, timeline, options };
}

export async function readSheet(
  source: string | Uint8Array,
  options: ReadOptions,
  allowance?: Allowance,
): Promise<Sheet> {
  return sheetOf(await readTable(source, options, allowance), options);
}

/** A row's date, or else its number. */
export function dayOf({ table, timeline }: Sheet, row: number): string {
  return timeline.moments ? spellerOf(timeline.moments)(row) : `row ${table.rows.numbers[row]}`;
}

/** The date of a warning about a row, by which it is judged once the series is known. */
export const onRow = (sheet: Sheet, row: number): Pick<Warning, 'date'> => ({
  date: sheet.timeline.moments ? dayOf(sheet, row) : undefined,
});

export function placeOf(sheet: Sheet, row: number): string {
  return `${sheet.timeline.moments ? `on ${dayOf(sheet, row)}, ` : ''}in row ${sheet.table.rows.numbers[row]}`;
}

export function decimalOf({ table, options }: Sheet, column: number): DecimalMark {
  return options.decimal ?? findDecimal(table.rows, column, labelOf(table, column));
}

/** For each of the table's rows; NaN where it is missing. */
export function valuesOf(
  sheet: Sheet,
  column: number,
): { values: Float64Array; inPercent: boolean } {
  const { table } = sheet;
  const label = labelOf(table, column);
  // CRSP gives a letter for why a return is missing.
  const takesLetters = RETURN.test(wordsOf(nameOf(table, column)));
  const decimal = decimalOf(sheet, column);
  const isPercentage = new Uint8Array(table.rows.length);
  const values = numbersIn(table.rows, column, decimal, (cell, row) => {
    const value = parseNumber(cell, decimal);
    if (!Number.isNaN(value)) isPercentage[row] = Number(cell.includes('%'));
    if (!Number.isNaN(value) || isMissing(cell) || (takesLetters && /^\.?[A-Z]$/.test(cell)))
      return value;
    throw badFile(
      `In ${label}, ${describe(cell)} ${placeOf(sheet, row)}, is not a number with "${decimal}" as its decimal mark. Correct it, or leave it empty if it is missing.`,
    );
  });
  const inPercent = isPercentage.includes(1);
  const bare = inPercent
    ? table.rows.find((row) => !isPercentage[row] && Math.abs(values[row]) > 0)
    : -1;
  if (bare >= 0) {
    throw badFile(
      `In ${label}, some values have a % sign and ${describe(table.rows.cell(bare, column))} ${placeOf(sheet, bare)}, has none. Write them all one way.`,
    );
  }
  const clash = sheet.timeline.repeats.find(
    ([one, other]) => !Object.is(values[one], values[other]),
  );
  if (clash) {
    const [one, other] = clash.map((row) => table.rows.numbers[row]).sort((a, b) => a - b);
    const written = table.dates ? dateIn(table.rows, clash[0], table.dates) : '';
    if (/^\d(\.\d{1,6})?e\+\d+$/i.test(written))
      throw badFile(
        `The times have been rounded, as to ${written} in row ${one}, so rows cannot be told apart. A spreadsheet does that on saving: use the file as it was downloaded.`,
      );
    throw badFile(
      `The date ${dayOf(sheet, clash[0])} is repeated, in rows ${one} and ${other}, with different values. Keep one row for each date; if the file holds several series, pick one with the where option (--where).`,
    );
  }
  return { values, inPercent };
}
