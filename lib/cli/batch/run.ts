// `volgrid fit` on many files, on every column of a wide one, or on every id of a long one.
import { toFailure, VolgridError } from '../../errors.js';
import { checkSettings } from '../../inference/options.js';
import { seriesIn } from '../../io/series/many.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { AUTO } from '../../model/auto.js';
import { checkModel } from '../../model/compose.js';
import { checkControl } from '../../native/control.js';
import { createPool } from '../../pool/pool.js';
import { regressorEntries } from '../../series/regressors.js';
import { asCompleted } from '../../workers/stream.js';
import { checkOutputs, readInput } from '../files.js';
import { usageError, type Flags } from '../flags.js';
import { inferenceOptionsOf, readOptionsOf } from '../options.js';
import { complain, countNotes, note, showProgress, warn } from '../output.js';
import { seriesFrom } from '../series.js';
import { csvFormat, digest, JSON_LINES, openLedger, type Entry } from './ledger.js';

/** The exit status when the batch ran to its end, but some series failed. */
const SOME_FAILED = 3;

interface Item extends Pick<Entry, 'file' | 'column' | 'id' | 'key'> {
  /** Its share of the whole batch, for the progress bar. */
  share: number;
  read(): Promise<SeriesFile>;
}

async function* itemsOf(files: string[], flags: Flags, settings: string): AsyncGenerator<Item> {
  for (const file of files) {
    try {
      const bytes = await readInput(file);
      const found = await seriesIn(bytes, readOptionsOf(flags), flags, files.length);
      const contents = digest(file, bytes);
      const share = 1 / found.length / files.length;
      // Taken off the list as they go, so that what each has parsed can be freed.
      for (let next; (next = found.shift());) {
        const { name, column, id, read } = next;
        const key = `${settings}-${digest(contents, String(column), ...(id === undefined ? [] : [id]))}`;
        yield { file, column: name, id, key, share, read };
      }
    } catch (error) {
      const read = (): never => {
        throw error;
      };
      yield {
        file,
        column: null,
        key: `${settings}-${digest(file)}`,
        share: 1 / files.length,
        read,
      };
    }
  }
}

export async function fitMany(given: string[], flags: Flags): Promise<void> {
  if (flags.report !== undefined)
    throw usageError('--report is for one series. Fit that one alone.');
  const files = given.length > 0 ? [...new Set(given)] : ['-'];
  const options = { ...inferenceOptionsOf(flags), model: flags.model, y0: flags.y0 };
  const columns = regressorEntries(readOptionsOf(flags).regressors).map(([name]) => name);
  // With 'auto', each file gets the model that suits it, and the table has the columns of both.
  const models = (flags.model === 'auto' ? Object.values(AUTO) : [flags.model]).map((name) =>
    checkModel(name, columns),
  );
  for (const model of models) checkSettings(options, { model });
  const choice = flags.model ?? models[0].name;
  checkOutputs(files, [flags.out]);
  const settings = digest(
    JSON.stringify([
      { ...options, model: choice },
      { ...readOptionsOf(flags), until: flags.until, by: flags.by },
    ]),
  );
  const asCsv = flags.csv ?? (!flags.json && !flags.jsonl && /\.csv$/i.test(flags.out ?? ''));
  const pool = createPool({
    workers: checkControl(flags).threads,
    maxQueue: Number.MAX_SAFE_INTEGER,
    timeout: flags.timeout,
  });
  const ledger = await openLedger(
    flags.out,
    flags.resume === true,
    asCsv
      ? csvFormat(
          choice,
          [...new Set(models.flatMap(({ names }) => names))],
          flags.by !== undefined,
        )
      : JSON_LINES,
    settings,
  );

  const counts = { fitted: 0, failed: 0, 'already done': 0 };
  let [fraction, notes] = [0, 0];
  const fitOne = async (item: Item, _: number, signal: AbortSignal): Promise<Entry | undefined> => {
    const { file, column, id, key } = item;
    try {
      if (ledger.done.has(key)) return undefined;
      const { file: read, options: own } = seriesFrom(await item.read(), flags);
      const { returns, warnings } = read;
      const result = await pool.fit(returns, { ...options, ...own, warnings, signal });
      return {
        file,
        column,
        id,
        key,
        note: read.notes[0],
        warnings: result.warnings,
        result,
      };
    } catch (error) {
      if (error instanceof VolgridError && error.code === 'ADDON_NOT_LOADED') throw error;
      return { file, column, id, key, warnings: [], error: toFailure(error) };
    } finally {
      fraction += item.share;
    }
  };
  try {
    for await (const entry of asCompleted(
      itemsOf(files, flags, settings),
      2 * pool.workers,
      undefined,
      fitOne,
    )) {
      counts[!entry ? 'already done' : entry.error ? 'failed' : 'fitted']++;
      if (entry) {
        await ledger.add(entry);
        const subject = `${[entry.file, entry.id, entry.column].filter(Boolean).join(', ')}: `;
        if (entry.error) complain(`${subject}${entry.error.code}: ${entry.error.message}`);
        notes += warn(entry.warnings, flags.notes, subject);
      }
      showProgress({ stage: `${counts.fitted} fitted`, fraction: Math.min(1, fraction) });
    }
  } finally {
    await pool.close({ force: true });
  }
  countNotes(notes);
  note(
    `${Object.entries(counts)
      .map(([outcome, count]) => `${count} ${outcome}`)
      .join(', ')}.`,
  );
  if (counts.failed > 0) process.exitCode = SOME_FAILED;
}
