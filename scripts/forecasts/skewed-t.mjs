// Hansen's (1994) skewed Student-t, at unit variance: the errors of the GARCH baselines.
import { addon } from '../../dist/native/addon.js';

/** @type {(nu: number, lambda: number) => { logDensity: (z: number) => number, quantile: (p: number) => number, tailMean: (p: number) => number }} */
export function skewedT(nu, lambda) {
  const { logGamma, betaCdf } = addon();
  const logC = logGamma((nu + 1) / 2) - logGamma(nu / 2) - Math.log(Math.PI * (nu - 2)) / 2;
  const a = (4 * lambda * Math.exp(logC) * (nu - 2)) / (nu - 1);
  const b = Math.sqrt(1 + 3 * lambda ** 2 - a * a);
  const logPeak = Math.log(b) + logC;

  /** The size that a unit-variance t exceeds, on one side, with this probability. @type {(p: number) => number} */
  function sizeAt(p) {
    let [low, high] = [0, 1e3];
    for (let step = 0; step < 40; step++) {
      const x = (low + high) / 2;
      if (betaCdf((nu - 2) / (nu - 2 + x * x), nu / 2, 0.5) / 2 > p) low = x;
      else high = x;
    }
    return low;
  }

  return {
    logDensity(z) {
      const shifted = b * z + a;
      const x = shifted / (shifted < 0 ? 1 - lambda : 1 + lambda);
      return logPeak - ((nu + 1) / 2) * Math.log1p((x * x) / (nu - 2));
    },
    quantile: (p) =>
      ((p < (1 - lambda) / 2
        ? (lambda - 1) * sizeAt(p / (1 - lambda))
        : (1 + lambda) * sizeAt((1 - p) / (1 + lambda))) -
        a) /
      b,
    tailMean(p) {
      const x = sizeAt(p / (1 - lambda));
      const moment =
        ((-Math.exp(logC) * (nu - 2)) / (nu - 1)) * (1 + (x * x) / (nu - 2)) ** ((1 - nu) / 2);
      return (((1 - lambda) ** 2 * moment) / p - a) / b;
    },
  };
}
