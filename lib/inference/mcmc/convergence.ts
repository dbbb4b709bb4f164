// Whether chains of equal length have converged, and how much they are worth.
import { dot } from '../../math/linear.js';
import { ascendingOrder, mean, moments, sum } from '../../math/statistics.js';
import { addon } from '../../native/addon.js';
import type { ChainDiagnostics } from '../result.js';

/** The variance within the chains, and an estimate of the whole that adds the spread between them. */
function variances(chains: number[][]): { within: number; pooled: number } {
  const length = chains[0].length;
  const each = chains.map(moments);
  const within = mean(each.map(({ variance }) => variance));
  const between = chains.length > 1 ? moments(each.map((chain) => chain.mean)).variance : 0;
  return { within, pooled: (within * (length - 1)) / length + between };
}

/** Past this lag a chain is of no use anyway, and the sum would take quadratic time. */
const LONGEST_LAG = 2000;

/** The integrated autocorrelation time, by Geyer's initial monotone sequence. */
export function inefficiency(chains: number[][]): number {
  const length = chains[0].length;
  const { within, pooled } = variances(chains);
  if (!(pooled > 0)) return length * chains.length;
  const centred = chains.map((chain) => {
    const centre = mean(chain);
    return Float64Array.from(chain, (value) => value - centre);
  });
  const correlation = (lag: number): number =>
    1 -
    (within - mean(centred.map((chain) => dot(chain.subarray(lag), chain))) / (length - 1)) /
      pooled;
  let time = -1;
  let pair = Infinity;
  for (let lag = 0; lag + 1 < Math.min(length, LONGEST_LAG); lag += 2) {
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  // Antithetic draws can beat independent ones, but a short chain cannot show by how much.
  return Math.max(time, 1 / Math.log10(Math.max(10, length * chains.length)));
}

/** Normal scores of the ranks, so that a heavy tail cannot hide or fake a disagreement. */
function rankNormalised(chains: number[][]): number[][] {
  const all = chains.flat();
  const order = ascendingOrder(all);
  const scores = new Array<number>(all.length);
  for (let first = 0, last = 0; first < all.length; first = ++last) {
    while (last + 1 < all.length && all[order[last + 1]] === all[order[first]]) last++;
    const score = addon().normalQuantile(((first + last) / 2 + 0.625) / (all.length + 0.25));
    for (let rank = first; rank <= last; rank++) scores[order[rank]] = score;
  }
  return chains.map((chain, index) =>
    scores.slice(index * chain.length, (index + 1) * chain.length),
  );
}

/** The mean of the first tenth against that of the last half, in standard errors. */
function gewekeScore(chain: number[]): number {
  // Both use the later part's autocorrelation: the early part is too short to estimate its own.
  const late = chain.slice(chain.length >> 1);
  const early = chain.slice(0, Math.ceil(chain.length / 10));
  const spectrum = moments(late).variance * inefficiency([late]);
  const error = Math.sqrt(spectrum / early.length + spectrum / late.length);
  return error > 0 ? (mean(early) - mean(late)) / error : 0;
}

/** Stands for the infinite R-hat of chains that never moved. */
const STUCK = 1000;

export function diagnose(chains: number[][]): ChainDiagnostics {
  const half = chains[0].length >> 1;
  const halves = chains.flatMap((chain) => [chain.slice(0, half), chain.slice(-half)]);
  const ranked = rankNormalised(halves);
  const { within, pooled } = variances(ranked);
  const time = Math.max(inefficiency(halves), inefficiency(ranked));
  return {
    ess: (chains.length * chains[0].length) / time,
    rHat: within > 0 ? Math.min(STUCK, Math.sqrt(pooled / within)) : STUCK,
    geweke: sum(chains.map(gewekeScore)) / Math.sqrt(chains.length),
    inefficiency: time,
  };
}
