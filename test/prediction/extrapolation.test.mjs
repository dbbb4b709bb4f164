import { describe, expect, test } from 'vitest';
import { backtest, createFilter, fit, forecast } from '../../dist/index.js';
import { codes, range, realSeries } from '../support/common.mjs';

const real = await realSeries();

describe('a regressor', () => {
  // As the VIX does, it follows the latest days' ranges, and is at its highest after 16 March 2020.
  let level = 1;
  const closing = real.ranges.map((span) => 15 * (level += (span - level) / 4));
  const [from, to] = [real.dates.indexOf('2014-04-01'), real.dates.indexOf('2020-03-16') + 1];
  const returns = real.returns.slice(from, to);
  const withVix = async (scale) => {
    const vix = closing.slice(from - 1, to - 1).map(scale);
    const result = await fit(returns, { model: 'svc-t', regressors: { variance: { vix } } });
    const regressors = { variance: { vix: [scale(closing[to - 1])] } };
    return [
      await forecast(result, { horizon: 1, regressors }),
      createFilter(result).update(1, { regressors }),
    ];
  };

  test('is judged by what it does to the forecast, which its logarithm keeps in bounds', async () => {
    for (const raised of await withVix((x) => x))
      expect(codes(raised)).toContain('UNUSUAL_REGRESSOR');
    for (const raised of await withVix(Math.log)) expect(codes(raised)).toEqual([]);
  });

  test('is warned of as soon as it gives far more volatility than its logarithm', async () => {
    const vix = closing.slice(from - 1, to - 21);
    const fitted = (scale) =>
      fit(returns.slice(0, vix.length), {
        model: 'svc-t',
        regressors: { variance: { vix: vix.map(scale) } },
      });
    const [plain, logged] = [await fitted((x) => x), await fitted(Math.log)].map(createFilter);
    const outcomes = range(30).map((k) => {
      const [a, b] = [10 + 3 * k, Math.log(10 + 3 * k)].map((x) => ({
        regressors: { variance: { vix: x } },
      }));
      const isWarned = codes(createFilter(plain.save()).update(0.1, a)).includes(
        'UNUSUAL_REGRESSOR',
      );
      return { ratio: plain.valueAtRisk(0.01, a) / logged.valueAtRisk(0.01, b), isWarned };
    });
    expect(outcomes.filter(({ ratio }) => ratio > 1.6).length).toBeGreaterThan(5);
    expect(outcomes.filter(({ ratio, isWarned }) => ratio > 1.6 && !isWarned)).toEqual([]);
    expect(outcomes.slice(0, 4).filter(({ isWarned }) => isWarned)).toEqual([]);
  });

  test('that holds news of its own day is warned of, and the same a day late is not', async () => {
    const market = real.returns.map((y, day) => y + real.returns[(day + 2000) % 5000]);
    const tested = async (equation, column, lag) => {
      const regressors = { [equation]: { x: column.slice(from - lag, to - lag) } };
      return codes(await backtest(returns, { model: 'svc-t', regressors, draws: 64 }));
    };
    for (const [equation, column] of [
      ['mean', market],
      ['variance', closing.map(Math.log)],
    ]) {
      expect(await tested(equation, column, 0)).toContain('LOOKS_AHEAD');
      expect(await tested(equation, column, 1)).not.toContain('LOOKS_AHEAD');
    }
  });
});
