// Runs native computations: here and now, or on the process's queue.
import { messageOf, VolgridError } from '../errors.js';
import { addon } from './addon.js';
import type { Addon, NativeFilter } from './binding.js';
import { abortError, onAbort, type Control } from './control.js';
import { availableCores } from './machine.js';
import type { FilterRequest, Jobs } from './requests.js';
import { ownStopFlag } from './serving.js';

function nativeFailure(reason: string): VolgridError {
  if (reason.includes('bad_alloc')) {
    const message =
      'The computation ran out of memory. Ask for less: a shorter series, or fewer draws, paths or live filters.';
    return new VolgridError('INTERNAL', message);
  }
  if (reason.includes('no thread')) {
    return new VolgridError(
      'INTERNAL',
      "The process may start no more threads. Raise its limit (ulimit -u, or a container's pids limit), and try again.",
    );
  }
  return new VolgridError('INTERNAL', `The native computation failed: ${reason}.`);
}

export function runNow<Name extends keyof Jobs>(
  name: Name,
  request: Jobs[Name]['request'],
): Jobs[Name]['result'] {
  const native = addon();
  try {
    return native.run(name, request, ownStopFlag());
  } catch (error) {
    throw nativeFailure(messageOf(error));
  }
}

export function newFilter(request: FilterRequest): NativeFilter {
  const { Filter } = addon();
  try {
    return new Filter(request);
  } catch (error) {
    throw nativeFailure(messageOf(error));
  }
}

/** Runs a job on an addon's own threads, with its share of the cores. */
export function queueJob<Name extends keyof Jobs>(
  native: Addon,
  name: Name,
  request: Jobs[Name]['request'],
  control: Control,
): Promise<Jobs[Name]['result']> {
  const { signal, threads } = control;
  return new Promise((resolve, reject) => {
    const shared = { ...request, threads, cores: availableCores() };
    let job: number;
    try {
      job = native.start(name, shared, (failure, result) => {
        forget();
        if (failure === null) resolve(result);
        else reject(nativeFailure(failure));
      });
    } catch (error) {
      throw nativeFailure(messageOf(error));
    }
    const forget = onAbort(signal, () => {
      native.cancel(job);
      if (signal) reject(abortError(signal));
    });
  });
}
