// The GARCH rivals' ten-day risk, by simulation.
import { mean, sum } from '../../dist/math/statistics.js';
import { refitsOf } from './garch.mjs';

/** @typedef {Omit<import('./protocol.mjs').Day, 'logDensity'>} Period */

export const HORIZON = 10;
export const STRIDE = 2;
const PATHS = 8000;

/** The recursion of each is in the SD to this power. @type {Record<string, number>} */
export const TEN_DAY_RIVALS = { gjr: 2, tarch: 1 };

/** A seeded shuffle in place. @type {(values: Float64Array, seed: number) => Float64Array} */
function shuffled(values, seed) {
  for (let k = values.length - 1, state = seed; k > 0; k--) {
    state = (state * 48271) % 2147483647;
    const other = state % (k + 1);
    [values[k], values[other]] = [values[other], values[k]];
  }
  return values;
}

/** From losses, of which the worst 2.5% lie above `floor`. @type {(losses: Float64Array, floor: number) => Omit<Period, 'return'>} */
function tailOf(losses, floor) {
  const worst = losses
    .filter((loss) => loss > floor)
    .sort()
    .subarray(-PATHS / 40);
  return {
    valueAtRisk01: worst[worst.length - PATHS / 100],
    valueAtRisk025: worst[0],
    expectedShortfall025: mean(worst),
  };
}

/** @type {(name: string, market: import('./protocol.mjs').Market) => { long: Period[], short: Period[] }} */
export function rivalPeriods(name, market) {
  const power = TEN_DAY_RIVALS[name];
  const [long, short] = /** @type {Period[][]} */ ([[], []]);
  for (const { from, unit, point, sds, law } of refitsOf(`${name}-skewt`, market)) {
    const [centre, , omega, up, down, persistence] = point;
    const quantiles = Float64Array.from({ length: PATHS }, (_, k) =>
      law.quantile((k + 0.5) / PATHS),
    );
    const errors = Array.from({ length: HORIZON }, (_, step) =>
      shuffled(quantiles.slice(), from * 1000 + step * 7919),
    );
    const growths = errors.map((own) =>
      own.map((e) => (e < 0 ? down : up) * Math.abs(e) ** power + persistence - (up + down) / 2),
    );
    for (
      let day = from;
      day < sds.length && day + HORIZON <= market.returns.length;
      day += STRIDE
    ) {
      const states = new Float64Array(PATHS).fill(sds[day] ** power);
      const totals = new Float64Array(PATHS);
      for (let step = 0; step < HORIZON; step++) {
        const [error, growth] = [errors[step], growths[step]];
        for (let path = 0; path < PATHS; path++) {
          const state = states[path];
          totals[path] += unit * (centre + (power === 2 ? Math.sqrt(state) : state) * error[path]);
          states[path] = omega + state * growth[path];
        }
      }
      const outcome = sum(market.returns.slice(day, day + HORIZON));
      const middle = HORIZON * unit * centre;
      const margin = 2 * unit * sds[day];
      long.push({
        return: outcome,
        ...tailOf(
          totals.map((total) => -total),
          margin - middle,
        ),
      });
      short.push({ return: -outcome, ...tailOf(totals, margin + middle) });
    }
  }
  return { long, short };
}
