// The log likelihood of each block of parameters given the rest, with its Fisher information.
// Each is reduced to a few sums over the days, so the sampler's many steps cost nothing in length.
import { apply, dot, matrixOf, type Matrix, type Vector } from '../../math/linear.js';
import type { Mixing } from '../../model/families.js';
import { DYNAMICS } from '../../model/parts/dynamics.js';
import { IN_MEAN } from '../../model/parts/mean.js';
import { namesOf, type Draw } from '../../model/parts/part.js';
import type { ChainState } from './state.js';

/** With respect to a block's own variables. `metricSlopes[k]` is the metric's derivative in the kth. */
export interface Geometry {
  logDensity: number;
  gradient: Vector;
  metric: Matrix;
  metricSlopes: Matrix[];
}

export interface Conditional {
  names: string[];
  at(draw: Draw): Geometry;
}

/** (mu, phi, sigma) given h. */
export function dynamicsGiven(h: Float64Array): Conditional {
  const days = h.length;
  // Sums of h less its first value, which keeps them small.
  const origin = h[0];
  let sum = 0;
  let squares = 0;
  let products = 0;
  for (let t = 1; t < days; t++) {
    const x = h[t] - origin;
    sum += x;
    squares += x * x;
    products += x * (h[t - 1] - origin);
  }
  const last = h[days - 1] - origin;
  return {
    names: namesOf(DYNAMICS),
    at({ mu, phi, sigma }) {
      const m = mu - origin;
      const moves = days - 1;
      const stationary = 1 - phi * phi;
      // Sums of (h - mu): later is over days 2 to T, earlier over days 1 to T - 1.
      const later = sum - moves * m;
      const earlier = later - last;
      const laterSquares = squares - 2 * m * sum + moves * m * m;
      const earlierSquares = laterSquares - (last - m) ** 2 + m * m;
      const cross = products - m * (2 * sum - last) + moves * m * m;
      const shocks =
        stationary * m * m + laterSquares - 2 * phi * cross + phi * phi * earlierSquares;
      const variance = sigma * sigma;

      const muMu = (stationary + moves * (1 - phi) ** 2) / variance;
      const phiPhi = (2 * phi * phi) / stationary ** 2 + moves / stationary;
      const phiSigma = (2 * phi) / (sigma * stationary);
      const sigmaSigma = (2 * days) / variance;
      const symmetric = (a: number, b: number, c: number, d: number): Matrix => [
        [a, 0, 0],
        [0, b, c],
        [0, c, d],
      ];
      return {
        logDensity: Math.log(stationary) / 2 - days * Math.log(sigma) - shocks / (2 * variance),
        gradient: [
          ((1 - phi) * (later - phi * earlier) - stationary * m) / variance,
          -phi / stationary + (phi * m * m + cross - phi * earlierSquares) / variance,
          -days / sigma + shocks / (variance * sigma),
        ],
        metric: symmetric(muMu, phiPhi, phiSigma, sigmaSigma),
        metricSlopes: [
          symmetric(0, 0, 0, 0),
          symmetric(
            (-2 * (phi + moves * (1 - phi))) / variance,
            (4 * phi * (1 + phi * phi)) / stationary ** 3 + (2 * moves * phi) / stationary ** 2,
            (2 * (1 + phi * phi)) / (sigma * stationary ** 2),
            0,
          ),
          symmetric((-2 * muMu) / sigma, 0, -phiSigma / sigma, (-2 * sigmaSigma) / sigma),
        ],
      };
    },
  };
}

/** The betas given h and lambda: a regression on (1, lag, exp(h)) with weights lambda exp(-h). */
export function betasGiven({ days, h, lambda, lags, returns }: ChainState): Conditional {
  const metric = matrixOf(3, () => 0);
  const [first, second, third] = metric;
  const moments = [0, 0, 0];
  for (let t = 0; t < days; t++) {
    const variance = Math.exp(h[t]);
    const weight = lambda[t] / variance;
    first[0] += weight;
    first[1] += weight * lags[t];
    first[2] += lambda[t];
    second[1] += weight * lags[t] * lags[t];
    second[2] += lambda[t] * lags[t];
    third[2] += lambda[t] * variance;
    moments[0] += weight * returns[t];
    moments[1] += weight * lags[t] * returns[t];
    moments[2] += lambda[t] * returns[t];
  }
  [second[0], third[0], third[1]] = [first[1], first[2], second[2]];
  const flat = matrixOf(3, () => 0);
  return {
    names: namesOf(IN_MEAN),
    at({ beta0, beta1, beta2 }) {
      const betas = [beta0, beta1, beta2];
      const fitted = apply(metric, betas);
      return {
        logDensity: dot(betas, moments) - dot(betas, fitted) / 2,
        gradient: moments.map((moment, i) => moment - fitted[i]),
        metric,
        metricSlopes: [flat, flat, flat],
      };
    },
  };
}

export function mixingSums(
  mixing: Mixing,
  { lambda, present }: ChainState,
): { count: number; total: number } {
  let count = 0;
  let total = 0;
  for (let t = 0; t < lambda.length; t++) {
    if (!present[t]) continue;
    count++;
    total += mixing.statistic(lambda[t]);
  }
  return { count, total };
}

/** nu given lambda. */
export function nuGiven(mixing: Mixing, state: ChainState): Conditional {
  const { count, total } = mixingSums(mixing, state);
  return {
    names: ['nu'],
    at({ nu }) {
      const [value, first, second, third] = mixing.logConstant(nu);
      return {
        logDensity: count * value - nu * total,
        gradient: [count * first - total],
        metric: [[-count * second]],
        metricSlopes: [[[-count * third]]],
      };
    },
  };
}
