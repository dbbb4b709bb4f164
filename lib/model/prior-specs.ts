// Priors as the user writes them, and as a fit records them: plain data in the user's units.

import { checkChoice, checkKeys, checkNumber, invalid, isRecord, type Range } from '../validate.js';
import {
  byParameter,
  rangeOf,
  type ByParameter,
  type Model,
  type ParameterName,
} from './models.js';

/** For nu only. Without `upper` it is unbounded. */
interface Bounds {
  lower?: number;
  upper?: number;
}

export type PriorSpec =
  | { fixed: number }
  /** For beta0, beta2 and mu. */
  | { distribution: 'normal'; mean: number; sd: number }
  /** On log((x - lower) / (upper - x)), or on log(x - lower) where there is no upper bound. */
  | ({ distribution: 'transformedNormal'; mean: number; sd: number } & Bounds)
  /** On (x - lower) / (upper - lower). */
  | ({ distribution: 'beta'; a: number; b: number } & Bounds)
  /** On sigma, or on nu truncated to its bounds. */
  | ({ distribution: 'gamma'; shape: number; rate: number } & Bounds)
  /** On sigma squared. */
  | { distribution: 'inverseGamma'; shape: number; scale: number };

type Base = 'default' | 'paper';

/** A number holds the parameter fixed. Bounds alone keep the prior of nu and move its range. */
export type Priors =
  | Base
  | ({ base?: Base; nu?: number | PriorSpec | Bounds } & Partial<
      Record<Exclude<ParameterName, 'nu'>, number | PriorSpec>
    >);

const FIELDS = {
  normal: ['mean', 'sd'],
  transformedNormal: ['mean', 'sd'],
  beta: ['a', 'b'],
  gamma: ['shape', 'rate'],
  inverseGamma: ['shape', 'scale'],
} as const;

const DISTRIBUTIONS: Record<ParameterName, (keyof typeof FIELDS)[]> = {
  beta0: ['normal'],
  beta1: ['beta', 'transformedNormal'],
  beta2: ['normal'],
  mu: ['normal'],
  phi: ['beta', 'transformedNormal'],
  sigma: ['inverseGamma', 'gamma', 'transformedNormal'],
  nu: ['gamma', 'beta', 'transformedNormal'],
  rho: ['beta', 'transformedNormal'],
};

const ANY: Range = { lowest: -1e60, highest: 1e60 };
const POSITIVE: Range = { lowest: 0, highest: 1e60, open: true };

/** The paper's priors, for returns measured in units of `unit`. */
function standardPrior(model: Model, name: ParameterName, unit: number): PriorSpec {
  const sd = Math.sqrt(10);
  const priors: Record<ParameterName, PriorSpec> = {
    beta0: { distribution: 'normal', mean: 0, sd: sd * unit },
    beta1: { distribution: 'beta', a: 5, b: 1.5 },
    beta2: { distribution: 'normal', mean: 0, sd: sd / unit },
    mu: { distribution: 'normal', mean: 2 * Math.log(unit), sd },
    phi: { distribution: 'beta', a: 20, b: 1.5 },
    sigma: { distribution: 'inverseGamma', shape: 2.5, scale: 0.025 },
    nu: { ...(model.family.tails?.prior ?? { fixed: 0 }) },
    rho: { distribution: 'beta', a: 4, b: 4 },
  };
  return priors[name];
}

function checkBounds(model: Model, label: string, given: Record<string, unknown>): Bounds {
  const range = rangeOf(model, 'nu');
  const lower = checkNumber(`${label}.lower`, given.lower, range);
  if (given.upper === undefined && given.distribution !== 'beta') return { lower };
  const above = { lowest: lower, highest: range.highest, open: true };
  return { lower, upper: checkNumber(`${label}.upper`, given.upper, above) };
}

function checkOverride(
  model: Model,
  name: ParameterName,
  value: unknown,
  standard: PriorSpec,
): PriorSpec {
  const label = `priors.${name}`;
  if (typeof value === 'number' || (isRecord(value) && 'fixed' in value)) {
    const fixed = typeof value === 'number' ? value : checkKeys(label, value, ['fixed']).fixed;
    return { fixed: checkNumber(label, fixed, rangeOf(model, name), 'INVALID_PARAMETER') };
  }
  if (!isRecord(value)) throw invalid(label, 'a number to hold it fixed, or a distribution', value);
  const bounded = name === 'nu';
  const { lower, upper } = standard as Bounds;
  const inherited = value.distribution === undefined ? standard : { lower, upper };
  const given: Record<string, unknown> = bounded ? { ...inherited, ...value } : value;
  const distribution = checkChoice(
    `${label}.distribution`,
    given.distribution,
    DISTRIBUTIONS[name],
  );
  const fields = FIELDS[distribution];
  checkKeys(label, given, ['distribution', ...fields, ...(bounded ? ['lower', 'upper'] : [])]);
  const numbers = fields.map((field) => [
    field,
    checkNumber(`${label}.${field}`, given[field], field === 'mean' ? ANY : POSITIVE),
  ]);
  return {
    distribution,
    ...Object.fromEntries(numbers),
    ...(bounded ? checkBounds(model, label, given) : {}),
  } as PriorSpec;
}

export function baseOf(priors: unknown = 'default'): Base {
  const base = isRecord(priors) ? (priors.base ?? 'default') : priors;
  return checkChoice(isRecord(priors) ? 'priors.base' : 'priors', base, ['default', 'paper']);
}

/** The prior of every parameter, for a series of the given scale. */
export function resolvePriors(
  model: Model,
  priors: unknown,
  scale: number,
): ByParameter<PriorSpec> {
  const unit = baseOf(priors) === 'paper' ? 1 : scale;
  const overrides = isRecord(priors)
    ? checkKeys(`the priors of ${model.name}`, priors, ['base', ...model.parameters])
    : {};
  return byParameter(model, (name) => {
    const standard = standardPrior(model, name, unit);
    const override = overrides[name];
    return override === undefined ? standard : checkOverride(model, name, override, standard);
  });
}
