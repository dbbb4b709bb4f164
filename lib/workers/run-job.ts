// Runs a native computation off the event loop, in whichever way the build allows.
import { addon } from '../native/addon.js';
import type { Addon } from '../native/binding.js';
import { stopIfAborted, type Control } from '../native/control.js';
import { queueJob, runNow } from '../native/jobs.js';
import { availableCores } from '../native/machine.js';
import type { Jobs } from '../native/requests.js';
import { insideWorker } from '../native/serving.js';
import { defineTask } from './task.js';
import { Workers } from './workers.js';

/** More than the cores, so that a few long jobs do not keep all others waiting. */
const THREADS_PER_CORE = 2;

interface Job {
  name: keyof Jobs;
  request: Jobs[keyof Jobs]['request'];
}

export const jobTask = defineTask('dist/workers/run-job.js', 'jobTask', ({ name, request }: Job) =>
  Promise.resolve(runNow(name, request)),
);

let runners: Workers | undefined;

export async function runJob<Name extends keyof Jobs>(
  name: Name,
  request: Jobs[Name]['request'],
  control: Control,
): Promise<Jobs[Name]['result']> {
  stopIfAborted(control);
  // A worker has nothing else to do meanwhile, and handing its jobs to a second thread leaves its core idle.
  if (insideWorker()) return runNow(name, request);
  const binding = addon();
  if ('start' in binding) return queueJob(binding as Addon, name, request, control);
  runners ??= new Workers(THREADS_PER_CORE * availableCores(), Infinity);
  return runners.run(jobTask, { name, request }, control, {
    wantsProgress: false,
  });
}
