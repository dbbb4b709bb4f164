// From text to rows of cells: CSV with any common separator, or JSON.
import { setImmediate } from 'node:timers/promises';
import Papa from 'papaparse';
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { requireHeap } from '../../native/heap.js';
import type { Rows } from './cells.js';
import { isTimeOfDay, numericSpelling, writtenDate } from './dates.js';
import { jsonRows } from './json.js';
import { isMissing, isNumber, type Decimal } from './numbers.js';
import { ambiguous } from './refusals.js';

const SPACES = ' ';
/** For a single column: it is in no text file. */
const NONE = '\0';
/** On a tie, the earlier wins. */
const SEPARATORS = ['\t', ';', '|', NONE, ',', SPACES];
const SAMPLE_LINES = 40;
/** Characters to parse between turns of the event loop. */
const CHUNK = 1 << 16;

function clean(cell: string): string {
  const trimmed = cell.trim();
  // Spreadsheets mark text with ="..." or a leading apostrophe; some programs quote with a pair.
  return /^['="]/.test(trimmed)
    ? trimmed.replace(/^=?"(.*)"$|^'(.*?)'?$/s, '$1$2').trim()
    : trimmed;
}

function split(text: string, separator: string): Rows {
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

function isValue(cell: string): boolean {
  return isNumber(cell) || isMissing(cell) || isTimeOfDay(cell) || writtenDate(cell) !== undefined;
}

/** The share of the text that falls into cells which are numbers or dates. */
function fitOf(rows: Rows): number {
  let understood = 0;
  let all = 0;
  for (const cell of rows.flat()) {
    const digits = cell.replace(/\D/g, '').length;
    all += digits;
    if (digits > 0 && isValue(cell)) understood += digits;
  }
  return understood / Math.max(1, all);
}

/** "1185,88" is one number or two. */
function commaSeparates(lines: string[], sample: Rows, decimal: Decimal | undefined): boolean {
  const firstValue = lines.findIndex((line) => isNumber(clean(line)));
  if (decimal === ',') return false;
  if (firstValue > 0) return split(lines[firstValue - 1], ',')[0].length > 1;
  const firsts = sample.map(([first]) => first);
  if (firsts.every((first) => first.length >= 8) && numericSpelling(firsts)) return true;
  // Groups of exactly three digits before a point are thousands.
  if (sample.every((row) => row.slice(1).every((cell) => /^\d{3}(\.\d+)?$/.test(cell))))
    return false;
  if (decimal === '.') return true;
  throw ambiguous(
    `"${lines[0]}" may be one number with a decimal comma, or two columns.`,
    'decimal',
    '"," for one or "." for two',
  );
}

function findSeparator(text: string, decimal: Decimal | undefined): string {
  const lines = text
    .slice(0, CHUNK * 16)
    .split('\n', 2000)
    .filter((line) => line.trim() !== '');
  // From the middle, clear of titles and footers.
  const from = Math.max(0, (lines.length - SAMPLE_LINES) >> 1);
  const sample = lines.slice(from, from + SAMPLE_LINES);
  const present = SEPARATORS.filter(
    (separator) => separator === NONE || sample.some((line) => line.includes(separator)),
  );
  const trials = present.map((separator) => {
    const rows = sample.flatMap((line) => split(line, separator));
    return { separator, rows, fit: fitOf(rows) };
  });
  const best = Math.max(...trials.map(({ fit }) => fit));
  const good = trials.filter(({ fit }) => fit >= best - 0.02);
  const byComma = good.find(({ separator }) => separator === ',');
  if (good[0].separator !== NONE || !byComma?.rows.some((row) => row.length > 1))
    return good[0].separator;
  const numeric = byComma.rows.filter(([first]) => isNumber(first));
  return commaSeparates(lines, numeric, decimal) ? ',' : NONE;
}

/** The end of a chunk: a line's end with no quote left open, if there is one within reach. */
function chunkEnd(text: string, start: number): number {
  let end = start + CHUNK;
  for (let tries = 0; tries < 100; tries++) {
    end = text.indexOf('\n', end) + 1;
    if (end === 0) return text.length;
    if (text.slice(start, end).split('"').length % 2 === 1) break;
  }
  return end;
}

/** With room for headers and footers. */
const MOST_ROWS = LIMITS.returns + 1000;
/** What the later steps take, beyond the cells themselves. */
const BYTES_PER_ROW = 500;
const BYTES_PER_JSON_CHARACTER = 30;

function requireMemory(bytes: number): void {
  requireHeap(bytes, 'Reading the file', 'Keep only the columns and rows that you need');
}

/** They hold the titles and headers, and show what else a column has. */
const ALWAYS_KEPT = 200;
const DROPPED: string[] = [];

/** A row that is not `wanted` is left blank, so that the others keep their numbers. */
export async function toRows(
  raw: string,
  decimal: Decimal | undefined,
  wanted?: (row: string[]) => boolean,
): Promise<Rows> {
  if (/^\s*(\{|\[\s*([-\d"{[\]]|null))/.test(raw)) {
    if (raw.length > CHUNK) requireMemory(BYTES_PER_JSON_CHARACTER * raw.length);
    return jsonRows(raw);
  }
  const text = raw.replace(/\r+\n|\r/g, '\n');
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const separator = declared?.[1] ?? findSeparator(text, decimal);
  const rows: Rows = [];
  let kept = 0;
  for (let start = 0, end; start < text.length; start = end) {
    if (start > 0) await setImmediate();
    end = chunkEnd(text, start);
    for (const row of split(text.slice(start, end), separator)) {
      const keep = rows.length < ALWAYS_KEPT || (wanted?.(row) ?? true);
      rows.push(keep ? row : DROPPED);
      if (keep) kept++;
    }
    if (kept > MOST_ROWS) {
      throw new VolgridError(
        'LIMIT_EXCEEDED',
        `The file has over ${LIMITS.returns} rows, which is the limit. Use a part of it.`,
      );
    }
    if (start > 0) requireMemory(BYTES_PER_ROW * kept);
  }
  if (declared) rows[0] = [];
  return rows;
}
