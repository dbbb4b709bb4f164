import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { digestOf } from '../../dist/math/digest.js';
import { apply, cholesky, gram, solveCholesky, symmetricEigen } from '../../dist/math/linear.js';
import { Random } from '../../dist/math/random.js';
import { sobolCoordinate } from '../../dist/math/sobol.js';
import { normaliseLogs, weightedQuantiles, ascendingOrder } from '../../dist/math/statistics.js';
import { gamma, generalisedInverseGaussian, truncatedGamma } from '../../dist/math/variates.js';
import { addon } from '../../dist/native/addon.js';
import { expectNear, ksStatistic, mean, range } from '../support/common.mjs';

/** The CDF of log X by the midpoint rule, from the unnormalised log density of X. */
function cdfOfLog(logDensity, from, to) {
  const steps = 200_000;
  const { weights } = normaliseLogs(
    range(steps)
      .map((k) => from + ((to - from) * (k + 0.5)) / steps)
      .map((u) => logDensity(Math.exp(u)) + u),
  );
  let total = 0;
  const cumulative = weights.map((weight) => (total += weight) - weight / 2);
  return (x) => cumulative[Math.floor(((Math.log(x) - from) / (to - from)) * steps)];
}

describe('each generator follows its distribution', () => {
  const check = (draw, cdf) => {
    const random = new Random(11);
    expect(
      ksStatistic(
        range(40_000).map(() => draw(random)),
        cdf,
      ),
    ).toBeLessThan(1.95);
  };

  test('uniform', () =>
    check(
      (random) => random.uniform(),
      (x) => x,
    ));
  test('normal', () =>
    check(
      (random) => random.normal(),
      (x) => addon().normalCdf(x),
    ));
  test.each([0.3, 1, 4.5, 2500])('gamma(%d)', (shape) =>
    check(
      (random) => gamma(random, shape),
      (x) => 1 - addon().gammaTail(x, shape),
    ),
  );

  test.each([0, 1e-300, 1e-9, 0.5, 4.4, 6, 300])('gamma at rate %d, cut off at 1', (rate) =>
    check(
      (random) => truncatedGamma(random, 4.4, rate, 0, 1),
      cdfOfLog((x) => 3.4 * Math.log(x) - rate * x, -14, 0),
    ),
  );

  test.each([
    [5000, 1300, Infinity],
    [50, 400, Infinity],
    [3, 1, 2.5],
  ])('gamma(%d, %d) from 1 to %d', (shape, rate, upper) =>
    check(
      (random) => truncatedGamma(random, shape, rate, 1, upper),
      cdfOfLog((x) => (shape - 1) * Math.log(x) - rate * x, 0, Math.min(2, Math.log(upper))),
    ),
  );

  test.each([
    [-5, 1, 11],
    [-0.5, 1e-6, 2],
    [-19, 1e-100, 39],
    [-0.05, 60, 1.1],
    [2, 3, 0.5],
  ])('GIG(%d, %d, %d)', (power, a, b) =>
    check(
      (random) => generalisedInverseGaussian(random, power, a, b),
      cdfOfLog((x) => (power - 1) * Math.log(x) - (a * x + b / x) / 2, -9, 22),
    ),
  );
});

test('scrambled Sobol points fill every interval, and every square of each pair of axes evenly', () => {
  const axes = range(8).map((axis) => Array.from(sobolCoordinate(axis, 512, 3)));
  axes.forEach((xs, i) => {
    expect(new Set(xs.map((x) => Math.floor(512 * x))).size).toBe(512);
    for (const ys of axes.slice(0, i)) {
      const counts = range(16).map(
        (cell) =>
          xs.filter((x, k) => 4 * Math.floor(4 * x) + Math.floor(4 * ys[k]) === cell).length,
      );
      expect(counts).toEqual(range(16).map(() => 32));
    }
  });
  expectNear(mean(range(2000).map((seed) => sobolCoordinate(2, 4, seed)[3])), 0.5, 0.02);
});

test('Sobol points have any number of dimensions, each even and all unrelated', () => {
  const axes = range(70).map((axis) => Array.from(sobolCoordinate(axis, 1024, 5), (x) => x - 0.5));
  axes.forEach((xs, i) => {
    expect(new Set(xs.map((x) => Math.floor(1024 * x))).size).toBe(1024);
    for (const ys of axes.slice(0, i)) {
      // Four standard errors of independent points.
      expectNear(12 * mean(xs.map((x, k) => x * ys[k])), 0, 0.125);
    }
  });
});

test('Cholesky and Jacobi agree with the matrix that they factor', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 8 }), fc.nat(), (size, seed) => {
      const random = new Random(seed);
      const matrix = gram(
        range(size).map((i) => range(size).map((j) => random.normal() + (i === j ? 6 : 0))),
      );
      const x = range(size).map(() => random.normal());
      solveCholesky(cholesky(matrix), apply(matrix, x)).forEach((value, i) =>
        expectNear(value, x[i], 1e-8),
      );
      const { values, vectors } = symmetricEigen(matrix);
      vectors.forEach((vector, k) =>
        apply(matrix, vector).forEach((value, i) => expectNear(value, values[k] * vector[i], 1e-6)),
      );
    }),
  );
});

test('weighted quantiles of a normal density on a grid are its quantiles', () => {
  const xs = range(1201).map((k) => ((k * 7) % 1201) / 100 - 6);
  const [low, middle] = weightedQuantiles(
    xs,
    normaliseLogs(xs.map((x) => -1e6 - (x * x) / 2)).weights,
    [0.025, 0.5],
  );
  expectNear(low, -1.959964, 1e-4);
  expectNear(middle, 0, 1e-6);
});

test('ascendingOrder is a stable sort, of few values or many', () => {
  const value = fc.oneof(fc.double({ noNaN: true }), fc.integer({ min: -3, max: 3 }));
  fc.assert(
    fc.property(fc.array(value), fc.constantFrom(1, 300), (some, copies) => {
      const values = Array(copies).fill(some).flat();
      const expected = values
        .map((_, i) => i)
        .sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
      expect(ascendingOrder(values)).toEqual(expected);
    }),
  );
});

test('digestOf is the same for a copy, and changes with any one value', () => {
  const cell = fc.oneof(fc.double({ noNaN: true }), fc.string({ minLength: 1 }), fc.constant(null));
  fc.assert(
    fc.property(fc.array(cell, { minLength: 1 }), fc.nat(), cell, (column, place, value) => {
      const at = place % column.length;
      const digests = [column, column.with(at, value)].map((each) => digestOf([{ a: { each } }]));
      expect(digests[0] === digests[1]).toBe(Object.is(column[at], value));
      expect(digestOf([{ a: { each: [...column] } }])).toBe(digests[0]);
    }),
  );
});
