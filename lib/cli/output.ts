// What the command prints. Results go to standard output, and all else to standard error.
import type { Progress } from '../native/control.js';
import { plural } from '../plural.js';
import type { Table } from '../report/kind.js';
import { isDoubt, type Warning } from '../warnings.js';
import { printable, styled, type Style } from './terminal.js';

const BAR_WIDTH = 30;
const REDRAW_MS = 100;
let drawn = false;
let nextDraw = 0;

function clearBar(): void {
  if (drawn) process.stderr.write('\r\x1b[K');
  drawn = false;
}

/** It draws only on a terminal. */
export function showProgress({ stage, fraction }: Progress): void {
  if (!process.stderr.isTTY || performance.now() < nextDraw) return;
  nextDraw = performance.now() + REDRAW_MS;
  const bar = '#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  const line = `[${bar}] ${(100 * fraction).toFixed(0).padStart(3)}% ${stage}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  drawn = true;
}

export function note(text: string, style?: Style): void {
  clearBar();
  const safe = printable(text);
  process.stderr.write(`${style ? styled(process.stderr, style, safe) : safe}\n`);
}

export function complain(text: string): void {
  note(`error: ${text}`, 'red');
}

/** Prints the doubts, and the notes too if they are wanted. Gives the number that it left out. */
export function warn(warnings: readonly Warning[], withNotes = false, subject = ''): number {
  const shown = warnings.filter((own) => withNotes || isDoubt(own));
  for (const own of shown) {
    const said = `${subject}${own.code}: ${own.message}`;
    if (isDoubt(own)) note(`warning: ${said}`, 'yellow');
    else note(`note: ${said}`);
  }
  return warnings.length - shown.length;
}

export function countNotes(count: number): void {
  if (count > 0)
    note(
      `${plural(count, 'note')} with no bearing on these figures: add --notes to read ${count > 1 ? 'them' : 'it'}.`,
    );
}

/** Resolves once the text has been taken, so a slow reader holds the work back. Files must be saved first. */
export function print(text: string): Promise<void> {
  clearBar();
  return new Promise((resolve) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && ['EPIPE', 'ERR_STREAM_DESTROYED'].includes(error.code ?? '')) process.exit();
      resolve();
    });
  });
}

export function tableText({ title, header, rows, notes }: Table): string {
  const widths = header.map((name, column) =>
    Math.max(name.length, ...rows.map((row) => row[column].length)),
  );
  const line = (cells: string[]): string =>
    cells
      .map((cell, column) =>
        column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]),
      )
      .join('  ')
      .trimEnd();
  return printable(
    [title, line(header), ...rows.map(line), ...(notes.length > 0 ? ['', ...notes] : []), ''].join(
      '\n',
    ),
  );
}
