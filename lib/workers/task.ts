// A function that can run in a worker, and the worker's side of running it.
import { toFailure, type Failure } from '../errors.js';
import { checkControl, type Control, type Progress } from '../native/control.js';
import { serveUntil } from '../native/serving.js';

interface Envelope<Input> {
  input: Input;
  /** Progress goes out on it, and any message in means "stop". Spelt out, so that users need no types of Node. */
  port: { once(event: 'message', listener: () => void): void; postMessage(value: Progress): void };
  /** Set to stop native code, which cannot hear the port. */
  stopFlag: Uint8Array;
  wantsProgress: boolean;
}

export type Reply<Output> = { output: Output } | { failure: Failure };

/** tinypool calls the task itself, as the export `exportName` of `file`, a path from the package's root. */
export interface Task<Input, Output> {
  (envelope: Envelope<Input>): Promise<Reply<Output>>;
  file: string;
  exportName: string;
  run: (input: Input, control: Control) => Promise<Output>;
}

export function defineTask<Input, Output>(
  file: string,
  exportName: string,
  run: Task<Input, Output>['run'],
): Task<Input, Output> {
  const serve = async ({
    input,
    port,
    stopFlag,
    wantsProgress,
  }: Envelope<Input>): Promise<Reply<Output>> => {
    serveUntil(stopFlag);
    const stop = new AbortController();
    port.once('message', () => {
      stop.abort();
    });
    const onProgress = (progress: Progress): void => {
      if (wantsProgress) port.postMessage(progress);
    };
    try {
      return {
        output: await run(input, checkControl({ threads: 1, signal: stop.signal, onProgress })),
      };
    } catch (error) {
      return { failure: toFailure(error) };
    }
  };
  return Object.assign(serve, { file, exportName, run });
}
