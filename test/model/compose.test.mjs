import { expect, test } from 'vitest';
import { linear } from '../../dist/math/transforms.js';
import { checkModel, compose, MODEL_NAMES, startsOf } from '../../dist/model/compose.js';
import { checkParameters, exampleParameters } from '../../dist/model/parameters.js';
import { resolvePriors } from '../../dist/model/priors/resolve.js';
import { Space } from '../../dist/model/space.js';
import { expectNear, range } from '../support/common.mjs';

const CLUES = { location: 0, meanLogVariance: 0, weakClustering: true, extremeReturn: true };

test.each(MODEL_NAMES)('the parts of %s give valid starts, which survive the space', (name) => {
  const model = checkModel(name);
  const space = new Space(model, resolvePriors(model, 'default', 2), 2);
  for (const start of startsOf(model, CLUES)) checkParameters(model, start);
  const example = exampleParameters(model);
  const { draw, logPrior } = space.unpack(space.pack(example));
  expect(Object.keys(draw)).toEqual(model.names);
  expect(logPrior).toBeGreaterThan(-Infinity);
  for (const key of model.names) expectNear(draw[key], example[key], 1e-12);
});

test('a new part brings its parameters into the layout, the priors and the space', () => {
  const parameters = range(20).map((k) => ({
    ...checkModel('svm-n').parameters[0],
    name: `extra${k}`,
    support: { inUnits: () => linear(0, 1) },
    prior: () => ({ distribution: 'normal', mean: k, sd: 1 }),
  }));
  const part = { token: 'extra', label: '', parameters, starts: (guess) => [guess] };
  const model = compose([...checkModel('sv-t').parts, part]);
  const space = new Space(model, resolvePriors(model, { extra3: 7 }, 1), 1);
  expect([model.name, space.size]).toEqual(['sv-t-extra', 23]);
  const { draw } = space.unpack(space.priors.map(({ centre }) => centre));
  expect([draw.extra3, draw.extra19]).toEqual([7, 19]);
});
