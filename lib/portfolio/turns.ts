// Loops over many assets that leave the event loop free.
import { setImmediate } from 'node:timers/promises';
import { filled } from '../math/linear.js';
import { quiet, stopIfAborted, type Control } from '../native/control.js';
import { availableCores } from '../native/machine.js';
import { plural } from '../plural.js';

/** A few milliseconds of simple work. */
const VALUES_PER_TURN = 50_000;

/** Maps items of `size` values each, without holding up the event loop. */
export async function eachInTurn<Item, Value>(
  items: readonly Item[],
  size: number,
  valueOf: (item: Item, index: number) => Value,
): Promise<Value[]> {
  const values: Value[] = [];
  const perTurn = Math.ceil(VALUES_PER_TURN / size);
  for (const [index, item] of items.entries()) {
    if (values.push(valueOf(item, index)) % perTurn === 0) await setImmediate();
  }
  return values;
}

/** Works on a few assets at a time, and stops at the first error. */
export async function eachAsset<Value>(
  assets: readonly string[],
  control: Control,
  work: (asset: string, control: Control) => Promise<Value>,
  // With all the cores to use, one asset's JavaScript can run beside the others' native work.
  atOnce = control.threads * (control.threads === availableCores() ? 2 : 1),
): Promise<Value[]> {
  const values: Value[] = [];
  const own = { ...quiet(control), threads: Math.ceil(control.threads / assets.length) };
  let [next, done] = [0, 0];
  const takeTurns = async (): Promise<void> => {
    while (next < assets.length) {
      const index = next++;
      await setImmediate();
      stopIfAborted(control);
      values[index] = await work(assets[index], own);
      control.report(`${++done} of ${plural(assets.length, 'asset')}`, done / assets.length);
    }
  };
  try {
    await Promise.all(filled(Math.min(atOnce, assets.length), takeTurns));
  } finally {
    next = assets.length;
  }
  return values;
}
