import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { addon } from '../../dist/native/addon.js';
import { expectNear, fixture, range, simpson } from '../support/common.mjs';
import { curve } from '../support/plain-hmm.mjs';

test.each(fixture('densities.json'))(
  '$family with nu $nu at $z matches 40-digit integration',
  ({ family, nu, z, logDensity, logCdf }) => {
    expectNear(curve(family, nu, 'logDensity', [z])[0], logDensity, 1e-9);
    expectNear(curve(family, nu, 'logTail', [z])[0], logCdf, 1e-9);
    // The CDF that the filter uses goes through the tabulated normal score.
    const [score] = curve(family, nu, 'fastNormalScore', [z]);
    expectNear(Math.log(addon().normalCdf(-score)), logCdf, logCdf > -25 ? 1e-6 : 1e-4);
  },
);

describe.each([
  ['t', 0.1],
  ['s', 0.1],
  ['vg', 1.01],
])('the %s family', (family, lowest) => {
  const anyNu = fc
    .integer({ min: 0, max: 1000 })
    .map((step) => lowest * (500 / lowest) ** (step / 1000));

  test('is interpolated to 1e-6 wherever the density is above 1e-12', () => {
    const zs = [0, ...range(400).map((k) => 1e-7 * 1.07 ** k), ...range(300).map((k) => k / 23)];
    fc.assert(
      fc.property(anyNu, fc.boolean(), (nu, core) => {
        const exact = curve(family, nu, 'logDensity', zs);
        const fast = curve(family, nu, 'fastLogDensity', zs, core ? { core } : {});
        expect(
          Math.max(...exact.map((value, k) => (value > -27.7 ? Math.abs(value - fast[k]) : 0))),
        ).toBeLessThan(1e-6);
      }),
      { numRuns: 60 },
    );
  });

  test('has normal scores that invert its tail', () => {
    const zs = range(60).map((k) => k / 11);
    fc.assert(
      fc.property(anyNu, fc.boolean(), (nu, core) => {
        const fast = curve(family, nu, 'fastNormalScore', zs, core ? { core } : {});
        curve(family, nu, 'logTail', zs).forEach((logTail, k) =>
          expectNear(fast[k], -addon().normalQuantile(Math.exp(logTail)), 1e-6),
        );
      }),
      { numRuns: 12 },
    );
  });

  test.each([3.3, 9, 450])('has the tail and tail moment that quadrature gives at nu %d', (nu) => {
    const density = (z) => Math.exp(curve(family, nu, 'logDensity', [z])[0]);
    const beyond = (power) =>
      simpson((u) => Math.exp((power + 1) * u) * density(Math.exp(u)), Math.log(1.7), 12, 3000);
    expectNear(Math.exp(curve(family, nu, 'logTail', [1.7])[0]), beyond(0), 1e-9);
    expectNear(curve(family, nu, 'tailMoment', [1.7])[0], beyond(1), 1e-9);
  });

  test('is finite and falling at every size, and tends to the normal', () => {
    const zs = [0, 1e-300, 1e-30, 1e-9, 0.5, 3, 40, 1e3, 1e9, 1e49];
    for (const nu of [lowest, 2, 3, 61, 399, 402, 1e6]) {
      for (const name of ['logDensity', 'logTail']) {
        const values = curve(family, nu, name, zs);
        expect(
          values.every((value, k) => Number.isFinite(value) && !(value > values[k - 1] + 1e-8)),
          `${name} ${nu} ${values}`,
        ).toBe(true);
      }
    }
    expectNear(curve(family, 1e6, 'logDensity', [2])[0], -2 - Math.log(2 * Math.PI) / 2, 1e-5);
  });
});
