// Values for a model's parameters: checked, filled in, and laid out for the addon.
import type { RegressorColumns } from '../native/requests.js';
import { checkKeys, checkNumber } from '../validate.js';
import type { Model } from './compose.js';
import type { Draw, Equation, Parameter } from './parts/part.js';
import type { Columns } from './regressors.js';

export type ParameterName =
  | 'beta0'
  | 'beta1'
  | 'beta2'
  | 'mu'
  | 'phi'
  | 'sigma'
  | 'nu'
  | 'skew'
  | 'rho'
  | 'slow'
  | 'rangeFast'
  | 'rangeSlow';

/** One entry for each parameter of a model. Every model has mu, phi and sigma. */
export type ByParameter<T> = Record<'mu' | 'phi' | 'sigma', T> &
  Partial<Record<ParameterName, T>> &
  Record<`${Equation}.${string}`, T>;
export type Parameters = ByParameter<number>;

/** The same, for code that takes its names from the model. */
export type Named<T> = Record<'mu' | 'phi' | 'sigma', T> & Record<string, T>;

export function byParameter<T>(model: Model, valueOf: (parameter: Parameter) => T): Named<T> {
  const values = {} as Named<T>;
  for (const parameter of model.parameters) values[parameter.name] = valueOf(parameter);
  return values;
}

/** A public table, opened to any of its model's names. */
export function named<T>(values: ByParameter<T>): Named<T> {
  return values;
}

function checkNames(model: Model, value: unknown): Record<string, unknown> {
  return checkKeys(`the parameters of ${model.name}`, value, model.names, 'INVALID_PARAMETER');
}

export function checkParameters(model: Model, value: unknown): Draw {
  const given = checkNames(model, value);
  return byParameter(model, ({ name, range }) =>
    checkNumber(`${name} of ${model.name}`, given[name], range, 'INVALID_PARAMETER'),
  );
}

/** The given values, and each part's example for the rest. */
export function exampleParameters(model: Model, given: unknown = {}): Draw {
  const own = checkNames(model, given);
  return checkParameters(
    model,
    byParameter(model, ({ name, example }) => (own[name] === undefined ? example : own[name])),
  );
}

/** A column for each parameter. */
export function packDraws(
  draws: readonly Draw[],
  names = Object.keys(draws[0]),
): Record<string, Float64Array> {
  const columns: Record<string, Float64Array> = {};
  for (const name of names) {
    const column = (columns[name] = new Float64Array(draws.length));
    for (let index = 0; index < draws.length; index++) column[index] = draws[index][name];
  }
  return columns;
}

/** Those that are no regressor's coefficient. */
export function ownNames({ parameters }: Model): string[] {
  return parameters.filter(({ regressor }) => !regressor).map(({ name }) => name);
}

export function packRegressors({ parameters }: Model, columns: Columns): RegressorColumns {
  const packed: RegressorColumns = { mean: {}, variance: {} };
  for (const { name, regressor } of parameters)
    if (regressor) packed[regressor][name] = columns[name];
  return packed;
}
