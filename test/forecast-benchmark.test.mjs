// The GARCH baselines of npm run bench:forecasts.
import { expect, test } from 'vitest';
import { Random } from '../dist/math/random.js';
import { walkRival } from '../scripts/forecasts/garch.mjs';
import { readMarket, scoresOf } from '../scripts/forecasts/protocol.mjs';
import { skewedT } from '../scripts/forecasts/skewed-t.mjs';
import { expectNear, mean, PRICES, range, simpson } from './support/common.mjs';

test('the skewed t has unit variance, and the quantile and tail mean of quadrature', () => {
  const { logDensity, quantile, tailMean } = skewedT(7, -0.3);
  const moment = (power, to = 200) =>
    simpson((z) => z ** power * Math.exp(logDensity(z)), -200, to, 80_000);
  [1, 0, 1].forEach((expected, power) => expectNear(moment(power), expected, 1e-6));
  expectNear(moment(0, quantile(0.025)), 0.025, 1e-8);
  expectNear(moment(0, quantile(0.9)), 0.9, 1e-6);
  expectNear(moment(1, quantile(0.025)) / 0.025, tailMean(0.025), 1e-6);
});

test('threshold GARCH forecasts its own series about as well as the truth does', () => {
  const random = new Random(1);
  let sd = 1;
  const days = range(2500).map(() => {
    const [y, own] = [sd * random.normal(), sd];
    sd = 0.03 + (y < 0 ? 0.16 : 0.02) * Math.abs(y) + 0.9 * sd;
    return { y, logDensity: -((y / own) ** 2) / 2 - Math.log(own * Math.sqrt(2 * Math.PI)) };
  });
  const { logScore } = scoresOf(
    walkRival('tarch-skewt', { returns: days.map(({ y }) => y), trueRanges: null }),
  );
  expectNear(logScore, mean(days.slice(1500).map(({ logDensity }) => logDensity)), 0.006);
});

test('the true range holds both the bar and the move from the last close', async () => {
  const { returns, ranges, trueRanges } = await readMarket(PRICES);
  expect(
    trueRanges.every((span, t) => span > Math.max(ranges[t], Math.abs(returns[t])) - 1e-9),
  ).toBe(true);
});
