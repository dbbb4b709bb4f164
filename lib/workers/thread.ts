// One worker thread, in a tinypool of its own. tinypool tells nobody when a thread fails to start or
// exits without an error; with one thread to a pool, it is plain whose task that was.
import type { MessagePort } from 'node:worker_threads';
import type { Tinypool } from 'tinypool' with { 'resolution-mode': 'import' };
import { ownRequire } from '../native/home.js';

/** Long enough to serve a run of calls, after which the memory is given back. */
const IDLE_MS = 10_000;
/** tinypool waits for ever for a thread that has already gone. */
const ENDING_MS = 2000;

let loading: Promise<typeof Tinypool> | undefined;

/** Node remembers a failed import, so it is begun before the process can run short of descriptors. */
export async function loadTinypool(): Promise<typeof Tinypool> {
  loading ??= (
    ownRequire()('./dist/workers/tinypool.js') as typeof import('./tinypool.js')
  ).importTinypool();
  loading.catch(() => (loading = undefined));
  return loading;
}

export class Thread {
  private readonly pool: Tinypool;
  private worker: Tinypool['threads'][number] | undefined;
  private fail: ((error: unknown) => void) | undefined;

  constructor(Pool: typeof Tinypool, idleMs = IDLE_MS) {
    // The parent's flags, such as --eval or --inspect, are not meant for workers.
    this.pool = new Pool({
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: idleMs,
      execArgv: [],
      useAtomics: false,
    });
    this.pool.on('error', (error) => this.fail?.(error));
  }

  /** After a rejection the thread must be ended. Aborting `signal` ends it at once. */
  async run(
    message: { port: MessagePort },
    filename: string,
    name: string,
    signal: AbortSignal,
  ): Promise<unknown> {
    try {
      return await new Promise((resolve, reject) => {
        this.fail = reject;
        const transferList = [message.port] as never;
        this.pool.run(message, { filename, name, transferList, signal }).then(resolve, reject);
        this.watch(this.pool.threads.at(0));
      });
    } finally {
      this.fail = undefined;
    }
  }

  private watch(worker: Tinypool['threads'][number] | undefined): void {
    if (worker === this.worker) return;
    this.worker = worker;
    worker?.once('exit', () => {
      // One that has been let go for idleness may still be on its way out.
      if (worker === this.worker) this.fail?.(new Error('it exited'));
    });
  }

  /** With `urgently`, it keeps no process alive. */
  async end(urgently = false): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const gaveUp = new Promise((resolve) => (timer = setTimeout(resolve, ENDING_MS)));
    if (urgently) timer?.unref();
    await Promise.race([this.pool.destroy().catch(() => undefined), gaveUp]);
    clearTimeout(timer);
  }
}
