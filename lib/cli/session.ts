// The steps that the commands on one series share: read it, fit it, and show what comes out.
import { basename } from 'node:path';
import type { Warning } from '../errors.js';
import { fit } from '../inference/fit.js';
import { warmUp } from '../inference/likelihood/warm-up.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { parseFit, saveFit } from '../io/saved/fit.js';
import { savedKindOf } from '../io/saved/kinds.js';
import { readSeries } from '../io/series/read-series.js';
import type { SeriesFile } from '../io/series/series-file.js';
import { DEFAULT_MODEL } from '../model/compose.js';
import { checkControl } from '../native/control.js';
import { writeReport } from '../report/report.js';
import type { Reportable } from '../report/results.js';
import {
  bytesIfObject,
  checkOutputs,
  checkReplaceable,
  looksLikeReport,
  readData,
  sourceOf,
} from './files.js';
import type { Flags } from './flags.js';
import { inferenceOptionsOf, READING_FLAGS, readOptionsOf, refuseForSaved } from './options.js';
import { note, showProgress, warn } from './output.js';
import { seriesFrom } from './series.js';
import { show } from './show.js';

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
  'mean',
  'variance',
  ...READING_FLAGS,
] as const;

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
    checkReplaceable(
      flags.out,
      (bytes) => savedKindOf(bytes) === 'volgrid-fit',
      'a saved fit of one series',
    );
    checkReplaceable(flags.report, looksLikeReport, 'a report');
    this.running = { threads: flags.threads, onProgress: showProgress };
  }

  /** The returns, and all the options for fitting them but the model. */
  async read(
    bytes?: Buffer,
  ): Promise<{ file: SeriesFile; returns: number[]; options: FitOptions }> {
    const { flags } = this;
    const { file, options } = seriesFrom(
      await readData(this.file, bytes, (source) => readSeries(source, readOptionsOf(flags))),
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
    const bytes = await bytesIfObject(await sourceOf(this.file));
    if (!bytes || !savedKindOf(bytes)) return (await this.newFit(bytes)).result;
    refuseForSaved(NOT_FOR_SAVED, this.flags);
    return parseFit(bytes, this.file ?? 'Standard input');
  }

  /** For a forecast or a backtest, where the model matters most. */
  adviseOn(model: string): void {
    if (model !== DEFAULT_MODEL || this.flags.model !== undefined || this.flags.parameters) return;
    note(
      `This is the default model, ${DEFAULT_MODEL}. For better forecasts, fit with --model auto.`,
    );
  }

  async finish(
    result: Reportable,
    reported: () => Reportable[] | Promise<Reportable[]> = () => [result],
  ): Promise<void> {
    const { out, report } = this.flags;
    const writeFiles = async (): Promise<void> => {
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
    };
    await show(result, this.flags, writeFiles, this.warnings);
  }
}
