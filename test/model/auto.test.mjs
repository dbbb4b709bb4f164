import { describe, expect, test } from 'vitest';
import { fit } from '../../dist/index.js';
import { BARS, changed, fitBars, nextVaR } from '../support/bars.mjs';
import { expectNear, range, realSeries } from '../support/common.mjs';

const plain = await fitBars(BARS);
const usualVaR = await nextVaR(plain);
const real = await realSeries();

describe("'auto'", () => {
  test('leaves out early ranges that are only quotes, or all of them if too few are left', async () => {
    const quotes = (to) =>
      changed(BARS, 1, to, ({ close }) => ({ high: close * 1.0003, low: close }));
    for (const [to, model, says] of [
      [101, /-range$/, /left out the ranges of 100 days/],
      [401, /-slow$/, /closes alone/],
    ]) {
      const result = await fitBars(quotes(to));
      expect(result.model).toMatch(model);
      expect(result.warnings.map(({ message }) => message).join()).toMatch(says);
      expectNear((await nextVaR(result)) / usualVaR, 1, 0.1);
    }
  });

  test.each([5, 21])('fits bars of %d days at any length', async (days) => {
    const bars = range(Math.floor(real.returns.length / days)).map((k) => {
      let price = 0;
      const path = [0, ...real.returns.slice(days * k, days * (k + 1)).map((y) => (price += y))];
      return [price, Math.max(...path) - Math.min(...path) + real.ranges[days * k] / 2];
    });
    for (const length of [30, 100, 240]) {
      const [returns, ranges] = [0, 1].map((k) => bars.slice(-length).map((bar) => bar[k]));
      expect((await fit(returns, { model: 'auto', ranges })).diagnostics.ess).toBeGreaterThan(100);
    }
  });
});
