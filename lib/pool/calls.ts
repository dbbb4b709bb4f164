// The library's calls as tasks for a worker.
import { backtest } from '../checking/backtest.js';
import { compare } from '../checking/compare.js';
import { residuals } from '../checking/residuals.js';
import { fit } from '../inference/fit.js';
import { update } from '../inference/update/update.js';
import type { Progress } from '../native/control.js';
import { forecast } from '../prediction/forecast.js';
import { scenarios } from '../prediction/scenarios.js';
import { volatility } from '../prediction/volatility.js';
import { defineTask } from '../workers/task.js';

const CALLS = { fit, update, forecast, scenarios, volatility, residuals, backtest, compare };
export type Calls = typeof CALLS;

interface Call {
  name: keyof Calls;
  /** The arguments before the options. */
  subjects: unknown[];
  options: Record<string, unknown>;
}

export const callTask = defineTask(
  'dist/pool/calls.js',
  'callTask',
  ({ name, subjects, options }: Call, { signal, report }) => {
    // Each call checks its own arguments.
    const call = CALLS[name] as (...all: unknown[]) => Promise<unknown>;
    const onProgress = ({ stage, fraction }: Progress): void => {
      report(stage, fraction);
    };
    return call(...subjects, { ...options, threads: 1, signal, onProgress });
  },
);
