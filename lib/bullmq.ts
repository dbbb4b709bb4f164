// The 'volgrid/bullmq' entry: fits and backtests as jobs on any number of machines.
import { UnrecoverableError, type Job } from 'bullmq';
import { backtest, type Backtest, type BacktestOptions } from './checking/backtest.js';
import { isPermanent, toFailure } from './errors.js';
import { fit } from './inference/fit.js';
import type { Fit } from './inference/result.js';
import type { Progress } from './native/control.js';
import { checkChoice, checkKeys, invalid, isRecord } from './validate.js';

/** For a job named 'fit' or 'backtest'. JSON carries a missing return as null. */
export interface JobData {
  returns: readonly (number | null)[];
  options?: Omit<BacktestOptions, 'signal' | 'onProgress' | 'ranges'> & {
    ranges?: readonly (number | null)[] | null;
  };
}

/** Each report is a round trip to Redis. */
const PROGRESS_STEP = 0.1;

/**
 * A BullMQ processor. Bad input or a cancellation fails a job at once; any other failure is left to its retries.
 * The reason for a failure starts with the error's code.
 *
 * @example
 * new Worker('volgrid', processJob, { connection, concurrency: 4 });
 */
export async function processJob(
  job: Job<JobData>,
  _token?: string,
  signal?: AbortSignal,
): Promise<Fit | Backtest> {
  let reported = 0;
  const onProgress = (progress: Progress): void => {
    if (progress.fraction < reported + PROGRESS_STEP || progress.fraction === 1) return;
    reported = progress.fraction;
    // Losing a report is no reason to lose the job.
    job.updateProgress(progress).catch(() => undefined);
  };
  try {
    const call = { fit, backtest }[checkChoice("the job's name", job.name, ['fit', 'backtest'])];
    const { returns, options = {} } = checkKeys("the job's data", job.data, ['returns', 'options']);
    if (!isRecord(options)) throw invalid("the job's options", 'an object', options);
    if (!Array.isArray(returns))
      throw invalid('returns', 'a plain array of numbers', returns, 'INVALID_SERIES');
    const result = await call(
      returns.map((y: number | null) => y ?? NaN),
      { ...options, signal, onProgress },
    );
    await job.updateProgress({ stage: 'done', fraction: 1 }).catch(() => undefined);
    return result;
  } catch (cause) {
    const { code, message } = toFailure(cause);
    const reason = `${code}: ${message}`;
    throw isPermanent(code) || code === 'ABORTED'
      ? new UnrecoverableError(reason)
      : new Error(reason, { cause });
  }
}
