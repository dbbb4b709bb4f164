import { describe, expect, test } from 'vitest';
import { backtest, fit, forecast, scenarios } from '../../dist/index.js';
import { expectNear, mean, range, simulated } from '../support/common.mjs';

describe('simple returns', () => {
  const returns = simulated('sv-t', 800, 1, { mu: 2.5 });
  const measure = { model: 'sv-t', units: 'percent', compounding: 'simple' };
  const priceAfter = (days) => days.reduce((price, y) => price * Math.max(0, 1 + y / 100), 1e6);

  test.each(['long', 'short'])('give a %s position the loss that its prices give', async (side) => {
    const result = await fit(returns, measure);
    const ahead = { horizon: 120, paths: 20_000 };
    const { steps } = await forecast(result, { ...ahead, side, position: 1e6, levels: [0.05] });
    const paths = (await scenarios(result, ahead)).returns;
    const losses = range(ahead.paths)
      .map((path) => priceAfter(paths.subarray(120 * path, 120 * (path + 1))) - 1e6)
      .map((gain) => (side === 'long' ? -gain : gain))
      .sort((a, b) => b - a);
    const { money } = steps[119].cumulative.risk[0];
    expectNear(money.valueAtRisk / losses[999], 1, 0.005);
    expectNear(money.expectedShortfall / mean(losses.slice(0, 1000)), 1, 0.005);
  });

  test("compound over a backtest's periods, whose ranks agree with their VaR", async () => {
    const { days } = await backtest(returns, {
      ...measure,
      horizon: 20,
      holdout: 400,
      levels: [0.5],
    });
    for (const { index, return: y, pseudoResidual, risk } of days) {
      expectNear(y, priceAfter(returns.slice(index, index + 20)) / 1e4 - 100, 1e-9);
      if (Math.abs(pseudoResidual) > 0.03) expect(risk[0].violation).toBe(pseudoResidual < 0);
    }
  });
});
