import { describe, expect, test } from 'vitest';
import { fit, forecast, scenarios } from '../../dist/index.js';
import { codes, expectNear, mean, simulated } from '../support/common.mjs';

test('a series that keeps returning to a level is warned of over a quarter, and a random walk is not', async () => {
  const moves = simulated('sv-t', 4000);
  for (const [pull, expected] of [
    [0.05, ['REVERTS_TO_LEVEL']],
    [0, []],
  ]) {
    let level = 0;
    const returns = moves.map((move) => -(level - (level += move - pull * level)));
    const result = await fit(returns, { model: 'sv-t' });
    expect(codes(await forecast(result, { horizon: 63, paths: 20_000 }))).toEqual(expected);
  }
});

describe('a series that rises when calm and falls when stormy, as the VIX does,', () => {
  const returns = simulated('svm-t-skew-lev', 4000, 1, {
    beta0: 0.3,
    beta1: 0,
    beta2: -0.2,
    mu: 0,
    phi: 0.93,
    sigma: 0.35,
    skew: 0.4,
    rho: 0.8,
  });

  test("gets the mean of its returns from 'auto'", async () => {
    const result = await fit(returns, { model: 'auto' });
    expectNear(result.estimate.beta0, mean(returns), 1e-9);
    expect(codes(await forecast(result, { horizon: 63, paths: 20_000 }))).toEqual([
      'PARAMETER_HELD',
    ]);
  });

  test('gets a warning from a named model that compounds a drift', async () => {
    const result = await fit(returns, { model: 'svc-t-skew-lev' });
    for (const ahead of [forecast, scenarios])
      expect(codes(await ahead(result, { horizon: 63, paths: 10_000 }))).toContain(
        'DRIFT_DOMINATES',
      );
  });
});
