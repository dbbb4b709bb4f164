// From text to rows of cells: CSV with any common separator, or JSON.
import { setImmediate } from 'node:timers/promises';
import { parse, type Options } from 'csv-parse/sync';
import { messageOf } from '../../errors.js';
import { isTimeOfDay, numericSpelling, writtenDate } from './dates.js';
import { jsonRows } from './json.js';
import { isMissing, isNumber, type Decimal } from './numbers.js';
import { ambiguous, badFile } from './refusals.js';

/** Row n of the file is at index n - 1. Cells are trimmed. */
export type Rows = string[][];

const SPACES = ' ';
/** For a single column: it is in no text file. */
const NONE = '\0';
/** On a tie, the earlier wins. */
const SEPARATORS = ['\t', ';', '|', NONE, ',', SPACES];
const SAMPLE_LINES = 60;
/** Characters to parse between turns of the event loop. */
const CHUNK = 1 << 16;

function clean(cell: string): string {
  const trimmed = cell.trim();
  // Spreadsheets mark text with ="..." or a leading apostrophe; some programs quote with a pair.
  return /^['="]/.test(trimmed) ? trimmed.replace(/^=?"(.*)"$|^'(.*?)'?$/s, '$1$2').trim() : trimmed;
}

function split(text: string, separator: string): Rows {
  const options: Options = { delimiter: separator, record_delimiter: '\n', relax_quotes: true, relax_column_count: true, ltrim: separator !== '\t' && separator !== SPACES };
  const source = separator === SPACES ? text.replace(/^[ \t]+|[ \t]+$/gm, '').replace(/[ \t]+/g, ' ') : text;
  return parse(source, options).map((row) => row.map(clean));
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

function splitLeniently(lines: string[], separator: string): Rows {
  return lines.flatMap((line) => {
    try {
      return split(line, separator);
    } catch {
      return [[line]];
    }
  });
}

/** "1185,88" is one number or two. */
function commaSeparates(lines: string[], sample: Rows, decimal: Decimal | undefined): boolean {
  const firstValue = lines.findIndex((line) => isNumber(clean(line)));
  if (decimal === ',') return false;
  if (firstValue > 0) return splitLeniently([lines[firstValue - 1]], ',')[0].length > 1;
  const firsts = sample.map(([first]) => first);
  if (firsts.every((first) => first.length >= 8) && numericSpelling(firsts)) return true;
  // Groups of exactly three digits before a point are thousands.
  if (sample.every((row) => row.slice(1).every((cell) => /^\d{3}(\.\d+)?$/.test(cell)))) return false;
  if (decimal === '.') return true;
  throw ambiguous(`"${lines[0]}" may be one number with a decimal comma, or two columns.`, 'decimal', '"," for one or "." for two');
}

function findSeparator(text: string, decimal: Decimal | undefined): string {
  const lines = text.slice(0, CHUNK * 16).split('\n', 2000).filter((line) => line.trim() !== '');
  // From the middle, clear of titles and footers.
  const from = Math.max(0, (lines.length - SAMPLE_LINES) >> 1);
  const sample = lines.slice(from, from + SAMPLE_LINES);
  const present = SEPARATORS.filter((separator) => separator === NONE || sample.some((line) => line.includes(separator)));
  const trials = present.map((separator) => {
    const rows = splitLeniently(sample, separator);
    return { separator, rows, fit: fitOf(rows) };
  });
  const best = Math.max(...trials.map(({ fit }) => fit));
  const good = trials.filter(({ fit }) => fit >= best - 0.02);
  const byComma = good.find(({ separator }) => separator === ',');
  if (good[0].separator !== NONE || !byComma?.rows.some((row) => row.length > 1)) return good[0].separator;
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

export async function toRows(raw: string, decimal: Decimal | undefined): Promise<Rows> {
  if (/^\s*(\{|\[\s*([-\d"{[\]]|null))/.test(raw)) return jsonRows(raw);
  const text = raw.replace(/\r+\n|\r/g, '\n');
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const separator = declared?.[1] ?? findSeparator(text, decimal);
  const rows: Rows = [];
  for (let start = 0, end; start < text.length; start = end) {
    if (start > 0) await setImmediate();
    end = chunkEnd(text, start);
    try {
      for (const row of split(text.slice(start, end), separator)) rows.push(row);
    } catch (error) {
      const cause = messageOf(error).split(':')[0].toLowerCase();
      throw badFile(`The file is not valid CSV after row ${rows.length} (${cause}). Look for a stray quotation mark.`);
    }
  }
  if (declared) rows[0] = [];
  return rows;
}
