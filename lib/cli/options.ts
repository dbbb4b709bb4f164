// The library's options that the flags stand for.
import type { InferenceOptions } from '../inference/options.js';
import type { ReadOptions } from '../io/table/options.js';
import { usageError, type Flags } from './flags.js';

export function readOptionsOf({
  column,
  input,
  decimal,
  dateOrder,
  mean,
  variance,
  where,
  sheet,
  encoding,
  ranges,
  high,
  low,
}: Flags): ReadOptions {
  return {
    column,
    input,
    decimal,
    dateOrder,
    regressors: (mean ?? variance) && { mean, variance },
    where,
    sheet,
    encoding,
    // commander gives true when the flag is absent, which must not change a batch's key.
    ranges: ranges === false ? false : undefined,
    high,
    low,
  };
}

/** All that decides a fit but the model, the series and the threads. */
export function inferenceOptionsOf({
  method,
  priors,
  fix,
  draws,
  proposal,
  mcmc,
  seed,
  grid,
}: Flags): InferenceOptions {
  const base = typeof priors === 'string' ? { base: priors } : priors;
  return { method, priors: fix ? { ...base, ...fix } : priors, draws, proposal, mcmc, seed, grid };
}

/** They say how to read a file, so they mean nothing for a saved fit. */
export const READING_FLAGS = [
  'column',
  'input',
  'decimal',
  'dateOrder',
  'where',
  'sheet',
  'encoding',
  'high',
  'low',
  'until',
  'units',
  'compounding',
] as const;

export function refuseForSaved(names: readonly (keyof Flags)[], flags: Flags): void {
  const ignored = names.filter((name) => flags[name] !== undefined);
  if (ignored.length > 0)
    throw usageError(
      `The input is already a fit, so ${ignored.join(', ')} cannot apply. Leave that out, or pass the prices.`,
    );
}
