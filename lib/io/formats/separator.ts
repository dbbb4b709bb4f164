// Which character separates a text's cells.
import { clean, type Rows } from '../cells/cells.js';
import { numericSpelling } from '../cells/dates.js';
import { isNumber, type DecimalMark } from '../cells/numbers.js';
import { ambiguous } from '../cells/refusals.js';
import { isValue, SPACES, split } from './delimited.js';

/** For a single column: it is in no text file. */
const NONE = '\0';
/** On a tie, the earlier wins. */
const SEPARATORS = ['\t', ';', '|', NONE, ',', SPACES];
const SAMPLE_LINES = 40;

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
function commaSeparates(lines: string[], sample: Rows, decimal: DecimalMark | undefined): boolean {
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
    [',', '.'],
    '"," for one or "." for two',
  );
}

export function findSeparator(
  text: string,
  decimal: DecimalMark | undefined,
  hasNames: boolean,
): string {
  const lines = text.split('\n', 2000).filter((line) => line.trim() !== '');
  // From the middle, clear of titles and footers.
  const figures = lines.filter((line) => /\d/.test(line));
  const telling = figures.length > 0 ? figures : lines;
  const from = Math.max(0, (telling.length - SAMPLE_LINES) >> 1);
  const sample = telling.slice(from, from + SAMPLE_LINES);
  const found = SEPARATORS.filter(
    (separator) => separator === NONE || sample.some((line) => line.includes(separator)),
  );
  const marks = found.filter((separator) => separator !== NONE && separator !== SPACES);
  const present = hasNames && marks.length > 0 ? marks : found;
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
