// The rivals: GARCH models with a constant mean, fitted by maximum likelihood.
import { mean, moments } from '../../dist/math/statistics.js';
import { maximise } from './maximise.mjs';
import { REFIT_EVERY, START } from './protocol.mjs';
import { skewedT } from './skewed-t.mjs';

/**
 * A recursion gives tomorrow's SD from today's SD, residual and true range, all in units of the
 * first window's SD. Each coefficient is [start, lowest, highest].
 * @typedef {{ coefficients: number[][], symmetric?: true, next: (p: number[], sd: number, e: number, range: number) => number }} Rival
 */

// With persistence as a coefficient in place of beta, stationarity is a plain bound.
const ASYMMETRIC = [
  [0.02, 1e-8, 10],
  [0.03, 0, 1],
  [0.13, 0, 2],
  [0.98, 0, 1],
];

/** @type {(p: number[], last: number, size: number, falling: boolean) => number} */
const threshold = ([omega, up, down, persistence], last, size, falling) =>
  omega + (falling ? down : up) * size + (persistence - (up + down) / 2) * last;

/** @type {Record<string, Rival>} */
export const RIVALS = {
  'garch-t': {
    coefficients: [
      [0.02, 1e-8, 10],
      [0.08, 0, 1],
      [0.98, 0, 1],
    ],
    symmetric: true,
    next: (p, sd, e) => Math.sqrt(p[0] + p[1] * e * e + (p[2] - p[1]) * sd * sd),
  },
  'gjr-skewt': {
    coefficients: ASYMMETRIC,
    next: (p, sd, e) => Math.sqrt(threshold(p, sd * sd, e * e, e < 0)),
  },
  'egarch-skewt': {
    coefficients: [
      [0, -5, 5],
      [0.15, -5, 5],
      [-0.05, -5, 5],
      [0.97, 0, 1],
    ],
    next: (p, sd, e) =>
      Math.exp(
        (p[0] + p[1] * (Math.abs(e / sd) - Math.sqrt(2 / Math.PI)) + (p[2] * e) / sd) / 2 +
          p[3] * Math.log(sd),
      ),
  },
  'tarch-skewt': {
    coefficients: ASYMMETRIC,
    next: (p, sd, e) => threshold(p, sd, Math.abs(e), e < 0),
  },
  'tarchx-skewt': {
    coefficients: [
      [0.02, 0, 1],
      [0.01, -0.3, 0.5],
      [0.05, -0.3, 0.6],
      [0.05, 0, 0.6],
      [0.87, 0.3, 0.999],
    ],
    next: (p, sd, e, range) =>
      Math.max(0.02, p[0] + p[1] * Math.abs(e) + p[2] * Math.max(-e, 0) + p[3] * range + p[4] * sd),
  },
};

export const RANGE_RIVAL = 'tarchx-skewt';
/** The first SD is that of this many days. */
const BACKCAST_DAYS = 25;

/** A rival on one series. Its parameters are a point: the mean, 1 / nu, the coefficients, and any skew.
 * @param {string} name
 * @param {number[]} returns
 * @param {number[] | null} trueRanges */
function rivalOn(name, returns, trueRanges) {
  const { coefficients, symmetric, next } = RIVALS[name];
  const unit = Math.sqrt(moments(returns.slice(0, START)).variance);
  const y = Float64Array.from(returns, (value) => value / unit);
  const ranges = Float64Array.from(trueRanges ?? returns, (value) => value / unit);
  const first = Math.sqrt(mean(y.subarray(0, BACKCAST_DAYS).map((value) => value * value)));
  // 1 / nu, in which the likelihood is nearly quadratic.
  const all = [
    [0, -1, 1],
    [1 / 8, 1 / 300, 1 / 2.05],
    ...coefficients,
    ...(symmetric ? [] : [[0, -0.9, 0.9]]),
  ];

  /** @type {(point: number[], end: number) => { sds: Float64Array, logDensities: Float64Array, law: ReturnType<typeof skewedT> }} */
  function run([centre, inverseNu, ...own], end) {
    const law = skewedT(1 / inverseNu, own[coefficients.length] ?? 0);
    const [sds, logDensities] = [new Float64Array(end), new Float64Array(end)];
    for (let day = 0, sd = first; day < end; day++) {
      sds[day] = sd;
      logDensities[day] = law.logDensity((y[day] - centre) / sd) - Math.log(sd);
      sd = next(own, sd, y[day] - centre, ranges[day]);
    }
    return { sds, logDensities, law };
  }

  /** @type {(end: number, from?: number[]) => number[]} */
  const fit = (end, from = all.map(([start]) => start)) =>
    maximise(
      (trial) => run(trial, end).logDensities,
      from,
      all.map((each) => each.slice(1)),
    );
  return { unit, run, fit };
}

/** @type {(name: string, returns: number[]) => number[]} */
export const fitRival = (name, returns) => rivalOn(name, returns, null).fit(returns.length);

/** Each refit, with the SD of every day up to the next, in units of the first window's SD.
 * @param {string} name
 * @param {Pick<import('./protocol.mjs').Market, 'returns' | 'trueRanges'>} market */
export function* refitsOf(name, { returns, trueRanges }) {
  const { unit, run, fit } = rivalOn(name, returns, trueRanges);
  /** @type {number[] | undefined} */
  let point;
  for (let from = START; from < returns.length; from += REFIT_EVERY) {
    point = fit(from, point);
    yield { from, unit, point, ...run(point, Math.min(returns.length, from + REFIT_EVERY)) };
  }
}

/** @type {(name: string, market: import('./protocol.mjs').Market) => import('./protocol.mjs').Day[]} */
export function walkRival(name, market) {
  const { returns } = market;
  const days = [];
  for (const { from, unit, point, sds, logDensities, law } of refitsOf(name, market)) {
    const [rare, usual, tail] = [law.quantile(0.01), law.quantile(0.025), law.tailMean(0.025)];
    for (let day = from; day < sds.length; day++) {
      /** @type {(z: number) => number} */
      const loss = (z) => -unit * (point[0] + sds[day] * z);
      days.push({
        return: returns[day],
        logDensity: logDensities[day] - Math.log(unit),
        valueAtRisk01: loss(rare),
        valueAtRisk025: loss(usual),
        expectedShortfall025: loss(tail),
      });
    }
  }
  return days;
}
