import { describe, expect, test } from 'vitest';
import { createFilter, fit, logLikelihood } from '../../dist/index.js';
import { addon } from '../../dist/native/addon.js';
import {
  codes,
  expectNear,
  expectRefusal,
  FAMILIES,
  ksStatistic,
  range,
  simpson,
  simulated,
  sum,
  typical,
} from '../support/common.mjs';
import { plainHmm } from '../support/plain-hmm.mjs';

describe.each([...FAMILIES.map((family) => `svm-${family}`), 'svm-n-lev', 'svm-t-lev'])(
  '%s',
  (model) => {
    const parameters = typical(model);

    test('matches a plain filter, and its risk matches quadrature', () => {
      const hmm = plainHmm(model, parameters, { points: 90, lower: -7, upper: 6.5 });
      const live = createFilter({ model, parameters, y0: 0.4 });
      let [predicted, lag] = [hmm.initial, 0.4];
      const mix = (values) => sum(values.map((value, i) => value * predicted[i]));
      for (const y of [0.2, -3.1, NaN, 1.5, 0, -0.7]) {
        const update = live.update(y);
        const densities = hmm.densities(y, lag);
        const filtered = densities.map((density, i) => (density * predicted[i]) / mix(densities));
        expectNear(update.logVariance, sum(filtered.map((p, i) => p * hmm.states[i])), 1e-6);
        if (Number.isNaN(y)) {
          expect([update.logDensity, update.pseudoResidual]).toEqual([NaN, NaN]);
        } else {
          expectNear(update.logDensity, Math.log(mix(densities)), 1e-6);
          expectNear(update.pseudoResidual, addon().normalQuantile(mix(hmm.cdfs(y, lag))), 1e-6);
        }
        const moves = hmm.moves(y, lag);
        [predicted, lag] = [
          range(90).map((j) => sum(filtered.map((p, i) => p * moves[i][j]))),
          y || 0,
        ];
      }
      for (const level of [1e-6, 0.01, 0.5])
        expectNear(mix(hmm.cdfs(-live.valueAtRisk(level), lag)) / level, 1, 1e-5);
      const tail = simpson(
        (u) => Math.exp(2 * u) * mix(hmm.densities(-Math.exp(u), lag)),
        Math.log(live.valueAtRisk(0.01)),
        7,
        600,
      );
      expectNear(live.expectedShortfall(0.01), tail / 0.01, 1e-4);
    });

    test('sums to the likelihood, with standard normal residuals', async () => {
      const returns = simulated(model, 3000);
      const live = createFilter({ model, parameters });
      const updates = returns.map((y) => live.update(y));
      expectNear(
        sum(updates.map(({ logDensity }) => logDensity)),
        await logLikelihood(returns, { model, parameters }),
        1e-5,
      );
      expect(
        ksStatistic(
          updates.map(({ pseudoResidual }) => pseudoResidual),
          (x) => addon().normalCdf(x),
        ),
      ).toBeLessThan(1.95);
      expect(live.save().predicted.length).toBeLessThan(400);
    });

    test.each([-1e3, 1e9, -1e50])('survives a return of %d, says so, and recovers', (shock) => {
      const [hit, spared] = [0, 1].map(() => createFilter({ model, parameters }));
      const update = hit.update(shock);
      expect(codes(update)).toEqual(['EXTREME_RETURN']);
      expect(Math.sign(update.pseudoResidual)).toBe(Math.sign(shock));
      expect(
        [
          update.logDensity,
          update.logVariance,
          hit.valueAtRisk(0.01),
          hit.expectedShortfall(0.01),
        ].every(Number.isFinite),
      ).toBe(true);
      for (const y of simulated(model, 600)) [hit, spared].forEach((live) => live.update(y));
      expectNear(hit.valueAtRisk(0.01), spared.valueAtRisk(0.01), 1e-6);
    });
  },
);

test('a saved state resumes exactly, through JSON, and a damaged one is refused', async () => {
  const live = createFilter({ model: 'svm-s-lev', parameters: typical('svm-s-lev') });
  simulated('sv-t', 50).forEach((y) => live.update(y));
  const state = JSON.parse(JSON.stringify(live.save()));
  expect(createFilter(state).update(-1)).toEqual(live.update(-1));
  for (const damage of [
    { version: 99 },
    { firstState: 1e6 },
    { firstState: -1 },
    { predicted: [] },
    { predicted: [-1] },
    { lag: null },
  ]) {
    await expectRefusal(() => createFilter({ ...state, ...damage }), 'INVALID_FIT');
  }
});

test('from a fit, it carries on as if it had seen the whole series', async () => {
  const returns = simulated('svm-t', 4000);
  const result = await fit(returns);
  const whole = createFilter({ parameters: result.estimate });
  returns.forEach((y) => whole.update(y));
  expectNear(createFilter(result).valueAtRisk(0.01), whole.valueAtRisk(0.01), 1e-9);
});

test('bad input is refused and changes nothing', async () => {
  const live = createFilter({ model: 'sv-t', parameters: typical('sv-t', { nu: 0.9 }) });
  const before = live.save();
  for (const y of [Infinity, '1', undefined])
    await expectRefusal(() => live.update(y), 'INVALID_SERIES');
  await expectRefusal(() => live.valueAtRisk(0.99), 'INVALID_OPTION', /use 0\.01/);
  await expectRefusal(() => live.expectedShortfall(0.01), 'MOMENT_UNDEFINED', /no mean/);
  expect(live.save()).toEqual(before);
});

test('equal returns are warned of, across a save too', () => {
  const live = createFilter({ model: 'sv-t', parameters: typical('sv-t') });
  expect(range(9).flatMap(() => codes(live.update(0.2)))).toEqual([]);
  const resumed = createFilter(live.save());
  expect([codes(resumed.update(0.2)), codes(resumed.update(0.1))]).toEqual([['MANY_ZEROS'], []]);
});
