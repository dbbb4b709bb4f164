// A model is a choice of one part for each slot. Its name and its parameters follow from them.
import { invalid } from '../validate.js';
import { FAMILIES, type Family, type FamilyName } from './families.js';
import { DYNAMICS, LEVERAGE } from './parts/dynamics.js';
import { familyPart } from './parts/innovations.js';
import { IN_MEAN, ZERO_MEAN } from './parts/mean.js';
import type { Clues, Draw, Parameter, Part } from './parts/part.js';

export type ModelName = `${'sv' | 'svm'}-${FamilyName}${'' | '-lev'}`;

export interface Model {
  name: ModelName;
  parts: Part[];
  family: Family;
  /** In the order of every table and file. */
  parameters: Parameter[];
  names: string[];
}

export const DEFAULT_MODEL = 'svm-t';

/** In the order of a name. Null leaves a slot empty. */
const SLOTS: readonly (Part | null)[][] = [
  [ZERO_MEAN, IN_MEAN],
  [DYNAMICS],
  Object.values(FAMILIES).map(familyPart),
  [null, LEVERAGE],
];

function formOf(slot: (Part | null)[], index: number): string {
  const tokens = slot.flatMap((part) => part?.token || []);
  if (tokens.length === 0) return '';
  if (slot.includes(null)) return `[-${tokens.join('|-')}]`;
  return `${index > 0 ? '-' : ''}{${tokens.join('|')}}`;
}

/** How a name is spelt, for help and for messages. */
export const NAME_FORM = SLOTS.map(formOf).join('');

export function compose(parts: Part[]): Model {
  const tokens = parts.flatMap(({ token }) => token || []);
  const parameters = parts.flatMap((part) => part.parameters);
  return {
    name: tokens.join('-') as ModelName,
    parts,
    family: FAMILIES[tokens[1] as FamilyName],
    parameters,
    names: parameters.map(({ name }) => name),
  };
}

/** Those with fewer optional parts come first. */
const MODELS: readonly Model[] = SLOTS.reduce<Part[][]>(
  (chosen, slot) =>
    chosen.flatMap((parts) => slot.map((part) => (part ? [...parts, part] : parts))),
  [[]],
)
  .sort((a, b) => a.length - b.length)
  .map(compose);

export const MODEL_NAMES: readonly ModelName[] = MODELS.map((model) => model.name);

export function checkModel(name: unknown = DEFAULT_MODEL): Model {
  const model = MODELS.find((candidate) => candidate.name === name);
  if (model) return model;
  throw invalid('model', `a name of the form ${NAME_FORM}, such as '${DEFAULT_MODEL}',`, name);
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
