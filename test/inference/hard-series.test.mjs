// Each gets a right answer, a coded warning, or a clear refusal.
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { fit, logLikelihood } from '../../dist/index.js';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { Random } from '../../dist/math/random.js';
import { checkControl } from '../../dist/native/control.js';
import { runJob } from '../../dist/workers/run-job.js';
import { PRELUDE } from '../support/child.mjs';
import {
  codes,
  expectNear,
  expectRefusal,
  node,
  range,
  realSeries,
  simulated,
  typical,
} from '../support/common.mjs';
import { problem } from '../support/plain-hmm.mjs';

const base = (await realSeries()).returns.slice(1500, 2700);
const random = new Random(5);
const noise = range(2500).map(() => random.normal());
let level = 100;
const prices = base.map((y) => (level *= Math.exp(y / 100)));

test.each([
  ['prices', prices, 'LOOKS_LIKE_PRICES', /readSeries/],
  ['price ratios', base.map((y) => 1 + y / 100), 'LOOKS_LIKE_PRICES', /ratios/],
  ['a constant', base.map(() => 0.01), 'DEGENERATE_SERIES', /constant/],
  [
    'a constant with rounding noise',
    noise.map((y) => -1 + 1e-14 * y),
    'DEGENERATE_SERIES',
    /constant/,
  ],
  ['mostly zeros', base.map((y, t) => (t % 4 ? 0 : y)), 'DEGENERATE_SERIES', /75\.0%/],
  [
    'two zeros in five',
    base.map((y, t) => (noise[t] < -0.25 ? 0 : y)),
    'DEGENERATE_SERIES',
    /equal returns/,
  ],
  [
    'a long run of one value',
    base.map((y, t) => (t >= 500 && t < 560 ? 0.01 : y)),
    'DEGENERATE_SERIES',
    /60 returns in a row/,
  ],
  ['five returns', base.slice(0, 5), 'SERIES_TOO_SHORT', /5 returns/],
  ['none', [], 'SERIES_TOO_SHORT', /empty/],
  ['nothing but NaN', base.map(() => NaN), 'SERIES_TOO_SHORT', /missing/],
  ['an infinity', base.with(7, -Infinity), 'INVALID_SERIES', /returns\[7\].*price of zero/],
  ['a string', base.with(3, '0.5'), 'INVALID_SERIES', /returns\[3\]/],
  ['a null', base.with(3, null), 'INVALID_SERIES', /NaN/],
  ['a path', 'prices.csv', 'INVALID_SERIES', /array/],
  ['too many', new Float32Array(5_000_001), 'LIMIT_EXCEEDED', /5000000/],
])('%s: refused', (_, returns, code, mentions) =>
  expectRefusal(() => fit(returns), code, mentions),
);

test.each([
  [
    'missing returns',
    base.map((y, t) => (t % 100 ? y : NaN)),
    {},
    'MISSING_RETURNS',
    /^12 of 1200/,
  ],
  ['many zeros', base.map((y, t) => (t % 10 ? y : 0)), {}, 'MANY_ZEROS', /10\.\d%/],
  ['a coarse tick', base.map((y) => Math.round(2 * y) / 2), {}, 'COARSE_TICK', /0\.50/],
  ['a hundred returns', base.slice(0, 100), {}, 'SHORT_SERIES', /100/],
  ['white noise', noise, {}, 'NO_CLUSTERING', /constant/],
  [
    'a spread that wanders',
    prices.map((price) => price - 100),
    { model: 'sv-n' },
    'UNUSUAL_RETURNS',
    /autocorrelation/,
  ],
  [
    'phi near 1',
    simulated('sv-n', 3000, 1, { phi: 0.9995, sigma: 0.1 }),
    { model: 'sv-n' },
    'PHI_NEAR_ONE',
    /regime/,
  ],
  ['normal errors', simulated('sv-n', 8000), { model: 'sv-t' }, 'NU_AT_BOUND', /upper bound of 40/],
  [
    'no variance',
    simulated('sv-t', 1500, 1, { nu: 1.7 }),
    { model: 'sv-t' },
    'NU_AT_BOUND',
    /lower bound of 2/,
  ],
  [
    'two explanations',
    simulated('sv-n', 2000, 1, { mu: 0, phi: -0.6, sigma: 0.8 }),
    {},
    'MULTIPLE_MODES',
    /second mode/,
  ],
  [
    "decimals under the paper's priors",
    base.map((y) => y / 100),
    { priors: 'paper' },
    'PRIOR_SCALE',
    /percent/,
  ],
  [
    'a coarse grid',
    base,
    { grid: { points: 20, lower: -6, upper: 6 } },
    'GRID_TOO_COARSE',
    /more points/,
  ],
  [
    'a narrow grid',
    base,
    { grid: { points: 60, lower: -1, upper: 1 } },
    'GRID_TOO_NARROW',
    /widen/,
  ],
  ['too few draws', base, { draws: 32 }, 'LOW_ESS', /more draws/],
  [
    'a plain proposal on a skewed posterior',
    base.slice(0, 30),
    { model: 'svm-s', proposal: 'normal', draws: 2000 },
    'HIGH_PARETO_K',
    /mcmc/,
  ],
])('%s: warned of', async (_, returns, options, code, mentions) => {
  const result = await fit(returns, options);
  expect(codes(result)).toContain(code);
  expect(result.warnings.find((warning) => warning.code === code).message).toMatch(mentions);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

test('a few exact zeros are harmless', async () => {
  const [clean, holed] = await Promise.all([fit(base), fit(base.map((y, t) => (t % 150 ? y : 0)))]);
  expect(codes(holed)).toEqual(codes(clean));
  for (const [name, { mean, sd }] of Object.entries(clean.parameters))
    expectNear(holed.parameters[name].mean, mean, 0.5 * sd, name);
});

test.each([
  [
    'a 50-sigma day',
    'sv-n',
    noise.slice(0, 600).with(400, -50),
    { points: 400, lower: -10, upper: 14 },
  ],
  ['a 50-sigma day', 'svm-t', base.with(100, -35), { points: 300, lower: -7, upper: 9 }],
  [
    'a thousandfold rise',
    'sv-t',
    base.slice(0, 600).map((y, t) => (t < 300 ? y : 1000 * y)),
    { points: 300, lower: -12, upper: 24 },
  ],
  [
    'a thousandfold fall',
    'sv-n',
    base.slice(0, 600).map((y, t) => (t < 300 ? y : y / 1000)),
    { points: 300, lower: -24, upper: 12 },
  ],
])('%s under %s has the dense likelihood', async (_, model, returns, grid) => {
  const result = await fit(returns, { model });
  const dense = await runJob(
    'denseLikelihood',
    problem(model, returns, [result.estimate], TIERS[0], grid),
    checkControl({}),
  );
  expectNear(result.criteria.logLikelihood, dense.logLikelihood[0], 0.02);
  expect(result.diagnostics.paretoK).toBeLessThan(0.7);
  expect(codes(result).some((code) => code === 'EXTREME_RETURN' || code === 'PHI_NEAR_ONE')).toBe(
    true,
  );
});

// Narrow vectors prune more states, so this series needs a dearer tier there, and gets fewer draws.
test('a thousandfold fall has the same posterior without AVX2', async () => {
  const returns = base.slice(0, 600).map((y, t) => (t < 300 ? y : y / 1000));
  const code = `${PRELUDE} v.fit(JSON.parse(require('fs').readFileSync(0)), { model: 'sv-n' }).then((r) => console.log(JSON.stringify(r.parameters)));`;
  const [{ parameters }, { stdout }] = await Promise.all([
    fit(returns, { model: 'sv-n' }),
    node(['--eval', code], { input: JSON.stringify(returns), env: { VOLGRID_SIMD: 'baseline' } }),
  ]);
  for (const [name, { mean, sd }] of Object.entries(parameters))
    expectNear(JSON.parse(stdout)[name].mean, mean, 0.3 * sd, name);
});

test('with every parameter fixed, the marginal likelihood is the likelihood', async () => {
  const parameters = typical('svm-t');
  const result = await fit(base, { priors: parameters });
  expect(result.estimate).toEqual(parameters);
  expect(result.warnings).toEqual([]);
  expectNear(
    result.criteria.logMarginalLikelihood,
    await logLikelihood(base, { parameters }),
    0.002,
  );
});

test('weights whose raw values underflow are still right', async () => {
  const scale = 1e30;
  const [usual, tiny] = await Promise.all([
    fit(base, { model: 'sv-n' }),
    fit(
      base.map((y) => y * scale),
      { model: 'sv-n' },
    ),
  ]);
  expect(tiny.criteria.logMarginalLikelihood).toBeLessThan(-80_000);
  expectNear(tiny.diagnostics.ess, usual.diagnostics.ess, 0.1);
});

test('a grid that misses the data, and parameters that cannot have made it, are refused', async () => {
  await expectRefusal(
    () => logLikelihood(base, { model: 'sv-n', parameters: { mu: -60, phi: 0.5, sigma: 0.1 } }),
    'NUMERICAL_FAILURE',
    /units/,
  );
  await expectRefusal(
    () => fit(base, { priors: typical('svm-t'), grid: { points: 50, lower: 200, upper: 210 } }),
    'NUMERICAL_FAILURE',
    /grid/,
  );
});

test('a likelihood on a poor grid raises a process warning', async () => {
  const raised = once(process, 'warning');
  await logLikelihood(base, {
    parameters: typical('svm-t'),
    grid: { points: 10, lower: -5, upper: 5 },
  });
  expect((await raised)[0].code).toBe('GRID_TOO_COARSE');
});

test('half a million returns take no more likelihoods or precision than a few thousand', async () => {
  const { diagnostics, parameters, warnings } = await fit(simulated('sv-t', 500_000), {
    model: 'sv-t',
  });
  expect([diagnostics.rounds, diagnostics.gridLevel, warnings]).toEqual([1, 0, []]);
  for (const [name, truth] of Object.entries(typical('sv-t')))
    expectNear(parameters[name].mean, truth, 3.3 * parameters[name].sd, name);
});

test('MCMC beside a grid that misses the data still gives finite criteria', async () => {
  const options = {
    model: 'sv-n',
    method: 'mcmc',
    mcmc: { warmup: 50, iterations: 50 },
    grid: { points: 100, lower: -5, upper: 5 },
  };
  const result = await fit(
    base.slice(0, 200).map((y) => y / 100),
    options,
  );
  expect(codes(result)).toContain('GRID_TOO_NARROW');
  expect(Object.values(result.criteria).every(Number.isFinite)).toBe(true);
});
