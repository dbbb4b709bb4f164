import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  createFilter,
  fit,
  forecast,
  loadFit,
  saveFit,
  volatility,
  VolgridError,
} from '../../dist/index.js';
import {
  expectNear,
  expectRefusal,
  fixture,
  ROOT,
  scratch,
  simulated,
} from '../support/common.mjs';

const file = scratch();
const result = await fit(simulated('svm-t-lev', 60).with(3, NaN), {
  model: 'svm-t-lev',
  draws: 32,
});

// These files stand for those that users hold. They are never regenerated.
test.each([
  ['fit-v1.json', 2.517],
  ['fit-v1-mcmc.json', 2.8576],
])('%s opens whole and forecasts as it did', async (name, valueAtRisk) => {
  const loaded = await loadFit(join(ROOT, 'test/fixtures', name));
  expect(loaded).toMatchObject(fixture(name).fit);
  expectNear(
    (await forecast(loaded, { horizon: 1 })).steps[0].daily.risk[0].valueAtRisk,
    valueAtRisk,
    0.001,
  );
  expect((await volatility(loaded)).smoothed.mean).toHaveLength(loaded.series.returns.length);
});

test.each([
  [(own) => (own.diagnostics.mcmc = {}), /diagnostics\.mcmc/],
  [(own) => (own.parameters.extra = null), /parameters\.extra/],
  [(own) => (own.priors.nu = {}), /priors\.nu/],
])('damage %# that only a table would meet is refused on loading', (damage, mentions) => {
  const saved = fixture('fit-v1.json');
  damage(saved.fit);
  return expectRefusal(
    () => loadFit(file('damaged.json', JSON.stringify(saved))),
    'INVALID_FIT',
    mentions,
  );
});

test('a version-1 filter state resumes', () => {
  expectNear(createFilter(fixture('filter-v1.json')).valueAtRisk(0.01), 2.265014, 1e-5);
});

test('a version-2 fit and filter state open whole and forecast as they did', async () => {
  const loaded = await loadFit(join(ROOT, 'test/fixtures/fit-v2.json'));
  expect(loaded).toMatchObject(fixture('fit-v2.json').fit);
  const next = { regressors: { mean: { event: [1] }, variance: { vix: [21] } } };
  expectNear(
    (await forecast(loaded, { ...next, horizon: 1 })).steps[0].daily.risk[0].valueAtRisk,
    3.7947,
    0.001,
  );
  expectNear(createFilter(fixture('filter-v2.json')).valueAtRisk(0.01, next), 3.503399, 1e-5);
});

test('a fit comes back unchanged, and a failed save loses nothing', async () => {
  mkdirSync(file('folder'));
  const path = file('folder/fit.json', 'older');
  await saveFit(path, result);
  await expectRefusal(() => saveFit(path, { ...result, estimate: {} }), 'INVALID_FIT');
  await expectRefusal(() => saveFit(file('absent/fit.json'), result), 'FILE_ERROR', /no such/);
  await expectRefusal(() => saveFit(file('folder'), result), 'FILE_ERROR', /folder/);
  expect(await loadFit(path)).toStrictEqual(result);
  expect(readdirSync(file('folder'))).toEqual(['fit.json']);
});

test('a file that is cut short, foreign, newer or damaged is refused', async () => {
  await saveFit(file('whole.json'), result);
  const text = readFileSync(file('whole.json'), 'utf8');
  const load = (contents) => () => loadFit(file('bad.json', contents));
  await expectRefusal(load(text.slice(0, 900)), 'INVALID_FIT', /cut short/);
  await expectRefusal(load('[1, 2]'), 'INVALID_FIT', /not a saved fit/);
  await expectRefusal(load(text.replace('"version":1', '"version":99')), 'INVALID_FIT', /Upgrade/);
  await expectRefusal(
    load(text.replace('"phi":[', '"phi":[1.5,')),
    'INVALID_FIT',
    /posterior\.draws\.phi/,
  );
});

test.each([result, fixture('fit-v2.json').fit])(
  'any damage to $model is refused, or leaves a fit that still works',
  async (whole) => {
    const next = whole.series.regressors && {
      regressors: { mean: { event: 1 }, variance: { vix: 21 } },
    };
    const paths = (value, path) => [
      path,
      ...(typeof value === 'object' && value !== null
        ? Object.entries(value)
            .slice(0, Array.isArray(value) ? 1 : 99)
            .flatMap(([key, inner]) => paths(inner, [...path, key]))
        : []),
    ];
    const junk = fc.constantFrom(undefined, null, 'x', -1, 0.5, 1e300, [], {}, true);
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...paths(whole, ['fit'])), junk, async (path, value) => {
        const saved = { format: 'volgrid-fit', version: 1, fit: structuredClone(whole) };
        path.slice(0, -1).reduce((inner, key) => inner[key], saved)[path.at(-1)] = value;
        const loaded = await loadFit(file('damaged.json', JSON.stringify(saved))).catch(
          (error) => error,
        );
        if (loaded instanceof Error)
          expect([loaded instanceof VolgridError, loaded.code]).toEqual([true, 'INVALID_FIT']);
        else expect(createFilter(loaded).valueAtRisk(0.01, next)).toBeGreaterThan(0);
      }),
      { numRuns: 600 },
    );
  },
);
