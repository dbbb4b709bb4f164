import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { NO_MEMORY } from '../../dist/model/averages.js';
import { riskPlan } from '../../dist/risk/levels.js';
import { addon } from '../../dist/native/addon.js';
import { checkControl } from '../../dist/native/control.js';
import { runJob } from '../../dist/workers/run-job.js';
import { FAMILIES, simulated, typical } from '../support/common.mjs';
import { problem } from '../support/plain-hmm.mjs';

const JOBS = [
  'likelihood',
  'denseLikelihood',
  'smooth',
  'viterbi',
  'eachPeriod',
  'forecast',
  'scenarios',
];
const sound = () => ({
  ...problem('svm-t-lev', [0.3, -1, NaN, 2], [typical('svm-t-lev')], TIERS[0], {
    points: 30,
    lower: -4,
    upper: 4,
  }),
  ...{
    instructionSet: 'baseline',
    horizon: 2,
    paths: 50,
    seed: 1,
    memory: NO_MEMORY,
    simpleUnit: 100,
    risk: riskPlan([0.01], { side: 'long' }, [0.1]),
  },
});
const outcome = (name, request) =>
  runJob(name, request, checkControl({})).then(
    () => 'answered',
    (error) => (error instanceof Error ? 'refused' : error),
  );

test.each(JOBS)('%s answers a sound request and refuses junk in its place', async (name) => {
  expect(await outcome(name, sound())).toBe('answered');
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }).filter((value) => typeof value !== 'number'),
    fc.constantFrom(NaN, Infinity, -1e300, 5n, new Float32Array(8), new Float64Array(0)),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(
        'family',
        'returns',
        'draws',
        'y0',
        'centre',
        'resolution',
        'grid',
        'regressors',
      ),
      junk,
      async (key, value) => {
        expect(await outcome(name, { ...sound(), [key]: value })).toBe('refused');
      },
    ),
  );
});

test('values at the very edge of what is allowed never crash the process', async () => {
  const edge = (...values) => fc.constantFrom(...values);
  const parameters = fc.record({
    beta0: edge(0, 1e50, -1e-300),
    beta1: edge(0, -0.999999),
    beta2: edge(0, -1e50, 3),
    mu: edge(0, -250, 250),
    phi: edge(0, 0.9, -0.999, 1 - 1e-16),
    sigma: edge(1e-8, 0.3, 50),
    nu: edge(1.01, 8, 1e6),
    skew: edge(0, 0, -3, 0.2),
    rho: edge(0, -0.5, 0.999),
  });
  const returns = fc.array(edge(0, NaN, 1, -1e50, 1e-300, 40), { minLength: 1, maxLength: 5 });
  const grid = edge(
    undefined,
    { points: 2, lower: -300, upper: 300 },
    { points: 40, lower: 5, upper: 5.000001 },
  );
  await fc.assert(
    fc.asyncProperty(
      edge(...JOBS),
      edge(...FAMILIES),
      parameters,
      returns,
      grid,
      edge(0, 2),
      edge(...addon().instructionSets),
      async (name, family, draw, ys, onGrid, tier, instructionSet) => {
        const request = {
          ...sound(),
          ...problem(`svm-${family}-lev`, ys, [draw], TIERS[tier], onGrid),
          instructionSet,
        };
        const result = await runJob(name, request, checkControl({})).catch((error) => error);
        if (result instanceof Error) expect(result.message).toMatch(/needs a grid/);
        else if (name === 'likelihood') expect(result.logLikelihood[0]).toBeLessThan(Infinity);
      },
    ),
    { numRuns: 250 },
  );
});

test('a job has its own copy of the input', async () => {
  const request = {
    ...problem('sv-n', simulated('sv-n', 3000), [typical('sv-n')], TIERS[2]),
    instructionSet: 'baseline',
  };
  const before = await runJob('likelihood', request, checkControl({}));
  const running = runJob('likelihood', request, checkControl({}));
  request.returns.fill(9);
  expect(await running).toEqual(before);
});

test('GSL reports a bad argument instead of aborting', () => {
  expect(addon().digamma(0)).toBeNaN();
  expect(() => addon().logGamma('one')).toThrow();
});
