// The parts' own priors, with the user's overrides checked and applied.
import type { Equation, Spreads } from '../../series/regressors.js';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  invalid,
  isRecord,
  type Range,
} from '../../validate.js';
import type { Model } from '../compose.js';
import { byParameter, type ByParameter, type ParameterName } from '../parameters.js';
import type { Parameter } from '../parts/part.js';
import type { PriorBounds, PriorSpec } from './spec.js';

export type PriorBase = 'default' | 'paper';

/** A number holds the parameter fixed. Bounds alone keep the prior of nu and move its range. */
export type Priors =
  | PriorBase
  | ({ base?: PriorBase; nu?: number | PriorSpec | PriorBounds } & Partial<
      Record<Exclude<ParameterName, 'nu'> | `${Equation}.${string}`, number | PriorSpec>
    >);

const FIELDS = {
  normal: ['mean', 'sd'],
  transformedNormal: ['mean', 'sd'],
  beta: ['a', 'b'],
  gamma: ['shape', 'rate'],
  inverseGamma: ['shape', 'scale'],
} as const;

const ANY: Range = { lowest: -1e60, highest: 1e60 };
const POSITIVE: Range = { lowest: 0, highest: 1e60, open: true };

function checkBounds(range: Range, label: string, given: Record<string, unknown>): PriorBounds {
  const lower = checkNumber(`${label}.lower`, given.lower, range);
  if (given.upper === undefined && given.distribution !== 'beta') return { lower };
  const above = { lowest: lower, highest: range.highest, open: true };
  return { lower, upper: checkNumber(`${label}.upper`, given.upper, above) };
}

function checkOverride(
  { name, range, distributions, movableBounds }: Parameter,
  value: unknown,
  standard: PriorSpec,
): PriorSpec {
  const label = `priors.${name}`;
  if (typeof value === 'number' || (isRecord(value) && 'fixed' in value)) {
    const fixed = typeof value === 'number' ? value : checkKeys(label, value, ['fixed']).fixed;
    return { fixed: checkNumber(label, fixed, range, 'INVALID_PARAMETER') };
  }
  if (!isRecord(value)) throw invalid(label, 'a number to hold it fixed, or a distribution', value);
  const { lower, upper } = standard as PriorBounds;
  const inherited = value.distribution === undefined ? standard : { lower, upper };
  const given: Record<string, unknown> = movableBounds ? { ...inherited, ...value } : value;
  const distribution = checkChoice(`${label}.distribution`, given.distribution, distributions);
  const fields = FIELDS[distribution];
  checkKeys(label, given, [
    'distribution',
    ...fields,
    ...(movableBounds ? ['lower', 'upper'] : []),
  ]);
  const numbers = fields.map((field) => [
    field,
    checkNumber(`${label}.${field}`, given[field], field === 'mean' ? ANY : POSITIVE),
  ]);
  return {
    distribution,
    ...Object.fromEntries(numbers),
    ...(movableBounds ? checkBounds(range, label, given) : {}),
  } as PriorSpec;
}

export function baseOf(priors: unknown = 'default'): PriorBase {
  const base = isRecord(priors) ? (priors.base ?? 'default') : priors;
  return checkChoice(isRecord(priors) ? 'priors.base' : 'priors', base, ['default', 'paper']);
}

/** The prior of every parameter, for a series of the given scale. */
export function resolvePriors(
  model: Model,
  priors: unknown,
  scale: number,
  spreads: Spreads = {},
): ByParameter<PriorSpec> {
  const paper = baseOf(priors) === 'paper';
  const revisions = paper ? [] : model.parts.map((part) => part.revisedPriors?.(model.family));
  const revised = Object.assign({}, ...revisions) as Record<string, PriorSpec | undefined>;
  const overrides = isRecord(priors)
    ? checkKeys(`the priors of ${model.name}`, priors, ['base', ...model.names])
    : {};
  return byParameter(model, (parameter) => {
    const standard = {
      ...(revised[parameter.name] ??
        parameter.prior(paper ? 1 : scale, spreads[parameter.name]?.sd ?? 1)),
    };
    const override = overrides[parameter.name];
    return override === undefined ? standard : checkOverride(parameter, override, standard);
  });
}
