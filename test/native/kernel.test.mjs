import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { LEVERAGE_MODELS, PAPER_MODELS } from '../../dist/model/compose.js';
import { addon } from '../../dist/native/addon.js';
import { checkControl } from '../../dist/native/control.js';
import { runJob } from '../../dist/workers/run-job.js';
import { expectNear, FAMILIES, range, simulated, sum, typical } from '../support/common.mjs';
import { everyPath, plainHmm, problem } from '../support/plain-hmm.mjs';

const control = checkControl({});
const run = async (name, request) =>
  Array.from((await runJob(name, request, control)).logLikelihood);
const WIDE = { points: 110, lower: -7, upper: 7 };

test.each(['svm-t', 'svm-s-lev'])(
  'the dense twin of %s is the sum over every path',
  async (model) => {
    const returns = [0.4, -2.1, NaN, 0, 1.3];
    const grid = { points: 5, lower: -2, upper: 1.5 };
    const parameters = typical(model, { sigma: 0.6, phi: 0.7 });
    const [dense] = await run(
      'denseLikelihood',
      problem(model, returns, [parameters], TIERS[0], grid),
    );
    expectNear(
      dense,
      Math.log(
        sum(everyPath(plainHmm(model, parameters, grid), returns).map(({ weight }) => weight)),
      ),
      1e-10,
    );
  },
);

const SKEWED = FAMILIES.flatMap((family) => [`svc-${family}-skew`, `svm-${family}-skew-lev`]);
const MODELS = [...PAPER_MODELS, ...LEVERAGE_MODELS, ...SKEWED];

describe.each(MODELS.filter((name) => !name.startsWith('sv-')))('%s', (model) => {
  const returns = simulated(model, 70).with(20, NaN).with(30, 0);
  // Far from zero and from one in size, as a user's columns can be.
  const regressors = model.includes('skew')
    ? {
        'mean.x': range(70).map((t) => 1e4 * Math.cos(t)),
        'variance.w': range(70).map((t) => 0.1 * Math.sin(t / 3) + 0.2),
      }
    : {};
  const coefficients = (k) =>
    model.includes('skew') && { 'mean.x': 1e-6 * k, 'variance.w': 3 - 0.2 * k };
  // Not a whole number of vectors, and every lane different.
  const draws = range(19).map((k) => ({
    ...coefficients(k),
    ...typical(model, {
      skew: 0.05 * k - 0.5,
      beta0: 0.1 * Math.sin(k),
      mu: 0.3 * Math.cos(k),
      phi: 0.9 + 0.003 * k,
      sigma: 0.2 + 0.01 * k,
      nu: 3 + k,
      rho: -0.7 + 0.03 * k,
    }),
  }));
  const dense = run(
    'denseLikelihood',
    problem(model, returns, draws, TIERS[0], WIDE, 0.5, regressors),
  );

  test.each(addon().instructionSets)('matches the dense twin on %s', async (instructionSet) => {
    const expected = await dense;
    for (const [tier, grid, tolerance, oneByOne] of [
      [2, WIDE, 1e-6],
      [1, WIDE, 1e-4],
      [3, undefined, 2e-5],
      [1, undefined, 1e-4],
      [0, undefined, 2e-3],
      [2, WIDE, 1e-6, true],
      [3, undefined, 2e-5, true],
    ]) {
      const values = await run('likelihood', {
        ...problem(model, returns, draws, TIERS[tier], grid, 0.5, regressors),
        instructionSet,
        oneByOne,
      });
      values.forEach((value, k) =>
        expectNear(value, expected[k], tolerance, `tier ${tier}, draw ${k}`),
      );
    }
  });
});

test('the kernel matches the twin at any parameters, on coarse and narrow grids too', async () => {
  const between = (low, high) =>
    fc.integer({ min: 0, max: 1000 }).map((step) => low + ((high - low) * step) / 1000);
  const parameters = fc.record({
    mu: between(-1, 1),
    phi: between(-0.9, 0.995),
    sigma: between(0.1, 1.2),
    nu: between(1.2, 30),
    skew: between(-1, 1),
    rho: between(-0.9, 0.9),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...MODELS),
      parameters,
      fc.integer({ min: 8, max: 50 }),
      fc.constantFrom(...addon().instructionSets),
      async (model, changes, points, instructionSet) => {
        const request = problem(
          model,
          simulated('sv-t', 25).with(9, 0),
          [typical(model, changes)],
          TIERS[5],
          { points, lower: -3, upper: 4 },
        );
        const [dense] = await run('denseLikelihood', request);
        for (const oneByOne of [undefined, true])
          expectNear(
            (await run('likelihood', { ...request, instructionSet, oneByOne }))[0],
            dense,
            2e-5,
          );
      },
    ),
    { numRuns: 60 },
  );
});

test.each(['sv-n', 'sv-vg', 'sv-t', 'sv-n-lev'])(
  'a crash day under %s is followed into the far tail',
  async (model) => {
    const returns = simulated(model, 60).with(40, -45);
    const request = (tier, grid) => ({
      ...problem(model, returns, [typical(model)], TIERS[tier], grid),
      instructionSet: addon().instructionSets[0],
    });
    const [dense] = await run('denseLikelihood', request(0, { points: 300, lower: -9, upper: 15 }));
    for (const oneByOne of [undefined, true])
      expectNear((await run('likelihood', { ...request(4), oneByOne }))[0], dense, 1e-4);
  },
);

test('the likelihood stays bounded when sigma is far below the spacing', async () => {
  const returns = simulated('sv-n', 200);
  const draws = [0.25, 0.01, 1e-6].map((sigma) => ({ mu: 0.25, phi: 0.99, sigma }));
  const [sound, ...collapsed] = await run('likelihood', {
    ...problem('sv-n', returns, draws, TIERS[2], { points: 20, lower: -5, upper: 5 }),
    instructionSet: 'baseline',
  });
  for (const value of collapsed) expect(value).toBeLessThan(sound);
});

describe.each(['svm-t', 'svc-t-skew-lev'])('the shortcuts for %s', (model) => {
  const returns = simulated(model, 1500).with(400, NaN).with(900, -9);
  const draws = range(16).map((k) =>
    typical(model, { sigma: 0.22 + 0.004 * k, mu: -0.3 + 0.1 * Math.sin(k), nu: 6 + k / 4 }),
  );
  const at = (tier, more, days = returns, y0 = 0) => ({
    ...problem(model, days, draws, TIERS[tier], undefined, y0),
    ...more,
  });
  const expectAll = (values, expected, tolerance) =>
    expected.forEach((value, k) => expectNear(values[k], value, tolerance, `draw ${k}`));

  test.each(addon().instructionSets)(
    'the moment filter is close to the grid, on %s',
    async (instructionSet) => {
      const spans = Float64Array.of(0, 850, 0, 1500, 401, 500);
      const [quick, exact] = await Promise.all([
        run('likelihood', at(0, { instructionSet, spans, byMoments: true })),
        run('likelihood', at(2, { spans })),
      ]);
      // The second span has a day of nine times the usual size.
      exact.forEach((value, k) => expectNear(quick[k], value, k % 3 === 1 ? 0.2 : 0.05));
    },
  );

  test('overlapping halves give the whole', async () => {
    const whole = await run('likelihood', at(2));
    for (const oneByOne of [undefined, true])
      expectAll(await run('likelihood', at(2, { overlap: 300, oneByOne })), whole, 1e-8);
  });

  test('each span has the likelihood of its own days', async () => {
    const spans = [
      [100, 300],
      [100, 500],
      [401, 420],
      [401, 410],
    ];
    const values = await run('likelihood', at(2, { spans: Float64Array.from(spans.flat()) }));
    for (const [k, [from, to]] of spans.entries()) {
      const own = await run(
        'likelihood',
        at(2, {}, returns.slice(from, to), returns[from - 1] || 0),
      );
      expectAll(
        values.filter((_, i) => i % spans.length === k),
        own,
        1e-9,
      );
    }
  });
});
