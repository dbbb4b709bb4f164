// Maximum likelihood within bounds, by the method of Berndt, Hall, Hall and Hausman.
import { cholesky, dot, matrixOf, solveCholesky } from '../../dist/math/linear.js';
import { clamp, sum } from '../../dist/math/statistics.js';

const NUDGE = 1e-6;
const MOST_STEPS = 200;
/** In log likelihood. */
const LEAST_GAIN = 1e-5;

/**
 * @param {(point: number[]) => Float64Array} logDensities of each day
 * @param {number[]} start
 * @param {number[][]} bounds
 */
export function maximise(logDensities, start, bounds) {
  let point = start;
  let days = logDensities(point);
  for (let count = 0, damping = 1e-3; count < MOST_STEPS && damping < 1e6; count++) {
    const scores = point.map((value, k) => {
      const moved = logDensities(point.with(k, value + NUDGE));
      for (let day = 0; day < moved.length; day++) moved[day] = (moved[day] - days[day]) / NUDGE;
      return moved;
    });
    const gradient = scores.map(sum);
    const free = [...point.keys()].filter((k) => point[k] !== bounds[k][gradient[k] > 0 ? 1 : 0]);
    const information = matrixOf(free.length, (i, j) => dot(scores[free[i]], scores[free[j]]));
    for (; damping < 1e6; damping *= 5) {
      const damped = information.map((row, i) => row.with(i, row[i] * (1 + damping)));
      const step = solveCholesky(
        cholesky(damped),
        free.map((k) => gradient[k]),
      );
      const next = point.map((value, k) =>
        clamp(value + (step[free.indexOf(k)] ?? 0), bounds[k][0], bounds[k][1]),
      );
      const nextDays = logDensities(next);
      const gain = sum(nextDays) - sum(days);
      if (!(gain > 0)) continue;
      [point, days] = [next, nextDays];
      if (gain < LEAST_GAIN) return point;
      damping /= 4;
      break;
    }
  }
  return point;
}
