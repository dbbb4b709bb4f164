// Worker threads behind a bounded queue.
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { fromFailure, messageOf, VolgridError } from '../errors.js';
import { addon } from '../native/addon.js';
import {
  abortError,
  onAbort,
  stopIfAborted,
  type Control,
  type Progress,
} from '../native/control.js';
import { ownFile } from '../native/home.js';
import { availableCores } from '../native/machine.js';
import { insideWorker } from '../native/serving.js';
import { copyOf } from './copy.js';
import type { Reply, Task } from './task.js';
import { loadTinypool, Thread } from './thread.js';

/** A task that ignores a request to stop for this long loses its worker. */
const GRACE_MS = 2000;

interface Limits {
  /** Milliseconds from when a worker takes the task. */
  timeout?: number;
  /** Wait for a worker even if the queue is full: for callers that bound themselves. */
  patient?: boolean;
  wantsProgress?: boolean;
  /** False for a task that needs no build of the addon. */
  computes?: boolean;
  /** Ends the thread afterwards, for a task that leaves much memory behind. */
  endsThread?: boolean;
}

const closedError = (): VolgridError =>
  new VolgridError('POOL_CLOSED', 'The pool is closed. Create a new one.');

export class Workers {
  /** The one that worked last is at the end, and works next. */
  private readonly resting: Thread[] = [];
  private readonly waiting = new Set<() => void>();
  private readonly active = new Map<AbortController, Promise<unknown>>();
  private closing: Promise<void> | undefined;
  running = 0;

  constructor(
    readonly size: number,
    private readonly maxQueue: number,
    private readonly idleMs?: number,
  ) {
    loadTinypool().catch(() => undefined);
  }

  get queued(): number {
    return this.waiting.size;
  }

  /** Rejects as soon as it is stopped. Its worker is free a moment later. */
  run<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    control: Control,
    limits: Limits = {},
  ): Promise<Output> {
    const { computes = true } = limits;
    return new Promise((resolve, reject) => {
      if (this.closing) throw closedError();
      // In a bundle this may fail, and it is no fault of a worker's.
      ownFile(task.file);
      // Loading it on this thread too lets this one say if only WebAssembly loads.
      if (computes) addon();
      stopIfAborted(control);
      if (!limits.patient && this.running >= this.size && this.queued >= this.maxQueue) {
        throw new VolgridError(
          'QUEUE_FULL',
          `All ${this.size} workers are busy and ${this.queued} calls are waiting. Try again later, raise maxQueue, or use fitMany, which waits its turn.`,
        );
      }
      // The caller may reuse its arrays while the task waits.
      const copy = copyOf(input);
      const stop = new AbortController();
      stop.signal.addEventListener('abort', () => {
        reject(stop.signal.reason as Error);
      });
      const forget = onAbort(control.signal, () => {
        stop.abort(control.signal && abortError(control.signal));
      });
      const finished = this.inTurn(stop.signal, () =>
        this.execute(task, copy, control, limits, stop),
      )
        .then(resolve, reject)
        .finally(() => {
          forget();
          this.active.delete(stop);
        });
      this.active.set(stop, finished);
    });
  }

  /** Lets accepted tasks finish, or stops them, then ends the threads. */
  close(force: boolean): Promise<void> {
    if (force) for (const stop of this.active.keys()) stop.abort(closedError());
    return (this.closing ??= Promise.all(this.active.values()).then(async () => {
      await Promise.all(this.resting.splice(0).map((thread) => thread.end()));
    }));
  }

  private async inTurn<Output>(signal: AbortSignal, work: () => Promise<Output>): Promise<Output> {
    if (this.running < this.size) {
      this.running++;
    } else {
      await new Promise<void>((resolve, reject) => {
        this.waiting.add(resolve);
        signal.addEventListener('abort', () => {
          if (this.waiting.delete(resolve)) reject(signal.reason as Error);
        });
      });
    }
    try {
      return await work();
    } finally {
      // The place passes straight on, so that a newcomer cannot jump the queue.
      const next = this.waiting.values().next().value;
      if (next && this.waiting.delete(next)) next();
      else this.running--;
    }
  }

  private async execute<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    control: Control,
    { timeout, wantsProgress = true, endsThread = false }: Limits,
    stop: AbortController,
  ): Promise<Output> {
    const { port1: port, port2: farPort } = new MessageChannel();
    const terminate = new AbortController();
    const stopFlag = new Uint8Array(new SharedArrayBuffer(1));
    const timers: NodeJS.Timeout[] = [];
    const giveUp = (): void => {
      terminate.abort();
    };
    const report = ({ stage, fraction }: Progress): void => {
      try {
        if (!stop.signal.aborted) control.report(stage, fraction);
      } catch (error) {
        stop.abort(error);
      }
    };
    // tinypool misses a thread that exits without an error, but its end of the channel closes.
    port.on('message', report).on('close', giveUp);
    stop.signal.addEventListener('abort', () => {
      Atomics.store(stopFlag, 0, 1);
      port.postMessage('stop');
      timers.push(setTimeout(giveUp, GRACE_MS).unref());
    });
    if (timeout !== undefined) {
      const message = `The call ran past its time-out of ${timeout} ms. Raise timeout, or ask for less work.`;
      const expire = (): void => {
        stop.abort(new VolgridError('TIMEOUT', message));
      };
      timers.push(setTimeout(expire, timeout));
    }

    let reply: Reply<Output>;
    let thread = this.resting.pop();
    try {
      thread ??= new Thread(await loadTinypool(), this.idleMs);
      const envelope = { input, port: farPort, stopFlag, wantsProgress };
      reply = (await thread.run(
        envelope,
        ownFile(task.file),
        task.exportName,
        terminate.signal,
      )) as Reply<Output>;
      if (endsThread) await thread.end();
      else this.resting.push(thread);
      // Progress has its own channel, so the last of it can arrive after the result.
      for (let late; (late = receiveMessageOnPort(port));) report(late.message as Progress);
    } catch (cause) {
      void thread?.end(true);
      const reason = terminate.signal.aborted ? 'it exited' : messageOf(cause);
      const message = `A worker thread died or could not start (${reason}). The next call gets a new one: if that fails too, check the process's limits on threads and open files, and any preloaded module.`;
      throw new VolgridError('WORKER_DIED', message, { cause });
    } finally {
      timers.forEach(clearTimeout);
      port.off('close', giveUp).close();
    }
    if ('failure' in reply) throw fromFailure(reply.failure);
    return reply.output;
  }
}

let shared: Workers | undefined;

/** Runs a task on the workers that all calls in this thread share. Idle, they keep no process alive. */
export function runShared<Input, Output>(
  task: Task<Input, Output>,
  input: Input,
  control: Control,
): Promise<Output> {
  if (insideWorker()) return task.run(input, control);
  return (shared ??= new Workers(availableCores(), Infinity)).run(task, input, control);
}
