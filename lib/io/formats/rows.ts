// From text that arrives in pieces to blocks of rows: CSV with any common separator, or JSON.
import { VolgridError } from '../../errors.js';
import type { DecimalMark } from '../cells/numbers.js';
import type { Block } from '../cells/row-store.js';
import { Allowance, requireHeapToRead } from './allowance.js';
import { cutterFor } from './delimited.js';
import { blocksOfRows } from './gather.js';
import { jsonRows } from './json.js';
import { findSeparator } from './separator.js';

const JSON_OPENING = /^\s*(\{|\[\s*([-\d"{[\]]|null))/;
/** The heap that is taken by text that has yet to end a row. */
const BYTES_PER_CHARACTER = 4;
const BYTES_PER_JSON_CHARACTER = 30;
/** A quote that stays open for more lines than this is a stray one. */
const LONGEST_CELL_LINES = 100;

/** A file that has been converted more than once can have several before a newline. */
const MOST_RETURNS = 16;
const TITLE_CHARACTERS = 2000;
/** Room for the widest row that is allowed. */
const LONGEST_LINE = 500_000;

/** Any returns before a newline go with it, and each of the others is one. */
const withNewlines = (text: string): string =>
  text.includes('\r\r')
    ? text.replace(/\r+\n?/g, (run) => '\n'.repeat(run.endsWith('\n') ? 1 : run.length))
    : text.includes('\r')
      ? text.replace(/\r\n?/g, '\n')
      : text;

function requireLineEnd(text: string): void {
  if (text.length - 1 - Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) < LONGEST_LINE)
    return;
  throw new VolgridError(
    'LIMIT_EXCEEDED',
    'The file has a line of over half a million characters, which is the limit. It should have a row for each day.',
  );
}

function quotesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) count++;
  return count;
}

/** Just after the last line that leaves no quote open. */
function endOfRows(text: string): number {
  const last = text.lastIndexOf('\n') + 1;
  let quotes = quotesIn(text.slice(0, last));
  for (let end = last, lines = 0; end > 1 && lines < LONGEST_CELL_LINES; lines++) {
    if (quotes % 2 === 0) return end;
    const start = text.lastIndexOf('\n', end - 2) + 1;
    quotes -= quotesIn(text.slice(start, end));
    end = start;
  }
  return last;
}

/** The text again, in pieces that end with a row. */
async function* wholeRows(head: string, rest: AsyncIterable<string>): AsyncGenerator<string> {
  let unread = head;
  let latest = head;
  for await (const piece of rest) {
    if (/[\r\n]/.test(latest)) {
      // The next piece may start with this return's newline.
      let settled = unread.length;
      while (unread[settled - 1] === '\r' && settled > unread.length - MOST_RETURNS) settled--;
      const text = withNewlines(unread.slice(0, settled));
      const end = endOfRows(text);
      if (end > 0) yield text.slice(0, end);
      unread = text.slice(end) + unread.slice(settled);
    }
    if (!/[\r\n]/.test(piece)) requireLineEnd(unread);
    unread += piece;
    requireHeapToRead(BYTES_PER_CHARACTER * unread.length);
    latest = piece;
  }
  const text = withNewlines(unread);
  if (text !== '') yield text.endsWith('\n') ? text : `${text}\n`;
}

/** Some programs write tabs between the names, and commas between the values. */
const withCommaHeader = (head: string): string =>
  head
    .slice(0, TITLE_CHARACTERS)
    .replace(/^[^,\d\r\n]+(?=\r?\n\d[^\t\n]*\n)/m, (line) => line.replaceAll('\t', ',')) +
  head.slice(TITLE_CHARACTERS);

/** The first piece must be long enough to show the layout. */
export async function* blocksOfText(
  pieces: AsyncGenerator<string, void>,
  { decimal, hasNames = false }: { decimal?: DecimalMark; hasNames?: boolean },
  allowance: Allowance,
): AsyncGenerator<Block> {
  let head = (await pieces.next()).value ?? '';
  if (JSON_OPENING.test(head)) {
    requireHeapToRead(BYTES_PER_JSON_CHARACTER * head.length);
    for await (const piece of pieces) {
      head += piece;
      allowance.spend('unpacked', piece.length);
      requireHeapToRead(BYTES_PER_JSON_CHARACTER * head.length);
    }
    yield* blocksOfRows(jsonRows(head, allowance, hasNames));
    return;
  }
  const declared = /^"?sep=(.)"?(?=[\r\n])/i.exec(head);
  requireLineEnd(head);
  const separator = declared?.[1] ?? findSeparator(withNewlines(head), decimal, hasNames);
  const cut = cutterFor(separator);
  const body = head.slice(declared?.[0].length);
  for await (const text of wholeRows(separator === ',' ? withCommaHeader(body) : body, pieces))
    yield cut(text);
}
