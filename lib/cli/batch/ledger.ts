// The output of a batch: one line for each series, which is also the record of what is done.
import type { Warning } from '../../warnings.js';
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import Papa from 'papaparse';
import type { Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { isRegularFile, readBytes } from '../../io/files.js';
import { appendTo, descriptorOf, writeAtomically } from '../../io/write.js';
import { named } from '../../model/parameters.js';
import { csvLine, merged, prefixed, type CsvRow } from '../../report/cells.js';
import { usageError } from '../flags.js';
import { print } from '../output.js';

export interface Entry {
  file: string;
  column: string | null;
  /** With --by, the series' value in that column. */
  id?: string;
  /** A digest of the settings, then one of the series' name and data. */
  key: string;
  /** What the reader understood. */
  note?: string;
  warnings: Warning[];
  result?: Fit;
  error?: Failure;
}

const DIGEST_LENGTH = 12;

export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part).update('\0');
  return hash.digest('hex').slice(0, DIGEST_LENGTH);
}

interface Format {
  header: string;
  line(entry: Entry): string;
  read(line: string): { key?: unknown; status?: unknown };
}

const statusOf = ({ error }: Entry): string => (error ? 'failed' : 'ok');

export const JSON_LINES: Format = {
  header: '',
  line(entry) {
    const { result, ...rest } = entry;
    // The draws and the series would make each line a hundred times longer.
    const brief = { ...result, posterior: undefined, series: undefined, warnings: entry.warnings };
    return `${JSON.stringify({ status: statusOf(entry), ...rest, ...brief })}\n`;
  },
  read: (line) => JSON.parse(line) as object,
};

export function csvFormat(model: string, parameterNames: string[], withId: boolean): Format {
  const cellsOf = (entry: Entry): CsvRow => {
    const { file, column, key, warnings, result, error } = entry;
    const parameters = parameterNames.map((name) => {
      const { mean, sd, lower, median, upper } = (result && named(result.parameters)[name]) ?? {};
      return prefixed(name, { mean, sd, lower, median, upper });
    });
    const oneLine = (text: string | null): string | undefined => text?.replace(/[\r\n]+/g, ' ');
    return {
      file: oneLine(file),
      column: oneLine(column),
      status: statusOf(entry),
      model: result?.model ?? model,
      observations: result?.summary.observations,
      ...merged(parameters),
      logMarginalLikelihood: result?.criteria.logMarginalLikelihood,
      dic: result?.criteria.dic,
      lps: result?.criteria.lps,
      ess: result?.diagnostics.ess,
      paretoK: result?.diagnostics.paretoK,
      warnings: warnings.map(({ code }) => code).join(' '),
      error: error && oneLine(`${error.code}: ${error.message}`),
      key,
      // Last, because released programs count on the places of the other columns.
      ...(withId && { id: oneLine(entry.id ?? null) }),
    };
  };
  const names = Object.keys(cellsOf({ file: '', column: null, key: '', warnings: [] }));
  return {
    header: csvLine(names),
    line: (entry) => csvLine(Object.values(cellsOf(entry))),
    read(line) {
      const [cells] = Papa.parse<string[]>(line, { delimiter: ',' }).data;
      return { key: cells[names.indexOf('key')], status: cells[names.indexOf('status')] };
    },
  };
}

interface Ledger {
  done: Set<unknown>;
  add(entry: Entry): Promise<void>;
}

/** The finished lines of an earlier run. A line cut short, or a failure, is left to be done again. */
function finishedLines(
  text: string,
  path: string,
  format: Format,
  settings: string,
): Map<unknown, string> {
  const foreign = usageError(
    `${path} was not written with these options, so it cannot be resumed. Use the same ones, or another --out.`,
  );
  const lines = text.slice(format.header.length).split('\n');
  const cutShort = lines.pop() ?? '';
  const startsRight = format.header
    ? format.header.startsWith(text.slice(0, format.header.length))
    : '{"status":"'.startsWith(cutShort.slice(0, 11));
  if (!startsRight) throw foreign;
  const finished = new Map<unknown, string>();
  for (const line of lines) {
    let key: unknown;
    let status: unknown;
    try {
      ({ key, status } = format.read(line));
    } catch {
      throw foreign;
    }
    if (typeof key !== 'string' || !key.startsWith(settings)) throw foreign;
    if (status === 'ok') finished.set(key, `${line}\n`);
  }
  return finished;
}

export async function openLedger(
  path: string | undefined,
  resume: boolean,
  format: Format,
  settings: string,
): Promise<Ledger> {
  if (path === undefined) {
    if (resume) throw usageError('--resume needs --out, the file to carry on with.');
    await print(format.header);
    return { done: new Set(), add: (entry) => print(format.line(entry)) };
  }
  const isStream = descriptorOf(path) !== undefined;
  if (isStream && resume)
    throw usageError(
      `--resume cannot read back from ${path}. Name a file with --out, and do not redirect into it.`,
    );
  // Reading a pipe would wait for ever.
  const existing =
    isRegularFile(path) && !isStream
      ? (await readBytes(path, constants.MAX_STRING_LENGTH)).toString()
      : '';
  if (existing !== '' && !resume)
    throw usageError(`${path} already exists. Add --resume to carry on with it, or remove it.`);
  const finished = finishedLines(existing, path, format, settings);
  await writeAtomically(path, format.header + [...finished.values()].join(''));
  return {
    done: new Set(finished.keys()),
    add: (entry) => appendTo(path, format.line(entry)),
  };
}
