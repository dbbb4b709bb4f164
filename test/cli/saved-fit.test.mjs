// The commands that take a saved fit.
import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { forecast, loadFit, readSeries, residuals, scenarios, update } from '../../dist/index.js';
import { PRICES, scratch, volgrid } from '../support/common.mjs';

const file = scratch();
const lines = readFileSync(PRICES, 'utf8').split('\n');
const prices = file('prices.csv', lines.slice(0, 600).join('\n'));
const until = lines[596].slice(0, 10);
await volgrid(['fit', prices, '-m', 'auto', '--until', until, '--out', file('old.json')]);
const old = await loadFit(file('old.json'));
const whole = await readSeries(prices);
const added = [
  whole.returns.slice(-3),
  { dates: whole.dates.slice(-3), ranges: whole.ranges.slice(-3) },
];
const rowsOf = ({ stdout }) =>
  Papa.parse(stdout, { header: true, skipEmptyLines: true, dynamicTyping: true }).data;

test('update takes the new days of a file, and a second run changes nothing', async () => {
  expect(old.series.dates.at(-1)).toBe(until);
  const path = file('fit.json', readFileSync(file('old.json')));
  for (const says of [/Added 3 returns/, /nothing later/]) {
    const { stderr, status } = await volgrid(['update', path, prices, '--out', path]);
    expect([status, stderr]).toEqual([0, expect.stringMatching(says)]);
    expect(await loadFit(path)).toEqual(await update(old, ...added));
  }
  const late = file('late.csv', [lines[0], ...lines.slice(598, 630)].join('\n'));
  const { stderr, status } = await volgrid(['update', file('old.json'), late]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/would be lost/)]);
});

test("scenarios, residuals and a short position in money are the library's, as CSV", async () => {
  const csv = async (name, ...flags) =>
    rowsOf(await volgrid([name, file('old.json'), '--csv', ...flags]));
  const paths = await scenarios(old, { horizon: 2, paths: 5, seed: 4 });
  const printed = await csv('scenarios', '--horizon', '2', '--paths', '5', '--seed', '4');
  expect(printed.map((row) => row.return)).toEqual([...paths.returns]);
  expect((await csv('residuals')).map((row) => row.pseudoResidual)).toEqual(
    (await residuals(old)).pseudoResiduals,
  );
  const { steps } = await forecast(old, { horizon: 1, side: 'short', position: 1e6 });
  const [first] = await csv('forecast', '--horizon', '1', '--side', 'short', '--position', '1e6');
  expect(Object.values(first)).toContain(steps[0].daily.risk[0].money.valueAtRisk);
});

test("a fit's report shows the tests of its residuals", async () => {
  await volgrid(['fit', prices, '--report', file('fit.html')]);
  expect(readFileSync(file('fit.html'), 'utf8')).toMatch(/Residuals[^]*Jarque/);
});
