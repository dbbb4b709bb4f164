// The library's calls as tasks for a worker.
import { backtest } from '../checking/backtest.js';
import { compare } from '../checking/compare.js';
import { fit } from '../inference/fit.js';
import type { Progress, RunOptions } from '../native/control.js';
import { forecast } from '../prediction/forecast.js';
import { volatility } from '../prediction/volatility.js';
import { defineTask } from '../workers/task.js';

const CALLS = { fit, forecast, volatility, backtest, compare };
export type Calls = typeof CALLS;

export interface Call {
  name: keyof Calls;
  subject: unknown;
  options: Record<string, unknown>;
}

export const callTask = defineTask(
  __filename,
  'callTask',
  ({ name, subject, options }: Call, { signal, report }) => {
    // Each call checks its own arguments.
    const call = CALLS[name] as (subject: unknown, options: RunOptions) => Promise<unknown>;
    const onProgress = ({ stage, fraction }: Progress): void => {
      report(stage, fraction);
    };
    return call(subject, { ...options, threads: 1, signal, onProgress });
  },
);
