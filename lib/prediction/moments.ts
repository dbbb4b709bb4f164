// Under the heaviest tails, returns have no variance, or even no mean.
import type { Fit } from '../inference/result.js';
import { hasMoment, type Model } from '../model/compose.js';
import { named } from '../model/parameters.js';
import { warning, type Warning } from '../warnings.js';

/** Whether returns have a mean (order 1) or a variance (order 2) under every draw. */
export function alwaysHasMoment(
  model: Model,
  { estimate, posterior }: Fit,
  order: number,
): boolean {
  const lowestNu = (posterior.draws.nu ?? []).reduce((a, b) => Math.min(a, b), Infinity);
  return hasMoment(model, { ...named(estimate), nu: lowestNu }, order);
}

export function noMomentWarning(moment: 'mean' | 'variance', affected: string): Warning {
  return warning(
    'MOMENT_UNDEFINED',
    `nu is so low that the returns have no ${moment}, so there is no ${affected}. Use the quantiles and Value at Risk, or bound nu from below.`,
  );
}
