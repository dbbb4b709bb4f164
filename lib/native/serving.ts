// Whether this thread is one of our workers.

let stopFlag: Uint8Array | undefined;

/** From now on native jobs run on this thread, until another thread sets the flag. */
export function serveUntil(flag: Uint8Array): void {
  stopFlag = flag;
}

export const ownStopFlag = (): Uint8Array | undefined => stopFlag;

/** A worker must not start workers of its own. */
export const insideWorker = (): boolean => stopFlag !== undefined;
