// The steps that the commands on one series share: read it, fit it, and show what comes out.
import { basename } from 'node:path';
import type { Warning } from '../errors.js';
import { fit } from '../inference/fit.js';
import { warmUp } from '../inference/likelihood/warm-up.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { isRegularFile } from '../io/files.js';
import { headOf } from '../io/formats/chunks.js';
import { opensAsObject } from '../io/saved/envelope.js';
import { looksLikeFit, parseFit, saveFit } from '../io/saved/fit.js';
import { readSeries } from '../io/series/read-series.js';
import type { SeriesFile } from '../io/series/series-file.js';
import { toArray } from '../math/linear.js';
import { checkControl } from '../native/control.js';
import { csvChunks } from '../report/csv.js';
import { kindOf } from '../report/kinds/index.js';
import { writeReport } from '../report/report.js';
import type { Reportable } from '../report/results.js';
import { checkOutputs, checkReplaceable, looksLikeReport, readInput } from './files.js';
import { inferenceOptionsOf, readOptionsOf, usageError, type Flags } from './flags.js';
import { note, print, showProgress, tableText, warn } from './output.js';
import { seriesFrom } from './series.js';

/** They say how to read or fit a series, so they mean nothing for a saved fit. */
const NOT_FOR_SAVED = [
  'model',
  'method',
  'priors',
  'fix',
  'draws',
  'proposal',
  'mcmc',
  'grid',
  'y0',
  'column',
  'input',
  'decimal',
  'dateOrder',
  'where',
  'sheet',
  'encoding',
  'mean',
  'variance',
  'until',
  'units',
  'compounding',
] as const;

const withPlainArrays = (_: string, value: unknown): unknown =>
  value instanceof Float64Array ? toArray(value) : value;

export class Session {
  private notes: string[] = [];
  private warnings: Warning[] = [];
  private reading: Record<string, unknown> = {};
  nextRegressors: SeriesFile['nextRegressors'];
  readonly running: Pick<FitOptions, 'threads' | 'onProgress'>;

  constructor(
    private readonly file: string | undefined,
    private readonly flags: Flags,
  ) {
    checkOutputs([file, flags.fit], [flags.out, flags.report]);
    checkReplaceable(flags.out, looksLikeFit, 'a saved fit');
    checkReplaceable(flags.report, looksLikeReport, 'a report');
    this.running = { threads: flags.threads, onProgress: showProgress };
  }

  /** A file's path, so that a large one is not held whole; or the bytes of a pipe. */
  private async source(): Promise<string | Buffer> {
    const { file } = this;
    return file !== undefined && file !== '-' && isRegularFile(file) ? file : readInput(file);
  }

  /** The returns, and all the options for fitting them but the model. */
  async read(
    bytes?: Buffer,
  ): Promise<{ file: SeriesFile; returns: number[]; options: FitOptions }> {
    const { flags } = this;
    const { file, options } = seriesFrom(
      await readSeries(bytes ?? (await this.source()), readOptionsOf(flags)),
      flags,
    );
    this.reading = JSON.parse(
      JSON.stringify({ ...readOptionsOf(flags), dateOrder: file.dateOrder }),
    ) as Record<string, unknown>;
    this.notes = file.notes.slice(0, 1);
    this.warnings = file.warnings;
    this.nextRegressors = file.nextRegressors;
    note(file.notes[0]);
    warn(file.warnings);
    return {
      file,
      returns: file.returns,
      options: { ...inferenceOptionsOf(flags), ...this.running, ...options },
    };
  }

  async newFit(bytes?: Buffer): Promise<{ result: Fit; seconds: number }> {
    // Another core would be idle while the file is read.
    if (checkControl(this.running).threads > 1) void warmUp(this.flags.model);
    const { returns, options } = await this.read(bytes);
    const started = performance.now();
    const result = await fit(returns, { ...options, model: this.flags.model });
    if (Object.keys(this.reading).length > 0) result.reading = this.reading;
    return { result, seconds: (performance.now() - started) / 1000 };
  }

  /** The input itself if it is a saved fit, or else a fit of it. */
  async savedOrNewFit(): Promise<Fit> {
    const source = await this.source();
    const bytes =
      typeof source !== 'string'
        ? source
        : opensAsObject(await headOf(source))
          ? await readInput(source)
          : undefined;
    if (!bytes || !looksLikeFit(bytes)) return (await this.newFit(bytes)).result;
    const ignored = NOT_FOR_SAVED.filter((name) => this.flags[name] !== undefined);
    if (ignored.length > 0)
      throw usageError(
        `The input is already a fit, so ${ignored.join(', ')} cannot apply. Leave that out, or pass the prices.`,
      );
    return parseFit(bytes, this.file ?? 'Standard input');
  }

  /**
   * Writes any files, then prints the result: last, because its reader may leave early, and even
   * if a file could not be written, so that it is not lost.
   */
  async finish(
    result: Reportable,
    reported: () => Reportable[] | Promise<Reportable[]> = () => [result],
  ): Promise<void> {
    const { out, report, json, csv } = this.flags;
    try {
      if (out !== undefined && result.kind === 'fit') {
        await saveFit(out, result);
        note(`Wrote ${out}.`);
      }
      if (report !== undefined) {
        const title =
          this.file && this.file !== '-' ? `Volatility report: ${basename(this.file)}` : undefined;
        await writeReport(report, await reported(), {
          ...this.running,
          title,
          notes: this.notes,
          warnings: this.warnings,
        });
        note(`Wrote ${report}.`);
      }
    } finally {
      if (json)
        await print(
          `${JSON.stringify(result, result.kind === 'scenarios' ? withPlainArrays : undefined)}\n`,
        );
      else if (csv) for (const chunk of csvChunks(result)) await print(chunk);
      else await print((kindOf(result).tables?.(result) ?? []).map(tableText).join('\n'));
      warn(result.warnings);
    }
  }
}
