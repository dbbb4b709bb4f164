// Runs native computations: here and now, or on the process's queue.
import { messageOf, VolgridError } from '../errors.js';
import { addon } from './addon.js';
import { abortError, onAbort, stopIfAborted, type Control } from './control.js';
import { availableCores } from './machine.js';
import type { Jobs } from './requests.js';

let stopFlag: Uint8Array | undefined;

/**
 * From now on native jobs run on this thread, until another thread sets the flag. A worker has
 * nothing else to do meanwhile, and handing its jobs to a second thread leaves its core idle.
 */
export function runJobsHere(flag: Uint8Array): void {
  stopFlag = flag;
}

function nativeFailure(reason: string): VolgridError {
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
    return native.run(name, request, stopFlag);
  } catch (error) {
    throw nativeFailure(messageOf(error));
  }
}

/** Runs a job on its share of the cores, off the JavaScript thread unless that is a worker's. */
export async function runJob<Name extends keyof Jobs>(
  name: Name,
  request: Jobs[Name]['request'],
  control: Control,
): Promise<Jobs[Name]['result']> {
  stopIfAborted(control);
  if (stopFlag) return runNow(name, request);
  const { signal, threads } = control;
  return new Promise((resolve, reject) => {
    const shared = { ...request, threads, cores: availableCores() };
    const native = addon();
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
