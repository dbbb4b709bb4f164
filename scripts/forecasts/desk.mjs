// The daily job on real markets: updates, and warnings that ought to stay quiet.
import { fit, forecast, simulate, update } from 'volgrid';
import { mean, sum } from '../../dist/math/statistics.js';
import { show } from '../bench/measure.mjs';

/** @typedef {Record<string, import('./protocol.mjs').Market>} Markets */

const NEW_DAYS = 250;

/** @type {(markets: Markets) => Promise<void>} */
export async function updates(markets) {
  const rows = [];
  for (const [name, { returns, dates, ranges }] of Object.entries(markets)) {
    /** @type {(from: number, to: number) => import('volgrid').UpdateOptions} */
    const days = (from, to) => ({ dates: dates?.slice(from, to), ranges: ranges?.slice(from, to) });
    const afterCrash = (dates?.findIndex((date) => date > '2020-04-30') ?? -1) + 1;
    const end = afterCrash > 2 * NEW_DAYS ? afterCrash : returns.length;
    /** @type {(to: number) => Promise<import('volgrid').Fit>} */
    const cold = (to) => fit(returns.slice(0, to), { model: 'auto', ...days(0, to) });
    let result = await cold(end - NEW_DAYS);
    const [times, coldTimes, gaps] = /** @type {number[][]} */ ([[], [], []]);
    let refits = 0;
    for (let day = end - NEW_DAYS; day < end; day++) {
      const start = performance.now();
      result = await update(result, [returns[day]], days(day, day + 1));
      times.push(performance.now() - start);
      if (!result.diagnostics.reweightedDays) refits++;
      if ((end - day) % 25 !== 1) continue;
      const coldStart = performance.now();
      const fresh = new Map(Object.entries((await cold(day + 1)).parameters));
      coldTimes.push(performance.now() - coldStart);
      for (const [key, own] of Object.entries(result.parameters))
        gaps.push(Math.abs(own.mean - (fresh.get(key)?.mean ?? NaN)) / own.sd);
    }
    const usual = times.sort((a, b) => a - b)[NEW_DAYS / 2];
    rows.push([
      name,
      Math.max(...gaps).toFixed(3),
      String(refits),
      (usual / mean(coldTimes)).toFixed(3),
    ]);
  }
  show(
    `${NEW_DAYS} single updates of auto, against a cold fit every 25 days`,
    ['market', 'worst mean, in SDs', 'refits', "a usual day's share of a cold fit"],
    rows,
  );
}

const ALARMS = [
  'DRIFT_DOMINATES',
  'MEAN_IGNORED',
  'SEASONAL_VOLATILITY',
  'UNUSUAL_RETURNS',
  'REVERTS_TO_LEVEL',
  'PARAMETER_HELD',
  'NO_TRADING',
];
const MODELS = /** @type {const} */ (['auto', 'svm-t', 'sv-t']);
const SIMULATED = 40;

/** @type {(markets: Markets) => Promise<void>} */
export async function alarms(markets) {
  const real = Object.values(markets);
  const simulated = Array.from({ length: SIMULATED }, (_, seed) => ({
    returns: simulate({
      model: 'sv-t',
      parameters: { mu: -0.2, phi: 0.97, sigma: 0.2, nu: 8 },
      length: 1500,
      seed,
    }).returns,
    dates: real[0].dates?.slice(0, 1500) ?? null,
    ranges: null,
  }));
  const rows = [];
  for (const [kind, all] of Object.entries({ markets: real, simulated })) {
    for (const model of MODELS) {
      const raised = await Promise.all(
        all.map(async ({ returns, dates, ranges }) => {
          const result = await fit(returns, { model, dates, ranges, draws: 256 });
          return (await forecast(result, { paths: 10_000 })).warnings;
        }),
      );
      /** @type {(alarm: string) => number} */
      const count = (alarm) => sum(raised.map((own) => Number(own.some((w) => w.code === alarm))));
      rows.push([kind, model, String(all.length), ...ALARMS.map((alarm) => String(count(alarm)))]);
    }
  }
  show('Ten-day forecasts that warn', ['series', 'model', 'of', ...ALARMS], rows);
}
