// Prints a result in the form that was asked for.
import { toArray } from '../math/linear.js';
import { csvChunks } from '../report/csv.js';
import { kindOf } from '../report/kinds/index.js';
import type { Reportable } from '../report/results.js';
import { condensed } from '../report/verdict.js';
import type { Flags } from './flags.js';
import { print, printable, tableText, warn } from './output.js';

const withPlainArrays = (_: string, value: unknown): unknown =>
  value instanceof Float64Array ? toArray(value) : value;

function textOf(result: Reportable): string {
  const kind = kindOf(result);
  const lead = (kind.lead?.(result) ?? []).map((sentence) => `${printable(sentence)}\n`).join('');
  return [lead, ...(kind.tables?.(result) ?? []).map(tableText)].filter(Boolean).join('\n');
}

/** It prints last, because its reader may leave early, and even if a file could not be written, so that nothing is lost. */
export async function show(
  result: Reportable,
  { json, csv }: Flags,
  writeFiles: () => Promise<void>,
): Promise<void> {
  try {
    await writeFiles();
  } finally {
    if (json)
      await print(`${JSON.stringify(result, 'paths' in result ? withPlainArrays : undefined)}\n`);
    else if (csv) for (const chunk of csvChunks(result)) await print(chunk);
    else await print(textOf(result));
    warn(condensed(result.warnings));
  }
}
