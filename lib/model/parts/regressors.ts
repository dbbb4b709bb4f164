// The user's own columns: y[t] gains the sum of b x[t], and its log variance the sum of g w[t].
import { linear } from '../../math/transforms.js';
import { plural } from '../../plural.js';
import { equationOf, EQUATIONS, type Equation } from '../../series/regressors.js';
import { ANY_COEFFICIENT, PAPER_SD, type Draw, type Parameter, type Part } from './part.js';

/** One SD of a column may move the log variance by about this, which leaves room for a regressor that explains all of it. */
const VARIANCE_EFFECT_SD = 1;

function coefficientOf(name: string, equation: Equation): Parameter {
  const inMean = equation === 'mean';
  return {
    name,
    label: `effect on the ${inMean ? 'mean' : 'log variance'}`,
    range: ANY_COEFFICIENT,
    support: { inUnits: (scale, spread) => linear(0, (inMean ? scale : 1) / spread) },
    prior: (unit, spread) => ({
      distribution: 'normal',
      mean: 0,
      sd: (inMean ? PAPER_SD * unit : VARIANCE_EFFECT_SD) / spread,
    }),
    distributions: ['normal'],
    example: 0,
    typicalSd: inMean ? 1 : 2.5,
    shape: 'normal',
    regressor: equation,
  };
}

export function regressorPart(names: readonly string[]): Part {
  const parameters = EQUATIONS.flatMap((equation) =>
    names
      .filter((name) => equationOf(name) === equation)
      .map((name) => coefficientOf(name, equation)),
  );
  const zeros = Object.fromEntries(names.map((name) => [name, 0]));
  return {
    token: '',
    label: plural(names.length, 'regressor'),
    parameters,
    starts: (guess) => [{ ...guess, ...zeros }],
  };
}

/** What the regressors add to one equation, given the value of each by its parameter's name. */
export function shiftOf(
  parameters: readonly Parameter[],
  equation: Equation,
  draw: Draw,
  valueOf: (name: string) => number,
): number {
  let shift = 0;
  for (const { name, regressor } of parameters) {
    if (regressor === equation) shift += draw[name] * valueOf(name);
  }
  return shift;
}
