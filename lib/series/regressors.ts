// The user's regressors as they are given: { mean: { name: values }, variance: { ... } }.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { mapValues } from '../math/linear.js';
import { moments } from '../math/statistics.js';
import { checkCount, checkKeys, describe, invalid, isList, isRecord } from '../validate.js';

export const EQUATIONS = ['mean', 'variance'] as const;
export type Equation = (typeof EQUATIONS)[number];

/** 'mean.monday' is the coefficient of the column monday in the mean. */
export function equationOf(name: string): Equation | undefined {
  return EQUATIONS.find((equation) => name.startsWith(`${equation}.`));
}

export const columnOf = (name: string): string => name.slice(name.indexOf('.') + 1);

/** The keys of a table of parameters that belong to the user's regressors. */
export function regressorsAmong(table: unknown): string[] {
  return isRecord(table) ? Object.keys(table).filter(equationOf) : [];
}

export type Regressors<Values = readonly (number | boolean)[] | Float64Array | Float32Array> =
  Partial<Record<Equation, Record<string, Values>>>;

/** Columns under their parameters' names. */
export type Columns = Record<string, Float64Array>;

export function regressorEntries(value: unknown): [name: string, values: unknown][] {
  const given = checkKeys('regressors', value ?? {}, EQUATIONS);
  const entries = EQUATIONS.flatMap((equation) => {
    const columns = given[equation] ?? {};
    if (!isRecord(columns)) {
      throw invalid(`regressors.${equation}`, 'an object with a column for each name', columns);
    }
    return Object.entries(columns).map(([name, values]): [string, unknown] => [
      `${equation}.${name}`,
      values,
    ]);
  });
  checkCount('the number of regressors', entries.length, 0, LIMITS.regressors);
  return entries;
}

function checkValue(name: string, value: unknown, place: () => string): number {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'number' && Math.abs(value) <= LIMITS.returnSize) return value + 0;
  throw new VolgridError(
    'INVALID_SERIES',
    `Expected a finite number for the regressor ${name}${place()} but received ${describe(value)}. A regressor cannot be missing: carry its last value forward, or drop that day.`,
  );
}

/** `each` says what a value stands for, and `nameOf` names its day. */
export function checkRegressors(
  value: unknown,
  length: number,
  each: string,
  nameOf: (day: number) => string,
): Columns {
  return Object.fromEntries(
    regressorEntries(value).map(([name, values]) => {
      if (!isList(values) || values.length !== length) {
        const received = isList(values) ? Array<number>(values.length) : values;
        const expected = `an array of ${length}, one value for each ${each},`;
        throw invalid(`the regressor ${name}`, expected, received, 'INVALID_SERIES');
      }
      const column = new Float64Array(length);
      for (let day = 0; day < length; day++) {
        column[day] = checkValue(name, values[day], () => ` at ${nameOf(day)}`);
      }
      return [name, column];
    }),
  );
}

/** One day's values. */
export function checkRegressorRow(value: unknown): Record<string, number> {
  return Object.fromEntries(
    regressorEntries(value).map(([name, given]) => [
      name,
      checkValue(name, isList(given) && given.length === 1 ? given[0] : given, () => ''),
    ]),
  );
}

/** The columns must be the model's own, no more and no fewer. `when` says which days are meant. */
export function requireRegressors(wanted: readonly string[], given: object, when: string): void {
  const absent = wanted.filter((name) => !Object.hasOwn(given, name));
  if (absent.length > 0) {
    const [name] = absent;
    throw new VolgridError(
      'INVALID_OPTION',
      `The model needs the values of ${absent.join(', ')} ${when}. Pass them as regressors: { ${equationOf(name)}: { ${columnOf(name)}: ... } }.`,
    );
  }
  const extra = Object.keys(given).find((name) => !wanted.includes(name));
  if (extra === undefined) return;
  const known = wanted.length > 0 ? `only ${wanted.join(', ')}` : 'none';
  throw new VolgridError(
    'INVALID_OPTION',
    `The regressor ${extra} is not in the model, which has ${known}. Leave it out, or fit with it.`,
  );
}

/** Back to the form in which they are given. */
export function nestRegressors<Values>(
  columns: Record<string, Values>,
): Required<Regressors<Values>> {
  const of = (equation: Equation): Record<string, Values> =>
    Object.fromEntries(
      Object.entries(columns)
        .filter(([name]) => equationOf(name) === equation)
        .map(([name, values]) => [columnOf(name), values]),
    );
  return { mean: of('mean'), variance: of('variance') };
}

/** Each column's mean and SD. */
export type Spreads = Record<string, { mean: number; sd: number }>;

export function spreadsOf(columns: Columns): Spreads {
  return mapValues(columns, (column) => {
    const { mean, variance } = moments(column);
    return { mean, sd: Math.sqrt(variance) || 1 };
  });
}
