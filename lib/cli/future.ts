// The values of a fit's regressors on the days ahead, from --future.
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { modelOf } from '../model/compose.js';
import {
  columnOf,
  nestRegressors,
  regressorEntries,
  type Regressors,
} from '../series/regressors.js';
import { checkCount } from '../validate.js';
import { usageError, type Flags } from './flags.js';
import { note } from './output.js';

/** The command takes these as the file has them, and takes their logarithms itself. */
export function loggedRegressors(reading: Fit['reading']): string[] {
  return regressorEntries(reading?.regressors)
    .filter(([, timing]) => String(timing).endsWith(':log'))
    .map(([name]) => name);
}

/**
 * `known` are the lagged values that the file's last row gives for the first day. A name may be the
 * column's, or that of its parameter where the mean and the variance need different values.
 */
export function futureOf(
  { model, estimate, reading }: Fit,
  { future = {}, horizon = 10 }: Flags,
  known: Regressors<number[]> | undefined,
): Regressors | undefined {
  const wanted = modelOf(model, estimate).regressors;
  const stray = Object.keys(future).find(
    (key) => !wanted.some((name) => [name, columnOf(name)].includes(key)),
  );
  if (stray !== undefined) {
    throw usageError(
      `--future names ${stray}, and the fit's regressors are: ${wanted.join(', ') || 'none'}.`,
    );
  }
  if (wanted.length === 0) return undefined;
  const given = new Map(Object.entries(future));
  const firsts = new Map(regressorEntries(known) as [string, number[]][]);
  const days = checkCount('horizon', horizon, 1, LIMITS.horizon);
  const entries = wanted.map((name): [string, number[]] => {
    const [first] = firsts.get(name) ?? [];
    const inLogs = loggedRegressors(reading).includes(name);
    const shown = (value: number): number =>
      inLogs ? Number(Math.exp(value).toPrecision(12)) : value;
    const typed = given.get(name) ?? given.get(columnOf(name));
    const values =
      typed?.map((value) => (inLogs ? Math.log(value) : value)) ??
      (days === 1 ? firsts.get(name) : undefined);
    if (!values) {
      const hint =
        first === undefined
          ? ''
          : ` It is lagged, so the first is the file's last, ${shown(first)}.`;
      throw usageError(
        `The forecast needs ${name} on each day ahead. Add --future ${columnOf(name)}=<${days} values, or one for them all>.${hint}`,
      );
    }
    note(
      `Ahead, ${name} is ${values.length === 1 && days > 1 ? `held at ${shown(values[0])}` : values.map(shown).join(', ')}${values === firsts.get(name) ? ", from the file's last row" : ''}.`,
    );
    return [name, values.length === 1 ? filled(days, () => values[0]) : values];
  });
  return nestRegressors(Object.fromEntries(entries));
}
