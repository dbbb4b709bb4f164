import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import Papa from 'papaparse';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import {
  backtest,
  compare,
  fit,
  forecast,
  toCsv,
  volatility,
  writeReport,
} from '../../dist/index.js';
import { findChromium } from '../../scripts/chromium.mjs';
import { expectRefusal, realSeries, scratch, simulated, typical } from '../support/common.mjs';

const file = scratch();
const browser = await chromium.launch({ executablePath: findChromium() });
afterAll(() => browser.close());

const real = await realSeries();
const [returns, dates] = [real.returns.slice(-700), real.dates.slice(-700)];
const labels = { dates, units: 'percent' };
const result = await fit(returns, labels);

async function open(path, width = 1100) {
  const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith('file:') || faults.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  const figures = await page.$$eval('figure', (all) =>
    all.map((figure) => {
      const canvas = figure.querySelector('canvas');
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      let coloured = 0;
      for (let i = 0; i < data.length; i += 4)
        if (data[i + 3] > 30 && Math.abs(data[i] - data[i + 2]) > 60) coloured++;
      return { coloured, ...JSON.parse(figure.querySelector('script').textContent) };
    }),
  );
  return { page, faults, figures, text: await page.innerText('body') };
}

test.each([1100, 360])(
  'a full report draws every chart, offline, within a width of %d',
  async (width) => {
    const sampled = await fit(returns, {
      ...labels,
      model: 'sv-n',
      method: 'mcmc',
      mcmc: { warmup: 20, iterations: 30 },
    });
    await writeReport(file('all.html'), [
      sampled,
      await forecast(sampled),
      await backtest(returns, labels),
      await compare(returns, { models: ['sv-n', 'sv-t'] }),
    ]);
    const { page, faults, figures, text } = await open(file('all.html'), width);
    expect(faults).toEqual([]);
    // The fan, violations, QQ, volatility, two of residuals, three priors and three traces.
    expect(figures).toHaveLength(12);
    for (const { title, coloured } of figures) expect(coloured, title).toBeGreaterThan(200);
    expect(figures[3]).toMatchObject({ dated: true, yLabel: 'volatility (log percent)' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      width,
    );
    expect(text).toMatch(/NOT_CONVERGED[^]*Model ranking[^]*Basel zone[^]*R-hat/);
  },
);

test("users' text stays text", async () => {
  const hostile = '</script><img src=x onerror="window.hacked=1"><!--';
  const labelled = await fit(returns, { units: hostile, dates: dates.with(0, hostile) });
  await writeReport(file('hostile.html'), labelled, {
    title: hostile,
    notes: [hostile],
    warnings: [{ code: hostile, message: hostile }],
  });
  const { page, faults, figures } = await open(file('hostile.html'));
  expect([faults, await page.locator('img').count(), await page.innerText('h1')]).toEqual([
    [],
    0,
    hostile,
  ]);
  expect(figures[0].yLabel).toContain(hostile);
});

test('a long series stays light and keeps its largest return', async () => {
  const long = simulated('sv-n', 60_000);
  await writeReport(file('long.html'), await fit(long, { model: 'sv-n', priors: typical('sv-n') }));
  const { figures, text } = await open(file('long.html'));
  expect(statSync(file('long.html')).size).toBeLessThan(150_000);
  expect(Math.max(...figures[0].lines[0].values)).toBeCloseTo(
    long.reduce((most, y) => Math.max(most, Math.abs(y)), 0),
    3,
  );
  expect(text).toContain('Every check passed');
});

test('a report leads with the risk, and weighs a misfit by its size', async () => {
  const real = await realSeries();
  const opening = async (model) => {
    const own = await fit(real.returns, { model, ranges: real.ranges, units: 'percent' });
    await writeReport(file('real.html'), [own, await forecast(own)]);
    return (await open(file('real.html'))).text;
  };
  expect(await opening('auto')).toMatch(
    /^Volatility report\s+There is a 1% chance.*\s+Every check passed[^]*too slight to matter/,
  );
  expect(await opening('sv-n')).toMatch(/the model misses[^]*wrong shape/);
});

test('a rejected backtest is not called sound', async () => {
  await writeReport(
    file('rejected.html'),
    await backtest(returns, { model: 'sv-n', parameters: { mu: -2, phi: 0.5, sigma: 0.3 } }),
  );
  expect((await open(file('rejected.html'))).text).toMatch(
    /finds fault[^]*red zone[^]*broken too often/,
  );
});

test('what is not a result is refused', async () => {
  await expectRefusal(() => writeReport(file('none.html'), returns), 'INVALID_OPTION');
  await expectRefusal(() => writeReport(file('none.html'), [result, result]), 'INVALID_OPTION');
  await expectRefusal(() => toCsv({}), 'INVALID_OPTION');
});

test('CSV keeps every digit, and text cannot become a formula', async () => {
  const rowsOf = (value) =>
    Papa.parse(toCsv(value), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
  expect(rowsOf(result)[1]).toEqual({ parameter: 'beta1', ...result.parameters.beta1 });
  const ahead = await forecast(result, { horizon: 2 });
  expect(rowsOf(ahead)[1]['cumulative_var_loss_0.01']).toBe(
    ahead.steps[1].cumulative.risk[0].valueAtRisk,
  );
  const paths = await volatility(
    await fit(returns, { dates: dates.with(0, '=1+1').with(1, '@a,"b"') }),
  );
  expect(
    rowsOf(paths)
      .slice(0, 3)
      .map(({ date }) => date),
  ).toEqual(["'=1+1", '\'@a,"b"', dates[2]]);
});

test.each([[{ assets: [], steps: [] }], [{ kind: 'forecast' }], [{ kind: 'toString' }]])(
  '%j is not taken for a result',
  (value) => expectRefusal(() => toCsv(value), 'INVALID_OPTION', /library's calls/),
);
