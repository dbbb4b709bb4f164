import { expect, test } from 'vitest';
import { fit, forecast, loadFit, logLikelihood, saveFit, update } from '../../dist/index.js';
import {
  codes,
  expectNear,
  expectRefusal,
  realSeries,
  ROOT,
  scratch,
  simulated,
} from '../support/common.mjs';

const file = scratch();
const { returns, dates, ranges } = await realSeries();
const END = returns.length;
const START = END - 1250;
const days = (from, to) => ({ dates: dates.slice(from, to), ranges: ranges.slice(from, to) });
const cold = (model, to, options) =>
  fit(returns.slice(START, to), { model, units: 'percent', ...days(START, to), ...options });
const add = (result, from, to, options) =>
  update(result, returns.slice(from, to), { ...days(from, to), ...options });
const yesterday = await cold('auto', END - 250);
const TODAY = END - 250;

function expectAgreement(result, fresh) {
  expect(result.series).toEqual(fresh.series);
  for (const [name, { mean, sd }] of Object.entries(fresh.parameters)) {
    expectNear(result.parameters[name].mean, mean, 0.2 * sd, name);
    expectNear(result.parameters[name].sd, sd, 0.2 * sd, `the SD of ${name}`);
  }
}

test.each(['auto', 'svm-t-lev'])(
  '%s: 250 single days, through March 2020, agree with a cold fit',
  async (model) => {
    let result = await cold(model, TODAY);
    let refits = 0;
    for (let day = TODAY; day < END; day++) {
      result = await add(result, day, day + 1);
      if (result.diagnostics.reweightedDays === 0) refits++;
      if (day === END - 1 || ['2020-02-21', '2020-03-16'].includes(dates[day]))
        expectAgreement(result, await cold(model, day + 1, { draws: 4096, priors: result.priors }));
    }
    expect(refits).toBeGreaterThan(0);
    expect(refits).toBeLessThan(15);
  },
);

test("a reweighted fit has a cold fit's criteria and forecast, saves, and leaves its source alone", async () => {
  const before = structuredClone(yesterday);
  const result = await add(yesterday, TODAY, TODAY + 5);
  expect(yesterday).toEqual(before);
  expect(result.diagnostics.reweightedDays).toBe(5);
  const fresh = await cold('auto', TODAY + 5, { priors: result.priors });
  for (const name of ['logMarginalLikelihood', 'dic'])
    expectNear(result.criteria[name], fresh.criteria[name], 0.4, name);
  const exact = await logLikelihood(returns.slice(START, TODAY + 5), {
    model: result.model,
    parameters: result.estimate,
    ranges: ranges.slice(START, TODAY + 5),
  });
  expectNear(result.criteria.logLikelihood, exact, 0.01);
  const [ours, theirs] = await Promise.all([result, fresh].map((f) => forecast(f, { horizon: 1 })));
  expect(ours.origin).toBe(dates[TODAY + 4]);
  const [own, other] = [ours, theirs].map(({ steps }) => steps[0].daily.risk[0].valueAtRisk);
  expectNear(own / other, 1, 0.01);
  await saveFit(file('fit.json'), result);
  expect(await loadFit(file('fit.json'))).toEqual(result);
});

test('a day that is sent twice, out of order, undated or in other units is refused', async () => {
  const refuses = (from, to, options, code, mentions) =>
    expectRefusal(() => add(yesterday, from, to, options), code, mentions);
  await refuses(TODAY - 1, TODAY + 1, {}, 'INVALID_SERIES', /already runs to/);
  const backwards = { dates: dates.slice(TODAY, TODAY + 2).reverse() };
  await refuses(TODAY, TODAY + 2, backwards, 'INVALID_SERIES', /out of order/);
  await refuses(TODAY, TODAY + 1, { dates: undefined }, 'INVALID_OPTION', /Pass dates/);
  await refuses(TODAY, TODAY + 1, { units: 'decimal' }, 'INVALID_SERIES', /decimal/);
  await expectRefusal(
    () =>
      update(
        yesterday,
        returns.slice(TODAY, TODAY + 8).map((y) => y / 100),
        days(TODAY, TODAY + 8),
      ),
    'INVALID_SERIES',
    /decimals/,
  );
  const undated = simulated('sv-n', 300);
  const plain = await fit(undated, { model: 'sv-n' });
  await expectRefusal(() => update(plain, undated.slice(-1)), 'INVALID_SERIES', /twice/);
});

test('skipped days are warned of, and the warning stays', async () => {
  const skipped = await add(yesterday, TODAY + 20, TODAY + 21);
  expect(codes(skipped)).toContain('DATE_GAP');
  expect(codes(await add(skipped, TODAY + 21, TODAY + 22))).toContain('DATE_GAP');
  expect(codes(await add(yesterday, TODAY, TODAY + 1))).toEqual([]);
});

test('a fit saved in version 1 can be updated', async () => {
  const old = await loadFit(`${ROOT}/test/fixtures/fit-v1.json`);
  const result = await update(old, [0.4], { dates: old.series.dates && ['2999-01-01'] });
  expect(result.series.returns).toEqual([...old.series.returns, 0.4]);
  expect(result.model).toBe(old.model);
});
