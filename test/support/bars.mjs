// The sample's daily bars, to be spoilt as a desk's files are.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit, forecast, readSeries } from '../../dist/index.js';
import { ROOT } from './common.mjs';

const [names, ...rows] = readFileSync(join(ROOT, 'sample.csv'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.toLowerCase().split(','));

export const BARS = rows.slice(-800).map((row) => {
  const [high, low, close] = ['high', 'low', 'close'].map((name) =>
    Number(row[names.indexOf(name)]),
  );
  return { date: row[0], high, low, close };
});

export const csvOf = (bars) =>
  `${[Object.keys(bars[0]), ...bars.map(Object.values)].map((row) => row.join()).join('\n')}\n`;

export const readBars = (bars, options) => readSeries(Buffer.from(csvOf(bars)), options);

export async function fitBars(bars, options) {
  const { returns, dates, ranges, units } = await readBars(bars);
  return fit(returns, { model: 'auto', dates, ranges, units, ...options });
}

export const nextVaR = async (result, options) =>
  (await forecast(result, { horizon: 1, ...options })).steps[0].daily.risk[0].valueAtRisk;

/** The bars from `from` to before `to` at the prices that `change` gives, from each and the close before. */
export function changed(bars, from, to, change) {
  const all = bars.map((bar) => ({ ...bar }));
  for (let day = from; day < to; day++)
    Object.assign(all[day], change(all[day], all[day - 1].close));
  return all;
}

export const halted = (bars, from, to) =>
  changed(bars, from, to, (_, close) => ({ high: close, low: close, close }));
