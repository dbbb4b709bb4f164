// Values for a model's parameters: checked, filled in, and laid out for the addon.
import type { RegressorColumns } from '../native/requests.js';
import type { Columns } from '../series/regressors.js';
import { checkKeys, checkNumber } from '../validate.js';
import type { Model, ModelName } from './compose.js';
import type { FamilyName } from './families.js';
import type { Draw, Parameter } from './parts/part.js';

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

/** `Added` if every one of the names has one of the parts. */
export type IfPart<
  Name extends ModelName,
  Part extends string,
  Added,
> = `-${Name}-` extends `${string}-${Part}-${string}` ? Added : never;

/** The parameters that a model is sure to have. For several models, those that they all have. */
export type ParameterOf<Name extends ModelName> =
  | 'mu'
  | 'phi'
  | 'sigma'
  | IfPart<Name, 'svc' | 'svm', 'beta0'>
  | IfPart<Name, 'svm', 'beta1' | 'beta2'>
  | IfPart<Name, Exclude<FamilyName, 'n'>, 'nu'>
  | IfPart<Name, 'skew', 'skew'>
  | IfPart<Name, 'lev', 'rho'>
  | IfPart<Name, 'slow' | 'range', 'slow'>
  | IfPart<Name, 'range', 'rangeFast' | 'rangeSlow'>;

/** One entry for each parameter. The model's name decides which are sure to be there. */
export type ByParameter<T, Name extends ModelName = ModelName> = Record<ParameterOf<Name>, T> &
  Partial<Record<ParameterName, T>> &
  Record<`${'mean' | 'variance'}.${string}`, T>;

/** A value for each parameter. A regressor's coefficient has a name such as 'variance.vix'. */
export type Parameters<Name extends ModelName = ModelName> = ByParameter<number, Name>;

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
