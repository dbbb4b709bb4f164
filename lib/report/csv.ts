// Each result's main table, in full precision.
import { constants } from 'node:buffer';
import { VolgridError } from '../errors.js';
import { csvLine } from './cells.js';
import { checkResult, kindOf } from './kinds/index.js';
import type { Result } from './results.js';

const CHUNK_CHARACTERS = 1 << 16;

export function* csvChunks(result: Result): Generator<string> {
  const own = checkResult(result);
  let lines: string[] | undefined;
  let size = 0;
  for (const row of kindOf(own).rows(own)) {
    const line = csvLine(Object.values(row));
    (lines ??= [csvLine(Object.keys(row))]).push(line);
    if ((size += line.length) < CHUNK_CHARACTERS) continue;
    yield lines.splice(0).join('');
    size = 0;
  }
  yield lines?.join('') ?? '';
}

/**
 * A result's main table as CSV: parameters for a fit, a row a day for a backtest, and so on.
 *
 * @example
 * await writeFile('volatility.csv', toCsv(await volatility(result)));
 */
export function toCsv(result: Result): string {
  let text = '';
  for (const chunk of csvChunks(result)) {
    if (text.length + chunk.length > constants.MAX_STRING_LENGTH) {
      throw new VolgridError(
        'LIMIT_EXCEEDED',
        'The table is too long for one string. Ask for fewer rows, or use the command with --csv.',
      );
    }
    text += chunk;
  }
  return text;
}
