// The draws that a prediction averages over, adjusted a little so that they can share their work.
import {
  allDraws,
  evenDraws,
  requireFollowable,
  STRONGEST_LEVERAGE,
} from '../inference/from-fit.js';
import type { Fit } from '../inference/result.js';
import { ascendingOrder, clamp, mean, sortedQuantile } from '../math/statistics.js';
import { transitionSd } from '../model/parts/dynamics.js';
import type { Draw } from '../model/parts/part.js';

/** The draws share a grid that is as fine as the narrowest step. None need be under both this SD, and this share of the median. */
const NARROWEST_STEP = { sd: 0.03, share: 0.5 };

/** Those few draws keep their response to the return, and gain a little noise of their own. */
function withWideSteps(draws: Draw[]): Draw[] {
  const median = sortedQuantile(Float64Array.from(draws, transitionSd).sort(), 0.5);
  requireFollowable(
    sortedQuantile(Float64Array.from(draws, ({ rho = 0 }) => Math.abs(rho)).sort(), 0.5),
  );
  const least = Math.min(NARROWEST_STEP.sd, NARROWEST_STEP.share * median);
  return draws.map((draw) => {
    if (transitionSd(draw) >= least) return draw;
    const pull = draw.sigma * (draw.rho ?? 0);
    const sigma = Math.hypot(pull, least);
    return {
      ...draw,
      sigma,
      ...('rho' in draw && { rho: clamp(pull / sigma, -STRONGEST_LEVERAGE, STRONGEST_LEVERAGE) }),
    };
  });
}

/** Each nu needs its own tables, which cost more than the rest of a one-day forecast. Draws this close in 1 / nu share them. */
const SHARED_WITHIN = 0.004;

/** Draws that are neighbours in nu take the mean of their 1 / nu, in which a VaR is nearly linear. */
function withSharedTails(draws: Draw[]): Draw[] {
  if (!('nu' in draws[0])) return draws;
  const order = ascendingOrder(draws.map(({ nu }) => nu));
  for (let first = 0, end = 0; first < order.length; first = end) {
    const least = 1 / draws[order[first]].nu - SHARED_WITHIN;
    while (end < order.length && 1 / draws[order[end]].nu >= least) end++;
    const group = order.slice(first, end).map((index) => draws[index]);
    const shared = clamp(
      1 / mean(group.map(({ nu }) => 1 / nu)),
      group[0].nu,
      group[group.length - 1].nu,
    );
    for (const draw of group) draw.nu = shared;
  }
  return draws;
}

export function mixtureOf(fit: Fit, count: number): Draw[] {
  return fit.posterior.weights.length > 1
    ? withSharedTails(withWideSteps(evenDraws(fit, count)))
    : allDraws(fit);
}
