// A model is a choice of one part for each slot. Its name and its parameters follow from them.
import { VolgridError } from '../errors.js';
import { equationOf, regressorsAmong } from '../series/regressors.js';
import { invalid, type Range } from '../validate.js';
import { FAMILIES, type Family, type FamilyName } from './families.js';
import { DYNAMICS, LEVERAGE } from './parts/dynamics.js';
import { familyPart, SKEW } from './parts/innovations.js';
import { CONSTANT_MEAN, IN_MEAN, ZERO_MEAN } from './parts/mean.js';
import { RANGE, SLOW } from './parts/memory.js';
import type { Average, Clues, Draw, Parameter, Part } from './parts/part.js';
import { regressorPart } from './parts/regressors.js';

/** The mean, the errors' family, and then any of skew, leverage and a long memory. */
export type ModelName =
  `${'sv' | 'svc' | 'svm'}-${FamilyName}${'' | '-skew'}${'' | '-lev'}${'' | '-slow' | '-range'}`;

/** 'auto' is the best forecaster for the data. */
export type ModelChoice = ModelName | 'auto';

/** The model that a choice leads to. */
export type ModelOf<Choice extends ModelChoice> = Choice extends ModelName
  ? Choice
  : 'svc-t-skew-lev-range' | 'svc-t-skew-lev-slow';

export interface Model {
  name: ModelName;
  parts: Part[];
  family: Family;
  /** Every table and file has them in this order. */
  parameters: Parameter[];
  names: string[];
  /** The names of the coefficients of the user's own columns. */
  regressors: string[];
  averages: Average[];
}

export const DEFAULT_MODEL = 'svm-t';

/** A name has its slots in this order. Null leaves a slot empty. */
const SLOTS: readonly (Part | null)[][] = [
  [ZERO_MEAN, CONSTANT_MEAN, IN_MEAN],
  [DYNAMICS],
  Object.values(FAMILIES).map(familyPart),
  [null, SKEW],
  [null, LEVERAGE],
  [null, SLOW, RANGE],
];

function formOf(slot: (Part | null)[], index: number): string {
  const tokens = slot.flatMap((part) => part?.token || []);
  if (tokens.length === 0) return '';
  if (slot.includes(null)) return `[-${tokens.join('|-')}]`;
  return `${index > 0 ? '-' : ''}{${tokens.join('|')}}`;
}

/** How a name is spelt, for help and for messages. */
export const NAME_FORM = SLOTS.map(formOf).join('');

function nameOf(parts: Part[]): ModelName {
  return parts.flatMap(({ token }) => token || []).join('-') as ModelName;
}

export function compose(parts: Part[]): Model {
  const name = nameOf(parts);
  const [family] = parts.flatMap((part) => part.family ?? []);
  const ranges = Object.assign({}, ...parts.map((part) => part.revisedRanges?.(family))) as Record<
    string,
    Range | undefined
  >;
  const parameters = parts
    .flatMap((part) => part.parameters)
    .map((parameter) => ({ ...parameter, range: ranges[parameter.name] ?? parameter.range }));
  const names = parameters.map(({ name }) => name);
  return {
    name,
    parts,
    family,
    parameters,
    names,
    regressors: names.filter(equationOf),
    averages: parts.flatMap(({ averages = [] }) => averages),
  };
}

/** Those with fewer optional parts come first. */
const CHOICES: readonly Part[][] = SLOTS.reduce<Part[][]>(
  (chosen, slot) =>
    chosen.flatMap((parts) => slot.map((part) => (part ? [...parts, part] : parts))),
  [[]],
).sort((a, b) => a.length - b.length);

export const MODEL_NAMES: readonly ModelName[] = CHOICES.map(nameOf);

const isInPaper = (part: Part): boolean =>
  part.family?.inPaper ?? [ZERO_MEAN, IN_MEAN, DYNAMICS].includes(part);

/** The paper's eight, and the same with leverage. */
export const PAPER_MODELS = CHOICES.filter((parts) => parts.every(isInPaper)).map(nameOf);
export const LEVERAGE_MODELS = PAPER_MODELS.map((name) => `${name}-lev` as ModelName);

/** `regressors` are the names of their coefficients, such as 'variance.vix'. */
export function checkModel(
  name: unknown = DEFAULT_MODEL,
  regressors: readonly string[] = [],
): Model {
  const parts = CHOICES[MODEL_NAMES.indexOf(name as ModelName)] as Part[] | undefined;
  if (parts) return compose(regressors.length > 0 ? [...parts, regressorPart(regressors)] : parts);
  if (name === 'auto') {
    throw new VolgridError(
      'INVALID_OPTION',
      "'auto' chooses a model for a series to fit, so it cannot go with given parameters. Name the model, as a fit does in result.model.",
    );
  }
  throw invalid(
    'model',
    `'auto' or a name of the form ${NAME_FORM}, such as '${DEFAULT_MODEL}',`,
    name,
  );
}

/** The model of anything that has a name and a table of parameters. */
export function modelOf(name: unknown, parameters: unknown): Model {
  return checkModel(name, regressorsAmong(parameters));
}

export function describeModel({ parts }: Model): string {
  return parts.flatMap(({ label }) => label || []).join(', ');
}

/** Every combination of the parts' starts. */
export function startsOf({ parts }: Model, clues: Clues): Draw[] {
  return parts.reduce(
    (guesses, part) => guesses.flatMap((guess) => part.starts(guess, clues)),
    [{} as Draw],
  );
}

/** Whether returns have a mean (order 1) or a variance (order 2). */
export function hasMoment({ family }: Model, { nu = 0 }: Draw, order: number): boolean {
  return order < (family.tails?.momentLimit(nu) ?? Infinity);
}

/** The oldest saved format that can hold the model, so that older releases open what they can. */
export function formatVersionOf({ name, regressors }: Model): 1 | 2 {
  return regressors.length === 0 && [...PAPER_MODELS, ...LEVERAGE_MODELS].includes(name) ? 1 : 2;
}
