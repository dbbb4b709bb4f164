// Prints a result in the form that was asked for.
import { toArray } from '../math/linear.js';
import { csvChunks } from '../report/csv.js';
import { kindOf } from '../report/kinds/index.js';
import type { Reportable } from '../report/results.js';
import { condensed, verdictOn } from '../report/verdict.js';
import { isDoubt } from '../warnings.js';
import type { Flags } from './flags.js';
import { countNotes, print, tableText, warn } from './output.js';
import { printable, sketchText, styled, withZones } from './terminal.js';

const withPlainArrays = (_: string, value: unknown): unknown =>
  value instanceof Float64Array ? toArray(value) : value;

/** The answer, in the report's words, and then the tables. */
function textOf(result: Reportable): string {
  const { stdout } = process;
  const kind = kindOf(result);
  const { findings = [], outcome } = kind.judge?.(result) ?? {};
  // Standard output may be saved without the warnings, so it says when there are some.
  const hasVerdict = outcome || result.warnings.some(isDoubt);
  const verdict = hasVerdict ? [verdictOn([result], []).headline] : [];
  const lines = outcome ? [...verdict, ...findings] : [...findings, ...verdict];
  const [answer, ...rest] = lines.map(printable);
  const lead = [styled(stdout, 'bold', answer), ...rest, ''].join('\n');
  const sketches = stdout.isTTY ? (kind.sketches?.(result) ?? []).map(sketchText) : [];
  return withZones(
    stdout,
    [lead, ...sketches, ...(kind.tables?.(result) ?? []).map(tableText)].join('\n'),
  );
}

/** It prints last, because its reader may leave early, and even if a file could not be written, so that nothing is lost. */
export async function show(
  result: Reportable,
  { json, csv, notes }: Flags,
  writeFiles: () => Promise<void>,
): Promise<void> {
  try {
    await writeFiles();
  } finally {
    if (json)
      await print(`${JSON.stringify(result, 'paths' in result ? withPlainArrays : undefined)}\n`);
    else if (csv) for (const chunk of csvChunks(result)) await print(chunk);
    else await print(textOf(result));
    countNotes(warn(condensed(result.warnings), notes));
  }
}
