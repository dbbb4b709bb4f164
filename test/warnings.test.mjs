import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit, forecast, loadFit, update } from '../dist/index.js';
import * as portfolio from '../dist/portfolio/index.js';
import { WARNING_CODES } from '../dist/warning-codes.js';
import { merged, ofAsset, warning } from '../dist/warnings.js';
import { BARS, changed, csvOf, fitBars, halted, nextVaR, readBars } from './support/bars.mjs';
import { codes, range, realSeries, scratch, simulated, volgrid } from './support/common.mjs';
import { simulatedPanel, withColumns } from './support/panels.mjs';

const file = scratch();
const END = BARS.length;
const closes = BARS.map(({ date, close }) => ({ date, close }));
const splitAt = (day) => changed(closes, day, END, ({ close }) => ({ close: close / 2 }));
const severities = ({ warnings }, wanted) =>
  warnings.filter(({ code }) => code === wanted).map(({ severity }) => severity);

describe('an extreme day', () => {
  test('is a doubt while it moves the forecast, and a note once it does not', async () => {
    const { returns, dates, units } = await realSeries();
    const fitted = (own) => fit(own, { model: 'auto', dates, units });
    const clean = await nextVaR(await fitted(returns));
    for (const [day, severity] of [
      [returns.length - 12, 'doubt'],
      [1000, 'note'],
    ]) {
      const result = await fitted(returns.with(day, severity === 'note' ? -30 : -160));
      expect(result.warnings.find(({ code }) => code === 'EXTREME_RETURN')).toMatchObject({
        severity,
        date: dates[day],
        message: expect.stringContaining('(log percent)'),
      });
      expect(Math.abs((await nextVaR(result)) / clean - 1) > 0.1).toBe(severity === 'doubt');
    }
  });

  test('long ago is still a doubt if it bends the parameters, and is judged anew in an update', async () => {
    const returns = simulated('sv-t', 6000).with(500, -60);
    expect(
      severities(await fit(returns.slice(0, 1200), { model: 'sv-n' }), 'EXTREME_RETURN'),
    ).toEqual(['doubt']);
    const early = await fit(returns.slice(0, 503), { model: 'sv-t' });
    expect(severities(early, 'EXTREME_RETURN')).toEqual(['doubt']);
    expect(severities(await update(early, returns.slice(503)), 'EXTREME_RETURN')).toEqual(['note']);
  });
});

test.each([
  [END - 5, 'doubt'],
  [100, 'note'],
])('a halt from day %i is a %s', async (day, severity) => {
  expect(severities(await fitBars(halted(BARS, day, day + 4)), 'NO_TRADING')).toEqual([severity]);
});

test("a file's warnings are in the JSON and the saved fit, outlive an update, and age", async () => {
  const bars = splitAt(400);
  const prices = file('prices.csv', csvOf(bars.slice(0, 410)));
  const { stdout } = await volgrid(['fit', prices, '--json', '--out', file('fit.json')]);
  const saved = await loadFit(file('fit.json'));
  for (const result of [JSON.parse(stdout), saved, await forecast(saved)])
    expect(severities(result, 'POSSIBLE_SPLIT')).toEqual(['doubt']);
  const { returns, dates } = await readBars(bars.slice(409));
  expect(severities(await update(saved, returns, { dates }), 'POSSIBLE_SPLIT')).toEqual(['note']);
});

test('the command counts notes in a line and prints them on request, and a report has them last', async () => {
  const args = ['forecast', file('old.csv', csvOf(halted(BARS, 100, 104))), '-m', 'auto'];
  const quiet = await volgrid([...args, '--report', file('page.html')]);
  expect(quiet.stderr).toMatch(/^1 note .* --notes/m);
  expect(quiet.stdout + quiet.stderr).not.toMatch(/warning|NO_TRADING/);
  expect((await volgrid([...args, '--notes'])).stderr).toMatch(/^note: NO_TRADING/m);
  expect(readFileSync(file('page.html'), 'utf8')).toMatch(
    /<h2>Forecast[^]*<h2>Notes[^]*NO_TRADING/,
  );
});

test('among many fits, a warning comes once with its count, and is a doubt only if it is common', () => {
  const low = (ess) => [warning('LOW_ESS', `Only ${ess} draws.`)];
  const among = (count) =>
    merged(
      range(20).map((k) => (k < count ? low(50 + k) : [])),
      'fits',
    );
  expect(among(1)).toMatchObject([
    { severity: 'note', message: expect.stringMatching(/^In 1 of 20 fits/) },
  ]);
  expect(among(5)).toMatchObject([
    { severity: 'doubt', message: expect.stringMatching(/^In 5 of 20 fits: Only 54/) },
  ]);
});

describe('in a portfolio', () => {
  test('no advice names an option of one series', async () => {
    const panel = simulatedPanel(2, 600, 1);
    const market = await portfolio.fit(withColumns(panel, { A1: panel.returns.A1.with(598, -70) }));
    expect(codes(market)).toContain('EXTREME_RETURN');
    const all = Object.keys(WARNING_CODES).map((code) => warning(code, 'It is odd.'));
    for (const { message } of [...market.warnings, ...ofAsset('A', all)])
      expect(message).not.toMatch(/'auto'|priors:|mcmc|slash|--model/);
  });

  test('a doubt about a tiny position is a note', async () => {
    const panel = simulatedPanel(2, 600, 2);
    const market = await portfolio.fit(withColumns(panel, { A1: panel.returns.A1.with(595, -40) }));
    const held = (A1) => portfolio.forecast(market, { positions: { A1, A2: 1e6 }, horizon: 1 });
    expect(severities(await held(1e6), 'EXTREME_RETURN')).toEqual(['doubt']);
    expect(severities(await held(100), 'EXTREME_RETURN')).toEqual(['note']);
  });

  test('a new listing is not taken for an asset with shifted dates', async () => {
    const panel = simulatedPanel(14, 1000, 3);
    const listed = panel.assets.slice(2);
    const columns = listed.map((asset) => [asset, panel.returns[asset].slice().fill(NaN, 0, 960)]);
    const market = await portfolio.fit(withColumns(panel, Object.fromEntries(columns)));
    for (const asset of listed)
      expect(
        codes(await portfolio.forecast(market, { positions: { [asset]: 1 }, paths: 100 })),
      ).not.toContain('LAGGED_MOVES');
  });
});
