// Daily refits mostly reweight earlier draws, and must give what fitting afresh gives.
import { expect, test } from 'vitest';
import { backtest, fit, update } from '../../dist/index.js';
import { codes, expectNear, realSeries } from '../support/common.mjs';

const real = await realSeries();
const [returns, ranges] = [real.returns.slice(-1100), real.ranges.slice(-1100)];

test.each([
  ['svm-t', 600],
  ['svm-t-lev', 600],
  ['svc-t-skew-lev', undefined],
])('%s on a window of %s agrees with cold fits through March 2020', async (model, window) => {
  // Enough draws that what is left is the reweighting's own error.
  const { refits } = await backtest(returns, {
    model,
    holdout: 60,
    refitEvery: 1,
    window,
    draws: 1024,
  });
  for (const { index, parameters } of refits.filter((_, k) => k % 14 === 0)) {
    const from = window ? index - window : 0;
    const cold = await fit(returns.slice(from, index), {
      model,
      y0: returns[from - 1],
      draws: 2048,
    });
    for (const [name, { sd }] of Object.entries(cold.parameters))
      expectNear(parameters[name], cold.estimate[name], 0.15 * sd, `${name} on day ${index}`);
  }
});

test('a refit uses no later day, and notices a new fault on the day after it', async () => {
  const options = { model: 'auto', holdout: 200, refitEvery: 1, window: 700 };
  const run = (ys, highs) =>
    backtest(ys.slice(0, 950), { ...options, ranges: highs.slice(0, 950) });
  const [sound, faulty] = [
    await run(returns, ranges),
    await run(returns.with(760, -30), ranges.with(760, 31)),
  ];
  expect(faulty.refits.slice(0, 11)).toEqual(sound.refits.slice(0, 11));
  expect(codes(faulty.refits[11])).toContain('EXTREME_RETURN');
});

test('a daily backtest replays the daily job', async () => {
  const [start, model] = [returns.length - 60, 'svm-t-lev'];
  let job = await fit(returns.slice(0, start), { model });
  // An update keeps its priors, where a backtest would scale the defaults to each new fit's days.
  const { priors } = job;
  const { refits } = await backtest(returns, { model, priors, holdout: 60, refitEvery: 1 });
  let fitsAfresh = 0;
  for (const { index, parameters } of refits) {
    if (index > start) job = await update(job, [returns[index - 1]]);
    if (job.diagnostics.reweightedDays === 0) fitsAfresh++;
    for (const [name, { sd }] of Object.entries(job.parameters))
      expectNear(parameters[name], job.estimate[name], 0.001 * sd, `${name} on day ${index}`);
  }
  expect(fitsAfresh).toBeGreaterThan(0);
});
