// Eighty days of prices, to be written out in every way that a file can have them.
import { expect } from 'vitest';
import { readSeries } from '../../dist/index.js';
import { range, simulated } from './common.mjs';

export const shocks = simulated('sv-n', 80);
let level = 985;
export const DAYS = range(80).map((k) => {
  const date = new Date(Date.UTC(2021, 1, 1 + k + 2 * Math.floor(k / 5)));
  const [y, m, d] = date.toISOString().slice(0, 10).split('-');
  return {
    k,
    date,
    y,
    m,
    d,
    iso: `${y}-${m}-${d}`,
    price: Number((level *= Math.exp(shocks[k] / 100 + 0.001)).toFixed(2)),
  };
});
export const RETURNS = DAYS.slice(1).map(({ price }, k) => 100 * Math.log(price / DAYS[k].price));
export const DATES = DAYS.slice(1).map(({ iso }) => iso);

export const table = (header, row, days = DAYS) =>
  [...[header].flat(), ...days.map(row)].join('\n');
export const read = (text, options) => readSeries(Buffer.from(text), options);
export const plain = table('date,close', ({ iso, price }) => `${iso},${price}`);

export function expectSeries(result, dates = DATES, returns = RETURNS) {
  expect(result.dates).toEqual(dates);
  expect(result.returns).toEqual(returns.map((y) => (Number.isNaN(y) ? y : expect.closeTo(y, 9))));
}
