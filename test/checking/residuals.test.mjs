// A fit's residuals, and backtests over several days.
import { expect, test } from 'vitest';
import { backtest, createFilter, fit, forecast, residuals } from '../../dist/index.js';
import {
  codes,
  expectNear,
  range,
  realSeries,
  simulated,
  sum,
  typical,
} from '../support/common.mjs';

test("residuals are the live filter's, with a gap for a missing return", async () => {
  const returns = simulated('svm-t-lev', 1500).with(7, NaN);
  const result = await fit(returns, { model: 'svm-t-lev' });
  const checked = await residuals(result);
  const live = createFilter({ model: result.model, parameters: result.estimate });
  returns.forEach((y, day) => {
    const { pseudoResidual } = live.update(y);
    if (day === 7) expect(checked.pseudoResiduals[day]).toBeNull();
    else expectNear(checked.pseudoResiduals[day], pseudoResidual, 1e-3);
  });
  expect(checked.observations).toBe(1499);
  for (const name of ['jarqueBeraP', 'ljungBoxP', 'ljungBoxSquaredP'])
    expect(checked[name], name).toBeGreaterThan(0.01);
});

test("they reject the S&P 500's model without skew or leverage", async () => {
  const result = await fit((await realSeries()).returns, { model: 'sv-n' });
  expect((await residuals(result)).jarqueBeraP).toBeLessThan(1e-6);
});

const model = 'svm-t-lev';
const parameters = typical(model);

test("a ten-day backtest has each period's own forecast, from the days before it alone", async () => {
  const returns = simulated(model, 535);
  const options = { model, parameters, holdout: 35, horizon: 10, paths: 200_000, levels: [0.05] };
  const tested = await backtest(returns, options);
  expect(tested.days.map(({ index }) => index)).toEqual([500, 510, 520]);
  for (const { index, return: total, risk } of tested.days) {
    expectNear(total, sum(returns.slice(index, index + 10)), 1e-12);
    const past = await fit(returns.slice(0, index), { model, priors: parameters });
    const [expected] = (await forecast(past, { levels: [0.05] })).steps[9].cumulative.risk;
    for (const key of ['valueAtRisk', 'expectedShortfall'])
      expectNear(risk[0][key] / expected[key], 1, 0.025, key);
  }
  const changed = await backtest(returns.with(521, -9), options);
  const forecasts = ({ days }) => days.map(({ risk }) => risk[0].valueAtRisk);
  expect(forecasts(changed)).toEqual(forecasts(tested));
  expect(codes(tested)).toEqual(['FEW_OBSERVATIONS']);
});

test.each(['long', 'short'])('a right model passes a five-day backtest, %s', async (side) => {
  const returns = simulated(model, 10_000, 4);
  const options = { model, parameters, holdout: 10_000, horizon: 5, paths: 10_000, side };
  const { observations, levels, jarqueBeraP } = await backtest(returns, options);
  expect(observations).toBe(2000);
  expect(jarqueBeraP).toBeGreaterThan(0.01);
  for (const k of range(2)) {
    expect(levels[k].unconditionalP).toBeGreaterThan(0.01);
    expect(levels[k].expectedShortfallP).toBeGreaterThan(0.01);
  }
});
