// What every portfolio call does: it takes its options at once, and then works through the assets.
import { setImmediate } from 'node:timers/promises';
import { mapValues } from '../math/linear.js';
import { quiet, stopIfAborted, type Control } from '../native/control.js';
import { availableCores } from '../native/machine.js';
import { plural } from '../plural.js';
import { checkKeys, isRecord } from '../validate.js';
import { mapConcurrently } from '../workers/stream.js';

/** As deep as the positions of a book among books. */
const DEEPEST = 3;

function copied(value: unknown, depth = 0): unknown {
  if (Array.isArray(value))
    return value.map((entry) => (depth > DEEPEST ? (entry as unknown) : copied(entry, depth + 1)));
  if (value instanceof URL) return new URL(value);
  if (!isRecord(value) || value instanceof Map || depth > DEEPEST) return value;
  return mapValues(value, (entry) => copied(entry, depth + 1));
}

/** A copy, since the caller may change its options while the call waits. */
export function takeOptions<Key extends string>(
  call: string,
  options: unknown,
  known: readonly Key[],
): Partial<Record<Key, unknown>> {
  const given = checkKeys<string>(`the options of ${call}`, options, known);
  return mapValues(given, (value, name) =>
    name === 'pool' || name === 'signal' ? value : copied(value),
  ) as Partial<Record<Key, unknown>>;
}

/** Works on a few assets at a time. An error or an abort rejects at once, and stops the rest. */
export function eachAsset<Asset, Value>(
  assets: readonly Asset[],
  control: Control,
  work: (asset: Asset, control: Control) => Promise<Value>,
  // With all the cores to use, one asset's JavaScript can run beside the others' native work.
  atOnce = control.threads * (control.threads === availableCores() ? 2 : 1),
): Promise<Value[]> {
  const threads = Math.ceil(control.threads / assets.length);
  let done = 0;
  return mapConcurrently(assets, atOnce, control.signal, async (asset, _, signal) => {
    await setImmediate();
    stopIfAborted({ signal });
    const value = await work(asset, { ...quiet(control), threads, signal });
    stopIfAborted({ signal });
    control.report(`${++done} of ${plural(assets.length, 'asset')}`, done / assets.length);
    return value;
  });
}
