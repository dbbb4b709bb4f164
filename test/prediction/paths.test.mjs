import { expect, test } from 'vitest';
import { createFilter, fit, simulate, volatility } from '../../dist/index.js';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { checkControl } from '../../dist/native/control.js';
import { runJob } from '../../dist/workers/run-job.js';
import { expectNear, expectRefusal, mean, range, sum, typical } from '../support/common.mjs';
import { everyPath, plainHmm, problem } from '../support/plain-hmm.mjs';

const run = (name, request) => runJob(name, request, checkControl({}));

test.each(['sv-n', 'svm-t', 'svm-vg-lev', 'sv-s-lev'])(
  'smoothing and Viterbi for %s match brute force on a tiny grid',
  async (model) => {
    const returns = [0.3, -2.8, 1.9, NaN, -0.1, 0.02];
    const grid = { points: 5, lower: -2.5, upper: 2.5 };
    const parameters = typical(model, { phi: 0.7, sigma: 0.9 });
    const hmm = plainHmm(model, parameters, grid);
    const meanAt = (paths, day) =>
      sum(paths.map(({ states, weight }) => weight * hmm.states[states[day]])) /
      sum(paths.map(({ weight }) => weight));
    const paths = everyPath(hmm, returns);
    const request = problem(model, returns, [parameters], TIERS[3], grid);
    const { filtered, smoothed } = await run('smooth', request);
    returns.forEach((_, day) => {
      expectNear(smoothed.logVariance[day], meanAt(paths, day), 1e-6);
      expectNear(
        filtered.logVariance[day],
        meanAt(everyPath(hmm, returns.slice(0, day + 1)), day),
        1e-6,
      );
    });
    const best = paths.reduce((a, b) => (b.weight > a.weight ? b : a));
    expect(Array.from((await run('viterbi', request)).logVariance)).toEqual(
      best.states.map((state) => hmm.states[state]),
    );
  },
);

test.each([256, 257, 600])(
  'over %d days, across blocks, they match the plain recursions',
  async (length) => {
    const model = 'svm-t-lev';
    const parameters = typical(model, { sigma: 0.5, phi: 0.9 });
    const { returns } = simulate({ model, parameters, length, seed: 2 });
    const grid = { points: 12, lower: -3, upper: 3 };
    const hmm = plainHmm(model, parameters, grid);
    const days = returns.map((y, t) => ({
      densities: hmm.densities(y, returns[t - 1] ?? 0),
      moves: hmm.moves(y, returns[t - 1] ?? 0),
    }));
    const scaled = (values) => values.map((value) => value / sum(values));
    // What the returns from each day on say of that day's state: summed, and along the best path.
    const ahead = (combine) => {
      const all = [];
      for (let t = length - 1; t >= 0; t--)
        all[t] = scaled(
          days[t].densities.map(
            (density, i) =>
              density *
              (t + 1 < length
                ? combine(days[t].moves[i].map((move, j) => move * all[t + 1][j]))
                : 1),
          ),
        );
      return all;
    };
    const [summed, best] = [ahead(sum), ahead((values) => Math.max(...values))];
    const request = problem(model, returns, [parameters], TIERS[3], grid);
    const [{ smoothed }, { logVariance }] = await Promise.all([
      run('smooth', request),
      run('viterbi', request),
    ]);
    let [predicted, fromBest] = [hmm.initial, hmm.initial];
    for (let t = 0; t < length; t++) {
      expectNear(
        smoothed.logVariance[t],
        sum(scaled(predicted.map((p, i) => p * summed[t][i])).map((p, i) => p * hmm.states[i])),
        1e-5,
      );
      const scores = fromBest.map((p, i) => p * best[t][i]);
      const state = scores.indexOf(Math.max(...scores));
      expect(logVariance[t]).toBe(hmm.states[state]);
      fromBest = days[t].moves[state];
      const filtered = scaled(predicted.map((p, i) => p * days[t].densities[i]));
      predicted = range(12).map((j) => sum(filtered.map((p, i) => p * days[t].moves[i][j])));
    }
  },
);

test('the bands hold the true volatility on 95% of days, and line up with the dates', async () => {
  const model = 'sv-t-lev';
  const parameters = typical(model, { phi: 0.9, sigma: 0.4 });
  const { returns, logVariance } = simulate({ model, parameters, length: 20_000, seed: 3 });
  const dates = returns.map((_, t) => `day ${t}`);
  const paths = await volatility(await fit(returns, { model, priors: parameters, dates }));
  expect(paths.dates).toEqual(dates);
  for (const { lower, upper, includesParameterUncertainty } of [paths.filtered, paths.smoothed]) {
    expectNear(mean(logVariance.map((h, t) => Number(Math.exp(h / 2) < lower[t]))), 0.025, 0.008);
    expectNear(mean(logVariance.map((h, t) => Number(Math.exp(h / 2) > upper[t]))), 0.025, 0.008);
    expect(includesParameterUncertainty).toBe(false);
  }
  const live = createFilter({ model, parameters });
  returns
    .slice(0, 300)
    .forEach((y, t) => expectNear(live.update(y).volatility, paths.filtered.mean[t], 1e-4));
});

test('parameter uncertainty widens the smoothed band', async () => {
  const { returns } = simulate({
    model: 'sv-n',
    parameters: typical('sv-n'),
    length: 120,
    seed: 5,
  });
  const result = await fit(returns, { model: 'sv-n' });
  const width = ({ smoothed }) =>
    mean(smoothed.upper.map((upper, t) => Math.log(upper / smoothed.lower[t])));
  const [uncertain, known] = [
    await volatility(result),
    await volatility(await fit(returns, { model: 'sv-n', priors: result.estimate })),
  ];
  expect(uncertain.smoothed.includesParameterUncertainty).toBe(true);
  expect(width(uncertain)).toBeGreaterThan(1.03 * width(known));
  await expectRefusal(() => volatility(returns), 'INVALID_FIT');
});
