// Checks of stored data, built from small parts. Each throws with the path to what is wrong.
import { messageOf, VolgridError } from './errors.js';
import { invalid, isRecord } from './validate.js';

export type Check = (value: unknown, path: string) => void;

export function satisfying(expected: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) throw invalid(path, expected, value, 'INVALID_FIT');
  };
}

/** For a long column: one loop, with no call for each value. */
export function numberList(
  lowest: number,
  highest: number,
  length?: number,
  mayBeNull = false,
): Check {
  const one = between(lowest, highest);
  const slowly = listOf(mayBeNull ? orNull(one) : one, length);
  return (value, path) => {
    if (!Array.isArray(value) || value.length !== (length ?? value.length))
      return slowly(value, path);
    for (let index = 0; index < value.length; index++) {
      const own: unknown = value[index];
      if (typeof own === 'number' ? !(own >= lowest && own <= highest) : own !== null || !mayBeNull)
        return slowly(value, path);
    }
  };
}

export const finite = satisfying('a finite number', Number.isFinite);
export const text = satisfying('text', (value) => typeof value === 'string');
export const flag = satisfying('true or false', (value) => typeof value === 'boolean');

export function between(lowest: number, highest: number): Check {
  return satisfying(
    `a number from ${lowest} to ${highest}`,
    (value) => typeof value === 'number' && value >= lowest && value <= highest,
  );
}

export function oneOf(choices: readonly unknown[]): Check {
  return satisfying(`one of ${choices.join(', ')}`, (value) => choices.includes(value));
}

export function orNull(check: Check): Check {
  return (value, path) => {
    if (value !== null) check(value, path);
  };
}

export function orAbsent(check: Check): Check {
  return (value, path) => {
    if (value !== undefined) check(value, path);
  };
}

export function listOf(check: Check, length?: number): Check {
  const expected = length === undefined ? 'an array' : `an array of ${length}`;
  return (value, path) => {
    if (!Array.isArray(value) || (length !== undefined && value.length !== length)) {
      throw invalid(path, expected, value, 'INVALID_FIT');
    }
    let index = 0;
    try {
      for (; index < value.length; index++) check(value[index], path);
    } catch {
      // The path is only built for the entry that fails: a series can have millions.
      check(value[index], `${path}[${index}]`);
    }
  };
}

export function record(fields: Record<string, Check>): Check {
  return (value, path) => {
    if (!isRecord(value)) throw invalid(path, 'an object', value, 'INVALID_FIT');
    for (const [key, check] of Object.entries(fields)) check(value[key], `${path}.${key}`);
  };
}

/** An object with any keys. */
export function tableOf(check: Check): Check {
  return (value, path) =>
    record(each(isRecord(value) ? Object.keys(value) : [], check))(value, path);
}

export function each(keys: readonly string[], check: Check): Record<string, Check> {
  return Object.fromEntries(keys.map((key) => [key, check]));
}

/** A warning or a failure. */
export const notice = record({ code: text, message: text });

export const damaged = (cause: unknown, remedy: string): VolgridError =>
  new VolgridError('INVALID_FIT', `${messageOf(cause)} ${remedy}`, { cause });
