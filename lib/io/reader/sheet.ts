// A file as a table with a timeline, before any column is chosen.
import { LIMITS } from '../../limits.js';
import { describe } from '../../validate.js';
import { checkPath, readBytes, tooLarge, type Path } from '../files.js';
import { cellsOf, sampleOf } from './cells.js';
import { labelOf, nameOf } from './columns.js';
import { unpack } from './containers.js';
import { decode } from './decode.js';
import { RETURN, wordsOf } from './names.js';
import { findDecimal, isMissing, parseNumber, type Decimal } from './numbers.js';
import { checkOptions, type ReadOptions } from './options.js';
import { changingIdWarning, mayMatch, refusePanel, selectRows } from './panel.js';
import { badFile } from './refusals.js';
import { toRows } from './rows.js';
import { findTable, type Table } from './table.js';
import { findTimeline, type Timeline } from './timeline.js';

export interface Sheet {
  table: Table;
  timeline: Timeline;
  options: ReadOptions;
}

/** The file's table, cut to the rows that `where` picks. */
export async function readTable(source: Path | Uint8Array, options: ReadOptions): Promise<Table> {
  const { where, sheet, encoding, decimal } = options;
  const bytes =
    source instanceof Uint8Array ? source : await readBytes(checkPath(source), LIMITS.fileBytes);
  if (bytes.length > LIMITS.fileBytes) throw tooLarge('The data', LIMITS.fileBytes);
  const contents = await unpack(bytes, sheet);
  const table = findTable(
    Array.isArray(contents)
      ? contents
      : await toRows(decode(contents, encoding), decimal, where && mayMatch(where)),
  );
  return where ? selectRows(table, where) : table;
}

export function sheetOf(table: Table, options: ReadOptions): Sheet {
  const timeline = findTimeline(table, options.dateOrder);
  if (timeline.repeats.length > 0) refusePanel(table, timeline.repeats);
  timeline.warnings.push(...changingIdWarning(table));
  return { table, timeline, options };
}

export async function readSheet(source: Path | Uint8Array, given: ReadOptions): Promise<Sheet> {
  const options = checkOptions(given);
  return sheetOf(await readTable(source, options), options);
}

export const plural = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

export function placeOf({ table, timeline }: Sheet, row: number): string {
  return `${timeline.labels ? `on ${timeline.labels[row]}, ` : ''}in row ${table.rowNumbers[row]}`;
}

/** `present` are the column's cells that are not missing. */
export function decimalOf({ table, options }: Sheet, column: number, present: string[]): Decimal {
  const others = (): string[] => sampleOf(table.rows).flat();
  return options.decimal ?? findDecimal(present, others, labelOf(table, column));
}

/** For each of the table's rows; NaN where it is missing. */
export function valuesOf(sheet: Sheet, column: number): { values: number[]; inPercent: boolean } {
  const { table } = sheet;
  const label = labelOf(table, column);
  // CRSP gives a letter for why a return is missing.
  const takesLetters = RETURN.test(wordsOf(nameOf(table, column)));
  const cells = cellsOf(table.rows, column).map((cell) =>
    takesLetters && /^\.?[A-Z]$/.test(cell) ? '' : cell,
  );
  const present = cells.filter((cell) => !isMissing(cell));
  const decimal = decimalOf(sheet, column, present);
  const values = cells.map((cell, row) => {
    const value = parseNumber(cell, decimal);
    if (!Number.isNaN(value) || isMissing(cell)) return value;
    throw badFile(
      `In ${label}, ${describe(cell)} ${placeOf(sheet, row)}, is not a number with "${decimal}" as its decimal mark. Correct it, or leave it empty if it is missing.`,
    );
  });
  const percentages = present.filter((cell) => cell.includes('%')).length;
  const bare = cells.findIndex((cell, row) => !cell.includes('%') && Math.abs(values[row]) > 0);
  if (percentages > 0 && bare >= 0) {
    throw badFile(
      `In ${label}, some values have a % sign and ${describe(cells[bare])} ${placeOf(sheet, bare)}, has none. Write them all one way.`,
    );
  }
  const clash = sheet.timeline.repeats.find(
    ([one, other]) => !Object.is(values[one], values[other]),
  );
  if (clash) {
    const [one, other] = clash.map((row) => table.rowNumbers[row]).sort((a, b) => a - b);
    throw badFile(
      `The date ${sheet.timeline.labels?.[clash[0]]} is repeated, in rows ${one} and ${other}, with different values. Keep one row for each date; if the file holds several series, pick one with the where option (--where).`,
    );
  }
  return { values, inPercent: percentages > 0 };
}
