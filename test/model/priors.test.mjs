import { expect, test } from 'vitest';
import { checkModel } from '../../dist/model/compose.js';
import { resolvePriors } from '../../dist/model/priors/resolve.js';
import { buildPrior } from '../../dist/model/priors/density.js';
import { Space } from '../../dist/model/space.js';
import { expectNear, expectRefusal, simpson } from '../support/common.mjs';

const paper = (model, overrides) =>
  resolvePriors(checkModel(model), { base: 'paper', ...overrides }, 0.7);
const moment = (prior, f) =>
  simpson(
    (u) => Math.exp(prior.logDensity(u)) * f(prior.transform.natural(u)) || 0,
    -35,
    35,
    40_000,
  );

test.each([
  ['beta0', paper('svm-t').beta0, (x) => x * x, 10],
  ['beta2', paper('svm-t').beta2, (x) => x * x, 10],
  ['mu', paper('svm-t').mu, (x) => x * x, 10],
  ['beta1', paper('svm-t').beta1, (x) => (x + 1) / 2, 5 / 6.5],
  ['phi', paper('svm-t').phi, (x) => (x + 1) / 2, 20 / 21.5],
  ['rho', paper('sv-n-lev').rho, (x) => x * x, 1 / 9],
  ['sigma', paper('svm-t').sigma, (x) => x * x, 0.025 / 1.5],
  [
    'nu',
    paper('svm-t').nu,
    (x) => 20 * Math.atanh(Math.min(1 - 1e-15, Math.max(-1 + 1e-15, (x - 21) / 19))),
    -10,
  ],
  [
    'nu',
    paper('svm-s').nu,
    (x) => x ** 0.92 * Math.exp(-0.96 * x),
    Math.exp(-1) / simpson((u) => Math.exp(0.08 * u - 0.04 * Math.exp(u)), 0, 9),
  ],
  ['sigma', { distribution: 'gamma', shape: 2, rate: 8 }, (x) => x, 0.25],
  ['nu', { distribution: 'beta', a: 1, b: 1, lower: 3, upper: 9 }, (x) => x, 6],
  [
    'nu',
    { distribution: 'gamma', shape: 1, rate: 1, lower: 2, upper: 3 },
    (x) => Math.exp(x - 2),
    1 / (1 - Math.exp(-1)),
  ],
])(
  'the prior of %s, %j, is a density with the right moment and gradient',
  (name, spec, f, expected) => {
    const prior = buildPrior(
      checkModel('svm-t-lev').parameters.find((each) => each.name === name),
      spec,
      0.7,
    );
    expectNear(
      moment(prior, () => 1),
      1,
      1e-7,
    );
    expectNear(moment(prior, f), expected, 1e-5);
    for (const u of [-1.3, 0.4]) {
      expectNear(
        prior.gradient(u),
        (prior.logDensity(u + 1e-6) - prior.logDensity(u - 1e-6)) / 2e-6,
        1e-6,
      );
      expectNear(prior.transform.free(prior.transform.natural(u)), u, 1e-12);
    }
  },
);

test('straightening along nu keeps the prior a density', () => {
  const fixed = { beta0: 0, beta1: 0, mu: 0, phi: 0.9, sigma: 0.2 };
  const space = new Space(checkModel('svm-s'), paper('svm-s', fixed), 1);
  const total = simpson(
    (nu) => simpson((beta2) => Math.exp(space.unpack([nu, beta2]).logPrior), -25, 25, 200),
    -20,
    7,
    400,
  );
  expectNear(total, 1, 1e-5);
});

test('bounds alone move the range of nu and keep its prior', () => {
  expect(paper('sv-t', { nu: { upper: 100 } }).nu).toEqual({
    distribution: 'transformedNormal',
    mean: -1,
    sd: 1,
    lower: 2,
    upper: 100,
  });
});

test.each([
  [
    { phi: { distribution: 'normal', mean: 0.9, sd: 0.1 } },
    'INVALID_OPTION',
    /priors\.phi\.distribution/,
  ],
  [{ mu: { distribution: 'normal', mean: 0, sd: 0 } }, 'INVALID_OPTION', /priors\.mu\.sd/],
  [{ mu: { distribution: 'normal', mean: 0, variance: 1 } }, 'INVALID_OPTION', /variance/],
  [{ nu: { lower: 50 } }, 'INVALID_OPTION', /priors\.nu\.upper/],
  [{ rho: 0 }, 'INVALID_OPTION', /rho/],
  [{ phi: 1 }, 'INVALID_PARAMETER', /priors\.phi/],
])('the override %j is refused', (overrides, code, mentions) =>
  expectRefusal(() => paper('sv-t', overrides), code, mentions),
);
