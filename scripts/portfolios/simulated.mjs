// A panel of invented assets that share a market, whose volatility rises after falls.
import { Random } from '../../dist/math/random.js';

/** @type {(count: number) => string[]} */
function weekdays(count) {
  const dates = [];
  for (
    const day = new Date('2019-01-02');
    dates.length < count;
    day.setUTCDate(day.getUTCDate() + 1)
  ) {
    if (day.getUTCDay() % 6 !== 0) dates.push(day.toISOString().slice(0, 10));
  }
  return dates;
}

/** @type {(count: number, days: number, seed: number) => { assets: string[], dates: string[], returns: Record<string, Float64Array>, units: string }} */
export function simulatedPanel(count, days, seed) {
  const random = new Random(seed);
  /** @type {(size: number, leverage: number) => Float64Array} */
  const moves = (size, leverage) => {
    let logVariance = 0;
    return Float64Array.from({ length: days }, () => {
      const [scale, shock] = [size * Math.exp(logVariance / 2), random.normal()];
      logVariance = 0.97 * logVariance + 0.13 * random.normal() - leverage * shock;
      return scale * shock;
    });
  };
  const market = moves(0.8, 0.1);
  const assets = Array.from({ length: count }, (_, k) => `A${k + 1}`);
  const columns = assets.map((asset) => {
    const loading = 0.5 + random.uniform();
    return [
      asset,
      moves(0.6 + 0.6 * random.uniform(), 0).map((own, day) => 0.03 + own + loading * market[day]),
    ];
  });
  return { assets, dates: weekdays(days), returns: Object.fromEntries(columns), units: 'percent' };
}
