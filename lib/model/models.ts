// Model names, and the parameters that each has.
import { LIMITS } from '../limits.js';
import { checkKeys, checkNumber, invalid, type Range } from '../validate.js';
import { FAMILIES, type Family, type FamilyName } from './families.js';

export type ModelName = `${'sv' | 'svm'}-${FamilyName}${'' | '-lev'}`;

/** In the order in which they cross to the addon. */
const PARAMETER_NAMES = ['beta0', 'beta1', 'beta2', 'mu', 'phi', 'sigma', 'nu', 'rho'] as const;
export type ParameterName = (typeof PARAMETER_NAMES)[number];

/** One entry for each parameter of a model. Every model has mu, phi and sigma. */
export type ByParameter<T> = Record<'mu' | 'phi' | 'sigma', T> & Partial<Record<ParameterName, T>>;
export type Parameters = ByParameter<number>;

/** All eight, with zero for those that the model lacks. */
export type Draw = Record<ParameterName, number>;

export interface Model {
  name: ModelName;
  family: Family;
  inMean: boolean;
  leverage: boolean;
  parameters: ParameterName[];
}

const MODELS: readonly Model[] = [false, true].flatMap((leverage) =>
  [false, true].flatMap((inMean) =>
    Object.values(FAMILIES).map((family): Model => ({
      name: `${inMean ? 'svm' : 'sv'}-${family.name}${leverage ? '-lev' : ''}`,
      family,
      inMean,
      leverage,
      parameters: PARAMETER_NAMES.filter(
        (name) =>
          (inMean || !name.startsWith('beta')) &&
          (family.tails !== null || name !== 'nu') &&
          (leverage || name !== 'rho'),
      ),
    })),
  ),
);

export const MODEL_NAMES: readonly ModelName[] = MODELS.map((model) => model.name);

export function checkModel(name: unknown = 'svm-t'): Model {
  const model = MODELS.find((candidate) => candidate.name === name);
  if (model) return model;
  const families = Object.keys(FAMILIES).join('|');
  throw invalid('model', `a name of the form {sv|svm}-{${families}}[-lev], such as 'svm-t',`, name);
}

export function describeModel({ family, inMean, leverage }: Model): string {
  const kind = `stochastic volatility${inMean ? ' in mean' : ''}`;
  return `${kind}, ${family.label} errors${leverage ? ', leverage' : ''}`;
}

const CORRELATION: Range = { lowest: -1, highest: 1, open: true };
const COEFFICIENT: Range = { lowest: -LIMITS.returnSize, highest: LIMITS.returnSize };

const RANGES: Record<Exclude<ParameterName, 'nu'>, Range> = {
  beta0: COEFFICIENT,
  beta1: CORRELATION,
  beta2: COEFFICIENT,
  mu: { lowest: -250, highest: 250 },
  phi: CORRELATION,
  sigma: { lowest: 1e-8, highest: 50 },
  rho: CORRELATION,
};

export function rangeOf(model: Model, name: ParameterName): Range {
  return name === 'nu' ? (model.family.tails?.range ?? COEFFICIENT) : RANGES[name];
}

export function byParameter<T>(model: Model, valueOf: (name: ParameterName) => T): ByParameter<T> {
  return Object.fromEntries(
    model.parameters.map((name) => [name, valueOf(name)]),
  ) as ByParameter<T>;
}

export function toDraw(parameters: Partial<Draw>): Draw {
  return { beta0: 0, beta1: 0, beta2: 0, mu: 0, phi: 0, sigma: 0, nu: 0, rho: 0, ...parameters };
}

function checkNames(model: Model, value: unknown): Partial<Record<ParameterName, unknown>> {
  return checkKeys(`the parameters of ${model.name}`, value, model.parameters, 'INVALID_PARAMETER');
}

export function checkParameters(model: Model, value: unknown): Parameters {
  const given = checkNames(model, value);
  return byParameter(model, (name) =>
    checkNumber(`${name} of ${model.name}`, given[name], rangeOf(model, name), 'INVALID_PARAMETER'),
  );
}

/** The values of the paper's simulations, with a rho that is usual for stocks, then any given ones. */
export function exampleParameters(model: Model, given: unknown = {}): Parameters {
  const nu = model.family.tails?.example ?? 0;
  const paper = {
    beta0: 0.2,
    beta1: 0.07,
    beta2: -0.18,
    mu: 0.1,
    phi: 0.98,
    sigma: 0.1,
    nu,
    rho: -0.5,
  };
  const own = checkNames(model, given);
  return checkParameters(
    model,
    byParameter(model, (name) => (own[name] === undefined ? paper[name] : own[name])),
  );
}

export function packDraws(draws: readonly Parameters[]): Float64Array {
  const packed = new Float64Array(draws.length * PARAMETER_NAMES.length);
  let offset = 0;
  for (const { beta0 = 0, beta1 = 0, beta2 = 0, mu, phi, sigma, nu = 0, rho = 0 } of draws) {
    packed.set([beta0, beta1, beta2, mu, phi, sigma, nu, rho], offset);
    offset += PARAMETER_NAMES.length;
  }
  return packed;
}

/** The SD of tomorrow's log variance given today's, and today's return. */
export function transitionSd({ sigma, rho = 0 }: Parameters): number {
  return sigma * Math.sqrt(1 - rho * rho);
}

/** Whether returns have a mean (order 1) or a variance (order 2). */
export function hasMoment(model: Model, { nu = 0 }: Parameters, order: number): boolean {
  return order < (model.family.tails?.momentLimit(nu) ?? Infinity);
}
