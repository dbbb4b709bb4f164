// Prints a result in the form that was asked for.
import { VolgridError } from '../errors.js';
import { jsonText } from '../io/json-text.js';
import { csvChunks } from '../report/csv.js';
import { kindOf } from '../report/kinds/index.js';
import type { Reportable } from '../report/results.js';
import { condensed, verdictOn } from '../report/verdict.js';
import { isDoubt } from '../warnings.js';
import type { Flags } from './flags.js';
import { countNotes, print, tableText, warn } from './output.js';
import { printable, sketchText, styled, withZones } from './terminal.js';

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
  const failure = await writeFiles().then(
    () => undefined,
    (error: unknown) => ({ error }),
  );
  // An update that was overtaken is about to be done again.
  if (!(failure?.error instanceof VolgridError && failure.error.code === 'FILE_CHANGED')) {
    if (json) await print(jsonText(result, 'Leave out --json, and save a fit with --out'));
    else if (csv) for (const chunk of csvChunks(result)) await print(chunk);
    else await print(textOf(result));
    countNotes(warn(condensed(result.warnings), notes));
  }
  if (failure) throw failure.error;
}
