import { abortError, onAbort, stopIfAborted } from '../native/control.js';

type Event<Item, Output> =
  { pulled: IteratorResult<Item> } | { output: Output } | { error: unknown };

/**
 * Works on up to `limit` items at once and yields each output as it finishes. An item is taken
 * only when an earlier output has been, so a slow reader holds the source back. Leaving early, or
 * an error, aborts the work under way.
 */
export async function* asCompleted<Item, Output>(
  items: Iterable<Item> | AsyncIterable<Item>,
  limit: number,
  outer: AbortSignal | undefined,
  work: (item: Item, index: number, signal: AbortSignal) => Promise<Output>,
): AsyncGenerator<Output, void> {
  const source =
    Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
  const stop = new AbortController();

  // A queue, not Promise.race: racing a slow promise again and again leaks a reaction each time.
  const events: Event<Item, Output>[] = [];
  let wake = (): void => undefined;
  const post = (event: Event<Item, Output>): void => {
    events.push(event);
    wake();
  };
  const fail = (error: unknown): void => {
    post({ error });
  };
  stopIfAborted({ signal: outer });
  const forget = onAbort(outer, () => {
    stop.abort(outer?.reason);
    if (outer) fail(abortError(outer));
  });
  let taken = 0;
  let unread = 0;
  let pulling = false;
  let exhausted = false;
  try {
    while (!exhausted || unread > 0) {
      if (!exhausted && !pulling && unread < limit) {
        pulling = true;
        Promise.resolve(source.next()).then((pulled) => {
          post({ pulled });
        }, fail);
      }
      const event = events.shift();
      if (!event) {
        await new Promise<void>((resolve) => (wake = resolve));
      } else if ('error' in event) {
        throw event.error;
      } else if ('output' in event) {
        unread--;
        yield event.output;
      } else if (event.pulled.done) {
        exhausted = true;
      } else {
        pulling = false;
        unread++;
        work(event.pulled.value, taken++, stop.signal).then((output) => {
          post({ output });
        }, fail);
      }
    }
  } finally {
    forget();
    stop.abort();
    // Not awaited: a source that is waiting for input would hold up the caller.
    if (!exhausted) Promise.resolve(source.return?.()).catch(() => undefined);
  }
}

/** Every item's output, in the items' order. */
export async function mapConcurrently<Item, Output>(
  items: readonly Item[],
  limit: number,
  outer: AbortSignal | undefined,
  work: (item: Item, index: number, signal: AbortSignal) => Promise<Output>,
): Promise<Output[]> {
  const outputs = new Array<Output>(items.length);
  const indexed = asCompleted(items, limit, outer, async (item, index, signal) => ({
    index,
    output: await work(item, index, signal),
  }));
  for await (const { index, output } of indexed) outputs[index] = output;
  return outputs;
}
