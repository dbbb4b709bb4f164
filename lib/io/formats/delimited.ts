// Delimited text, cut into cells.
import Papa from 'papaparse';
import { filled } from '../../math/linear.js';
import { clean, type Rows } from '../cells/cells.js';
import { isTimeOfDay, writtenDate } from '../cells/dates.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { blockOf, type Block } from '../cells/row-store.js';

export const SPACES = ' ';

export function split(text: string, separator: string): Rows {
  let source = text.endsWith('\n') ? text.slice(0, -1) : text;
  if (separator === SPACES) source = source.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '');
  // A quote only opens a cell if it comes first.
  else if (source.includes(' "')) source = source.replace(/(^|[,;|\t]) +"/gm, '$1"');
  const parse = (part: string) =>
    Papa.parse<string[]>(part, { delimiter: separator, newline: '\n' });
  const { data, errors } = parse(source);
  // Line by line, a stray quote spoils its own row and not all that follow.
  const rows =
    errors.length > 0 ? source.split('\n').map((line) => parse(line).data[0] ?? []) : data;
  const cleaned = rows.map((row) => row.map(clean));
  return separator === '\t' && source.includes('  ') ? cleaned.map(withoutSpaces) : cleaned;
}

/** An editor has put spaces for some of the row's tabs, so it is lined up by eye. */
function withoutSpaces(row: string[]): string[] {
  const isSeveral = (cell: string): boolean =>
    cell.includes('  ') &&
    cell.split(/ {2,}/).every((part) => /\d/.test(part) && !isTimeOfDay(part) && isValue(part));
  return row.some(isSeveral) ? row.flatMap((cell) => cell.split(/ {2,}/)).filter(Boolean) : row;
}

export function isValue(cell: string): boolean {
  return isNumber(cell) || isMissing(cell) || isTimeOfDay(cell) || writtenDate(cell) !== undefined;
}

const NEWLINE = 10;
const QUOTE = 34;
const LAST_ASCII = 127;

/** Most files only need their separators found. Nothing, if the text needs the whole parser. */
function locateCells(
  text: string,
  separator: string,
  [starts, firstCells]: Int32Array[],
): Block | undefined {
  if (separator === SPACES || (separator === '\t' && text.includes('  '))) return undefined;
  const mark = separator.charCodeAt(0);
  const bytes = Buffer.from(text);
  const { length } = bytes;
  if (mark > LAST_ASCII) return undefined;
  let cells = 0;
  let rows = 0;
  for (let index = 0; index < length; index++) {
    const code = bytes[index];
    if (code === mark || code === NEWLINE) {
      starts[++cells] = index + 1;
      if (code === NEWLINE) firstCells[++rows] = cells;
    } else if (code === QUOTE) {
      if (index !== starts[cells]) return undefined;
      do index++;
      while (index < length && bytes[index] !== QUOTE);
      if (index === length || (bytes[index + 1] !== mark && bytes[index + 1] !== NEWLINE))
        return undefined;
    }
  }
  return {
    bytes,
    starts: starts.slice(0, cells + 1),
    firstCells: firstCells.slice(0, rows + 1),
    isRaw: true,
  };
}

/** Each text must end with a line's end. */
export function cutterFor(separator: string): (text: string) => Block {
  // Used again for each text.
  let room = [new Int32Array()];
  return (text) => {
    if (room[0].length <= text.length) room = filled(2, () => new Int32Array(2 * text.length));
    return locateCells(text, separator, room) ?? blockOf(split(text, separator));
  };
}
