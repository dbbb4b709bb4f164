// The model on a grid, written out with nothing but the exact densities: no band, window or table.
import { toProblem } from '../../dist/inference/likelihood/batch.js';
import { checkModel } from '../../dist/model/compose.js';
import { packDraws } from '../../dist/model/parameters.js';
import { addon } from '../../dist/native/addon.js';
import { runNow } from '../../dist/native/jobs.js';
import { range, sum } from './common.mjs';

export function curve(family, nu, name, zs, more = {}) {
  const draws = packDraws([{ mu: 0, phi: 0, sigma: 1, nu: nu ?? 0 }]);
  return Array.from(
    runNow('curve', { family, draws, curve: name, z: Float64Array.from(zs), ...more }).values,
  );
}

export function problem(model, returns, draws, resolution, grid, y0 = 0, columns = {}) {
  const regressors = Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [name, Float64Array.from(values)]),
  );
  const series = { returns: Float64Array.from(returns), y0, regressors };
  return toProblem(
    { model: checkModel(model, Object.keys(columns)), series, grid, centre: draws[0].mu },
    draws,
    resolution,
  );
}

export function plainHmm(model, parameters, { points, lower, upper }) {
  const { beta0 = 0, beta1 = 0, beta2 = 0, mu, phi, sigma, nu = 0, rho = 0 } = parameters;
  const family = checkModel(model).family.name;
  const step = (upper - lower) / points;
  const states = range(points).map((i) => lower + (i + 0.5) * step);
  const normal = (centre, sd) => {
    const height = (h) => Math.exp(-(((h - centre) / sd) ** 2) / 2);
    const total = sum(range(points + 400).map((i) => height(lower + (i - 199.5) * step)));
    return states.map((h) => height(h) / total);
  };
  const zs = (y, lag) =>
    states.map((h) => (y - beta0 - beta1 * lag - beta2 * Math.exp(h)) / Math.exp(h / 2));
  const cdfs = (y, lag) => {
    const z = zs(y, lag);
    return curve(family, nu, 'logTail', z).map((logTail, i) =>
      z[i] < 0 ? Math.exp(logTail) : 1 - Math.exp(logTail),
    );
  };
  const plain = states.map((h) => normal(mu + phi * (h - mu), sigma));
  return {
    states,
    cdfs,
    initial: normal(mu, sigma / Math.sqrt(1 - phi * phi)),
    densities: (y, lag) =>
      Number.isNaN(y)
        ? states.map(() => 1)
        : curve(family, nu, 'logDensity', zs(y, lag)).map((value, i) =>
            Math.exp(value - states[i] / 2),
          ),
    moves(y, lag) {
      if (rho === 0 || Number.isNaN(y)) return plain;
      return cdfs(y, lag).map((p, i) => {
        const score = addon().normalQuantile(Math.min(1 - 1e-16, Math.max(1e-300, p)));
        return normal(
          mu + phi * (states[i] - mu) + sigma * rho * score,
          sigma * Math.sqrt(1 - rho * rho),
        );
      });
    },
  };
}

/** Every path through the grid, with its joint density with the returns. */
export function everyPath(hmm, returns) {
  let paths = hmm.initial.map((weight, state) => ({ states: [state], weight }));
  returns.forEach((y, day) => {
    const lag = returns[day - 1] || 0;
    const densities = hmm.densities(y, lag);
    for (const path of paths) path.weight *= densities[path.states[day]];
    if (day === returns.length - 1) return;
    const moves = hmm.moves(y, lag);
    paths = paths.flatMap(({ states, weight }) =>
      moves[states[day]].map((move, next) => ({
        states: [...states, next],
        weight: weight * move,
      })),
    );
  });
  return paths;
}
