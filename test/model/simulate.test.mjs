import { expect, test } from 'vitest';
import { simulate } from '../../dist/index.js';
import { addon } from '../../dist/native/addon.js';
import {
  expectNear,
  expectRefusal,
  FAMILIES,
  ksStatistic,
  mean,
  typical,
} from '../support/common.mjs';
import { curve } from '../support/plain-hmm.mjs';

test.each(FAMILIES)(
  'svm-%s-lev has errors of its family, and normal shocks that correlate by rho',
  (family) => {
    const model = `svm-${family}-lev`;
    const p = typical(model);
    const { returns: y, logVariance: h } = simulate({
      model,
      parameters: p,
      length: 30_000,
      seed: 4,
    });
    const errors = y.map(
      (value, t) =>
        (value - p.beta0 - p.beta1 * (y[t - 1] ?? 0) - p.beta2 * Math.exp(h[t])) /
        Math.exp(h[t] / 2),
    );
    const ranks = curve(family, p.nu, 'logTail', errors).map((logTail, t) =>
      errors[t] < 0 ? Math.exp(logTail) : 1 - Math.exp(logTail),
    );
    const shocks = h.slice(1).map((next, t) => (next - p.mu - p.phi * (h[t] - p.mu)) / p.sigma);
    expect(ksStatistic(ranks, (u) => u)).toBeLessThan(1.95);
    expect(ksStatistic(shocks, (x) => addon().normalCdf(x))).toBeLessThan(1.95);
    expectNear(
      mean(shocks.map((shock, t) => shock * addon().normalQuantile(ranks[t]))),
      p.rho,
      0.02,
    );
  },
);

test('a seed repeats a series, and no seed gives a fresh one', () => {
  const options = { model: 'sv-n', parameters: typical('sv-n'), length: 5 };
  const first = simulate(options);
  expect(simulate({ ...options, seed: first.seed })).toEqual(first);
  expect(simulate(options).returns).not.toEqual(first.returns);
});

test.each([
  [{ length: 0 }, 'INVALID_OPTION', /length/],
  [{ length: 1e9 }, 'LIMIT_EXCEEDED', /length/],
  [{ parameters: { mu: 0, phi: 1, sigma: 0.2 } }, 'INVALID_PARAMETER', /phi/],
  [{ parameters: { mu: 0, phi: 0.5 } }, 'INVALID_PARAMETER', /sigma/],
  [{ parameters: { mu: 0, phi: 0.5, sigma: 0.2, nu: 4 } }, 'INVALID_PARAMETER', /nu/],
  [
    { parameters: { mu: 0, phi: 0.9999, sigma: 50 }, length: 5000 },
    'NUMERICAL_FAILURE',
    /overflow/,
  ],
])('%j is refused', (changes, code, mentions) =>
  expectRefusal(
    () => simulate({ model: 'sv-n', parameters: typical('sv-n'), length: 5, seed: 1, ...changes }),
    code,
    mentions,
  ),
);
