import { VolgridError } from '../errors.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import type { Returns } from '../model/data.js';
import { checkControl, stopIfAborted } from '../native/control.js';
import { availableCores } from '../native/machine.js';
import type { UpdateOptions } from '../prediction/update.js';
import { checkCount, checkKeys, invalid, isRecord, optional } from '../validate.js';
import { asCompleted } from '../workers/stream.js';
import { Workers } from '../workers/workers.js';
import { callTask, type Calls } from './calls.js';

export interface PoolOptions {
  /** One for each core by default. */
  workers?: number;
  /** Calls that may wait for a worker; one more fails with QUEUE_FULL. 1,024 by default. */
  maxQueue?: number;
  /** Milliseconds that a call may run once it has a worker. No limit by default. */
  timeout?: number;
}

type InPool<Options> = Omit<NonNullable<Options>, 'threads'> & Pick<PoolOptions, 'timeout'>;

type PoolCalls = {
  [Name in Exclude<keyof Calls, 'update'>]: (
    subject: Parameters<Calls[Name]>[0],
    options?: InPool<Parameters<Calls[Name]>[1]>,
  ) => ReturnType<Calls[Name]>;
};

type SeriesToFit =
  Returns | { id?: string; returns: Returns; options?: Omit<InPool<FitOptions>, 'signal'> };

type FitOutcome = { index: number; id: string | undefined } & (
  { result: Fit; error?: undefined } | { error: VolgridError; result?: undefined }
);

/** The library's calls with the same results, each on one worker thread. */
export interface Pool extends PoolCalls {
  update(result: Fit, newReturns: Returns, options?: InPool<UpdateOptions>): Promise<Fit>;
  /** Yields each fit or failure as it finishes. It takes a series only when there is room for it. */
  fitMany(
    series: Iterable<SeriesToFit> | AsyncIterable<SeriesToFit>,
    options?: InPool<FitOptions>,
  ): AsyncGenerator<FitOutcome, void>;
  readonly workers: number;
  readonly running: number;
  readonly queued: number;
  /** Refuses new calls and waits for the rest, or with `force` fails them with POOL_CLOSED. */
  close(options?: { force?: boolean }): Promise<void>;
}

const checkTimeout = (value: unknown): number | undefined =>
  optional(value, (ms) => checkCount('timeout', ms, 1, 2 ** 31 - 1));

/**
 * Worker threads for many calls at once.
 *
 * @example
 * const pool = createPool({ workers: 4 });
 * for await (const { id, result, error } of pool.fitMany(portfolio)) console.log(id, error ?? result.estimate);
 * await pool.close();
 */
export function createPool(options: PoolOptions = {}): Pool {
  const given = checkKeys('the options of createPool', options, ['workers', 'maxQueue', 'timeout']);
  const { workers: size = availableCores(), maxQueue = 1024 } = given;
  const defaultTimeout = checkTimeout(given.timeout);
  const workers = new Workers(
    checkCount('workers', size, 1, LIMITS.threads),
    checkCount('maxQueue', maxQueue, 0, Number.MAX_SAFE_INTEGER),
  );

  async function call<Output>(
    name: keyof Calls,
    subjects: unknown[],
    all: unknown = {},
    patient = false,
  ): Promise<Output> {
    if (!isRecord(all)) throw invalid(`the options of ${name}`, 'an object', all);
    const { signal, onProgress, threads, timeout, ...rest } = all;
    const control = checkControl({ signal, onProgress, threads });
    const limits = {
      patient,
      timeout: checkTimeout(timeout) ?? defaultTimeout,
      wantsProgress: !!onProgress,
    };
    return (await workers.run(
      callTask,
      { name, subjects, options: rest },
      control,
      limits,
    )) as Output;
  }

  async function fitOne(
    item: unknown,
    index: number,
    shared: object,
    signal: AbortSignal,
  ): Promise<FitOutcome> {
    const id = isRecord(item) ? (item.id as string | undefined) : undefined;
    try {
      const { returns, options: own = {} } = isRecord(item)
        ? checkKeys('a series of fitMany', item, ['id', 'returns', 'options'])
        : { returns: item };
      if (!isRecord(own)) throw invalid('the options of a series', 'an object', own);
      return {
        index,
        id,
        result: await call<Fit>('fit', [returns], { ...shared, ...own, signal }, true),
      };
    } catch (error) {
      // These end the whole stream; any other failure belongs to its series.
      stopIfAborted({ signal });
      if (!(error instanceof VolgridError) || error.code === 'POOL_CLOSED') throw error;
      return { index, id, error };
    }
  }

  return {
    fit: (returns, own) => call('fit', [returns], own),
    update: (result, returns, own) => call('update', [result, returns], own),
    scenarios: (result, own) => call('scenarios', [result], own),
    residuals: (result, own) => call('residuals', [result], own),
    forecast: (result, own) => call('forecast', [result], own),
    volatility: (result, own) => call('volatility', [result], own),
    backtest: (returns, own) => call('backtest', [returns], own),
    compare: (returns, own) => call('compare', [returns], own),
    async *fitMany(series, shared = {}) {
      const source: unknown = series;
      if (
        typeof source !== 'object' ||
        source === null ||
        !(Symbol.iterator in source || Symbol.asyncIterator in source)
      ) {
        throw invalid('the series of fitMany', 'an array or other iterable', series);
      }
      if (!isRecord(shared)) throw invalid('the options of fitMany', 'an object', shared);
      // One in hand for each worker, so that none waits for the reader.
      yield* asCompleted(
        series,
        2 * workers.size,
        checkControl(shared).signal,
        (item, index, signal) => fitOne(item, index, shared, signal),
      );
    },
    workers: workers.size,
    get running() {
      return workers.running;
    },
    get queued() {
      return workers.queued;
    },
    close: async (own = {}) =>
      workers.close(checkKeys('the options of close', own, ['force']).force === true),
  };
}
