// How the commands on one series read it and fit it.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { fit } from '../inference/fit.js';
import { warmUp } from '../inference/likelihood/warm-up.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { SAVED_FIT } from '../io/saved/fit.js';
import { readSeries } from '../io/series/read-series.js';
import type { SeriesFile } from '../io/series/series-file.js';
import { DEFAULT_MODEL } from '../model/compose.js';
import { checkControl } from '../native/control.js';
import { readData } from './files.js';
import type { Flags } from './flags.js';
import { inferenceOptionsOf, readOptionsOf } from './options.js';
import { note, warn } from './output.js';
import { seriesFrom } from './series.js';
import { Session } from './session.js';

const ONE_SERIES = {
  format: SAVED_FIT,
  noun: 'a saved fit of one series',
  title: 'Volatility report',
} as const;

const LONG_SERIES = 100_000;

/** V8 would leave the reader's buffers until the fit had put as much again on top of them. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  (runInNewContext('globalThis.gc') as (() => void) | undefined)?.();
}

export class SeriesSession extends Session<Fit> {
  private reading: Record<string, unknown> = {};
  nextRegressors: SeriesFile['nextRegressors'];
  /** How long the new fit took. */
  seconds = 0;

  constructor(file: string | undefined, flags: Flags) {
    super(ONE_SERIES, file === undefined ? [] : [file], flags);
  }

  /** The returns, and all the options for fitting them but the model. */
  async read(): Promise<{ file: SeriesFile; returns: number[]; options: FitOptions }> {
    const { flags } = this;
    const { file, options } = seriesFrom(
      await readData(this.files[0], (source) => readSeries(source, readOptionsOf(flags))),
      flags,
    );
    if (file.returns.length > LONG_SERIES) collectGarbage();
    this.reading = JSON.parse(
      JSON.stringify({ ...readOptionsOf(flags), dateOrder: file.dateOrder }),
    ) as Record<string, unknown>;
    this.notes = file.notes.slice(0, 1);
    this.nextRegressors = file.nextRegressors;
    note(file.notes[0]);
    return {
      file,
      returns: file.returns,
      options: {
        ...inferenceOptionsOf(flags),
        ...this.running,
        ...options,
        warnings: file.warnings,
      },
    };
  }

  async newFit(): Promise<Fit> {
    // Another core would be idle while the file is read.
    if (checkControl(this.running).threads > 1) void warmUp(this.flags.model);
    const { file, returns, options } = await this.read();
    const started = performance.now();
    const result = await fit(returns, { ...options, model: this.flags.model }).catch(
      (error: unknown) => {
        // What is odd about the file may be why.
        warn(file.warnings);
        throw error;
      },
    );
    if (Object.keys(this.reading).length > 0) result.reading = this.reading;
    this.seconds = (performance.now() - started) / 1000;
    return result;
  }

  /** For a forecast or a backtest, where the model matters most. */
  adviseOn(model: string): void {
    if (model !== DEFAULT_MODEL || this.flags.model !== undefined || this.flags.parameters) return;
    note(
      `This is the default model, ${DEFAULT_MODEL}. For better forecasts, fit with --model auto.`,
    );
  }
}
