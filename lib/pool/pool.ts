import type { Backtest, BacktestOptions } from '../checking/backtest.js';
import type { CompareOptions, Comparison } from '../checking/compare.js';
import type { Residuals } from '../checking/residuals.js';
import { VolgridError } from '../errors.js';
import type { FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import type { UpdateOptions } from '../inference/update/update.js';
import { LIMITS } from '../limits.js';
import type { ModelChoice, ModelName, ModelOf } from '../model/compose.js';
import { checkControl, stopIfAborted, type RunOptions } from '../native/control.js';
import { availableCores } from '../native/machine.js';
import type { Forecast, ForecastOptions } from '../prediction/forecast.js';
import type { ScenarioOptions, Scenarios } from '../prediction/scenarios.js';
import type { Volatility, VolatilityOptions } from '../prediction/volatility.js';
import type { Returns } from '../series/data.js';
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

/** A call's options in a pool, where it has one thread and may have a time-out of its own. */
export type InPool<Options> = Omit<Options, 'threads'> & Pick<PoolOptions, 'timeout'>;

export type SeriesToFit =
  Returns | { id?: string; returns: Returns; options?: Omit<InPool<FitOptions>, 'signal'> };

/** `index` is the series' place in the source, from 0. */
export type FitOutcome = { index: number; id: string | undefined } & (
  { result: Fit; error?: undefined } | { error: VolgridError; result?: undefined }
);

/** The library's calls with the same results, each on one worker thread. */
export interface Pool {
  fit<Choice extends ModelChoice = 'svm-t'>(
    returns: Returns,
    options?: InPool<FitOptions<Choice>>,
  ): Promise<Fit<ModelOf<Choice>>>;
  update<Name extends ModelName>(
    result: Fit<Name>,
    newReturns: Returns,
    options?: InPool<UpdateOptions>,
  ): Promise<Fit<Name>>;
  forecast(result: Fit, options?: InPool<ForecastOptions>): Promise<Forecast>;
  scenarios(result: Fit, options?: InPool<ScenarioOptions>): Promise<Scenarios>;
  volatility(result: Fit, options?: InPool<VolatilityOptions>): Promise<Volatility>;
  residuals(result: Fit, options?: InPool<RunOptions>): Promise<Residuals>;
  backtest(returns: Returns, options?: InPool<BacktestOptions>): Promise<Backtest>;
  compare(returns: Returns, options?: InPool<CompareOptions>): Promise<Comparison>;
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
  /** `close()`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

declare global {
  // For a project whose `lib` and types of Node are older than `await using`.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

const checkTimeout = (value: unknown): number | undefined =>
  optional(value, (ms) => checkCount('timeout', ms, 1, 2 ** 31 - 1));

export function checkPoolOptions({
  workers = availableCores(),
  maxQueue = 1024,
  timeout,
}: Partial<Record<keyof PoolOptions, unknown>>): {
  workers: number;
  maxQueue: number;
  timeout: number | undefined;
} {
  return {
    workers: checkCount('workers', workers, 1, LIMITS.threads),
    maxQueue: checkCount('maxQueue', maxQueue, 0, Number.MAX_SAFE_INTEGER),
    timeout: checkTimeout(timeout),
  };
}

/**
 * Worker threads for many calls at once.
 *
 * @example
 * await using pool = createPool({ workers: 4 });
 * for await (const { id, result, error } of pool.fitMany(manySeries)) console.log(id, error ?? result.estimate);
 */
export function createPool(options: PoolOptions = {}): Pool {
  const given = checkKeys('the options of createPool', options, ['workers', 'maxQueue', 'timeout']);
  const { workers: size, maxQueue, timeout: defaultTimeout } = checkPoolOptions(given);
  const workers = new Workers(size, maxQueue);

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
    [Symbol.asyncDispose]: () => workers.close(false),
  };
}
