// The library's options that the flags stand for.
import type { InferenceOptions } from '../inference/options.js';
import type { ReadOptions } from '../io/table/options.js';
import type { Flags } from './flags.js';

/** The flags that are options under the same names. A batch's key relies on their order. */
export const pick = <Name extends keyof Flags>(flags: Flags, ...names: Name[]): Pick<Flags, Name> =>
  Object.fromEntries(names.map((name) => [name, flags[name]])) as Pick<Flags, Name>;

export function readOptionsOf({ mean, variance, ranges, ...flags }: Flags): ReadOptions {
  return {
    ...pick(flags, 'column', 'input', 'decimal', 'dateOrder'),
    regressors: (mean ?? variance) && { mean, variance },
    ...pick(flags, 'where', 'sheet', 'encoding'),
    // commander gives true when the flag is absent, which must not change a batch's key.
    ranges: ranges === false ? false : undefined,
    ...pick(flags, 'high', 'low'),
  };
}

/** All that decides a fit but the model, the series and the threads. */
export function inferenceOptionsOf({ method, priors, fix, ...flags }: Flags): InferenceOptions {
  const base = typeof priors === 'string' ? { base: priors } : priors;
  const rest = pick(flags, 'draws', 'proposal', 'mcmc', 'seed', 'grid');
  return { method, priors: fix ? { ...base, ...fix } : priors, ...rest };
}
