// Likelihoods that are wanted in themselves, and not only as weights.
import { filled, toArray } from '../../math/linear.js';
import type { Draw } from '../../model/parts/part.js';
import type { Control } from '../../native/control.js';
import { logLikelihoods, type Subject } from './batch.js';
import { EXACT_TIERS } from './resolution.js';

/** Two tiers that agree this closely leave the finer one right to many more digits. */
const TOLERANCE = 1e-4;
/** The first tier is so much coarser than the second that this is as good. */
const roughTolerance = (days: number): number => 0.01 + 5e-6 * days;

/** Climbs the tiers until two agree for each draw. `errors` are what is left where none do. */
export async function convergedLikelihoods(
  subject: Subject,
  draws: readonly Draw[],
  control: Control,
): Promise<{ values: number[]; errors: number[] }> {
  let open = filled(draws.length, (index) => index);
  const at = async (tier: number): Promise<Float64Array> => {
    const unsettled = open.map((index) => draws[index]);
    return (await logLikelihoods(subject, unsettled, EXACT_TIERS[tier], control)).values;
  };
  const values = toArray(await at(0));
  const errors = draws.map(() => Infinity);
  for (let tier = 1; tier < EXACT_TIERS.length && open.length > 0; tier++) {
    const finer = await at(tier);
    const tolerance = tier === 1 ? roughTolerance(subject.series.returns.length) : TOLERANCE;
    open.forEach((index, k) => {
      const change = Math.abs(finer[k] - values[index]);
      errors[index] = change <= tolerance ? 0 : Number.isFinite(change) ? change : Infinity;
      values[index] = finer[k];
    });
    open = open.filter((index) => errors[index] > 0);
  }
  return { values, errors };
}
