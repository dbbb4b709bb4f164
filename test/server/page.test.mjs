import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { fit, forecast, readPanel } from '../../dist/portfolio/index.js';
import { listen } from '../../dist/server/listen.js';
import { findChromium } from '../../scripts/chromium.mjs';
import { ROOT, scratch } from '../support/common.mjs';
import { pricesOf, SAMPLE_PANEL, simulatedPanel, wideFile } from '../support/panels.mjs';

const file = scratch();
const [browser, open, guarded] = await Promise.all([
  chromium.launch({ executablePath: findChromium() }),
  listen('127.0.0.1', 0, { workers: 2 }),
  listen('127.0.0.1', 0, { workers: 1, token: 's3cret' }),
]);
afterAll(() => Promise.all([browser, open, guarded].map((each) => each.close())));

const { dates, returns } = simulatedPanel(2, 400, 1);
const twoAssets = (first, second) =>
  wideFile(dates, { [first]: pricesOf(returns.A1), [second]: pricesOf(returns.A2) });

async function visit({ address }, width = 1100) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  page.setDefaultTimeout(120_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => request.url().includes(address) || faults.push(request.url()));
  await page.goto(address);
  const shows = (text) => page.locator('#report:not(.stale)', { hasText: text }).waitFor();
  return { page, faults, shows };
}

test("the sample gives the library's risk by keyboard, and follows each change", async () => {
  const { page, faults, shows } = await visit(open);
  const market = await fit(await readPanel(SAMPLE_PANEL));
  const answer = async (options) => {
    const { steps } = await forecast(market, options);
    return `loses more than ${Math.round(steps.at(-1).risk[0].valueAtRisk).toLocaleString('en')} over`;
  };
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await shows(await answer({ positions: join(ROOT, 'sample-holdings.csv') }));
  expect(await page.textContent('#read')).toMatch(/Read 5 assets.*"Market Value"/);

  const [label, field] = await Promise.all(
    ['label', 'input'].map((tag) => page.locator(`#positions ${tag}`).first().boundingBox()),
  );
  expect(field.x + field.width).toBeLessThanOrEqual(label.x + label.width);

  const positions = { BANK: -1e6, TECH: 1_022_628, OIL: -499_577 };
  await page.getByLabel('BANK', { exact: true }).fill('-1000000');
  await page.getByLabel('Days ahead').fill('1');
  await page.locator('#stressed').selectOption('OIL');
  await shows(await answer({ positions, horizon: 1, given: { OIL: -10.536 } }));
  await shows('If OIL first falls 10');

  await page.getByRole('button', { name: 'Backtest' }).click();
  await shows('VaR was broken');
  await shows(await answer({ positions, horizon: 1 }));
  expect(await page.inputValue('#stressed')).toBe('');
  expect(await page.locator('#report canvas').count()).toBeGreaterThan(0);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Save' }).click(),
  ]);
  expect(readFileSync(await download.path(), 'utf8')).toMatch(/^<!doctype html.*VaR was broken/s);

  // One's own prices send the sample's holdings away.
  await page.setInputFiles('#prices', file('own.csv', twoAssets('X', 'Y')));
  await shows("book's value of 1,000,000");
  expect(faults).toEqual([]);
});

const HOSTILE = '<img src=x onerror=alert(1)>';

test("unclear files get a choice, and names stay text at a phone's width", async () => {
  const { page, faults, shows } = await visit(open, 360);
  await page.setInputFiles(
    '#holdings',
    file('book.csv', `ticker,left,right\n${HOSTILE},5,1000\nB,6,2000\nGONE,1,1000`),
  );
  await page.setInputFiles('#prices', file('prices.csv', twoAssets(HOSTILE, 'B')));
  for (const name of ['right', 'money', 'Go on without them'])
    await page.getByRole('button', { name, exact: true }).click();
  await shows("leave out 25% of the book's gross size: GONE");
  await shows(HOSTILE);
  expect(
    await page.evaluate(() => [document.images.length, document.documentElement.scrollWidth]),
  ).toEqual([0, 360]);

  await page.getByLabel('B', { exact: true }).fill('7000');
  await page.setInputFiles('#prices', file('newer.csv', twoAssets('B', HOSTILE)));
  await page.getByRole('button', { name: 'Go on without them' }).click();
  await shows("book's value of 8,000");
  await page.getByRole('button', { name: 'Remove the holdings' }).click();
  await shows("book's value of 1,000,000");
  expect(faults).toEqual([]);
});

test('share counts at prices with an unclear comma get a choice of decimal mark', async () => {
  const { page, faults, shows } = await visit(open);
  const prices = pricesOf(returns.A1).map((price) => price.toFixed(3));
  const rows = dates.map((date, day) => `${date};${prices[day].replace('.', ',')}`);
  await page.setInputFiles('#holdings', file('counts.csv', 'ticker,shares\nX,1000'));
  await page.setInputFiles('#prices', file('commas.csv', ['date;X', ...rows].join('\n')));
  await page.getByRole('button', { name: 'The comma is the decimal mark' }).click();
  await shows(
    `book's value of ${Math.round(1000 * prices[dates.length - 1]).toLocaleString('en')}`,
  );
  expect(faults).toEqual([]);
});

test('one series works too, behind a token', async () => {
  const { page, faults, shows } = await visit(guarded);
  await page.setInputFiles(
    '#prices',
    file('one.csv', wideFile(dates, { Close: pricesOf(returns.A1) })),
  );
  await page.getByLabel('Token').fill('s3cret');
  await page.keyboard.press('Enter');
  await shows(/1% chance.*Volatility/s);
  await page.getByRole('button', { name: 'Backtest' }).click();
  await shows('VaR was broken');
  expect(faults).toEqual([]);
});
