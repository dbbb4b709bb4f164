// Threads, cancellation and progress: what every long call takes, and passes down as one value.
import { setImmediate } from 'node:timers/promises';
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { checkCount, invalid, optional } from '../validate.js';
import { availableCores } from './machine.js';

export interface Progress {
  /** A few words for a person. */
  stage: string;
  /** From 0 to 1, never falling. */
  fraction: number;
}

export interface RunOptions {
  /** The most cores to use. All by default, shared with concurrent calls. Never changes a result. */
  threads?: number;
  /** Aborting rejects the call with the code ABORTED and frees its cores. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export const RUN_OPTIONS = ['threads', 'signal', 'onProgress'] as const;

export interface Control {
  threads: number;
  signal: AbortSignal | undefined;
  report: (stage: string, fraction: number) => void;
}

export function checkControl(options: Partial<Record<keyof RunOptions, unknown>>): Control {
  const { signal, onProgress } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw invalid('signal', 'an AbortSignal', signal);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalid('onProgress', 'a function', onProgress);
  }
  const threads = optional(options.threads, (n) => checkCount('threads', n, 1, LIMITS.threads));
  let reached = 0;
  return {
    threads: Math.min(threads ?? Infinity, availableCores()),
    signal,
    report(stage, fraction) {
      reached = Math.max(reached, fraction);
      (onProgress as RunOptions['onProgress'])?.({ stage, fraction: reached });
    },
  };
}

/** The same control, for a part of the work that covers `from` to `to` of the progress. */
export function partOf(control: Control, from: number, to: number): Control {
  return {
    ...control,
    report: (stage, fraction) => {
      control.report(stage, from + (to - from) * fraction);
    },
  };
}

/** The same control, for a part of the work whose progress its caller reports. */
export function quiet(control: Control): Control {
  return { ...control, report: () => undefined };
}

export function abortError(signal: AbortSignal): VolgridError {
  if (signal.reason instanceof VolgridError) return signal.reason;
  return new VolgridError('ABORTED', 'The call was aborted by its signal.', {
    cause: signal.reason,
  });
}

export function stopIfAborted({ signal }: Pick<Control, 'signal'>): void {
  if (signal?.aborted) throw abortError(signal);
}

/** A few milliseconds of simple work. */
const VALUES_PER_TURN = 50_000;
/** Work on one draw takes as long as on this many plain values. */
export const DRAW_COST = 24;
/** Likewise for making a value under a name. */
export const NAMED_COST = 20;

/** Gives the event loop a turn after work on this many values, if they were many. */
export async function pause(values: number, control?: Pick<Control, 'signal'>): Promise<void> {
  if (values >= VALUES_PER_TURN) await setImmediate();
  if (control) stopIfAborted(control);
}

/** Maps items that each take as long as `cost` plain values, without holding up the event loop. */
export async function eachInTurn<Item, Value>(
  items: readonly Item[],
  cost: number,
  valueOf: (item: Item, index: number) => Value,
  control?: Pick<Control, 'signal'>,
): Promise<Value[]> {
  const values: Value[] = [];
  const perTurn = Math.ceil(VALUES_PER_TURN / cost);
  for (let index = 0; index < items.length; index++) {
    if (values.push(valueOf(items[index], index)) % perTurn === 0) await pause(Infinity, control);
  }
  return values;
}

const listenersOf = new WeakMap<EventTarget, Set<() => void>>();

function tellListeners(this: AbortSignal): void {
  for (const each of listenersOf.get(this) ?? []) each();
}

/**
 * One listener on a signal serves any number of calls, so that Node sees no leak. It goes with the
 * last of them, because Node keeps a signal from AbortSignal.any() alive while it has one.
 */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => undefined;
  const listeners = listenersOf.get(signal) ?? new Set();
  listenersOf.set(signal, listeners);
  if (listeners.size === 0) signal.addEventListener('abort', tellListeners);
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0)
      signal.removeEventListener('abort', tellListeners);
  };
}
