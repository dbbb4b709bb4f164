// Given moves, as sums of the assets' own shocks. native/portfolio/given.cc conditions on them.
import { VolgridError } from '../../errors.js';
import { addScaled, dot } from '../../math/linear.js';
import type { MarketRequest } from '../../native/requests.js';
import { gainOf, unitSize } from '../../risk/measure.js';
import { describe } from '../../validate.js';
import type { Market } from '../fit/market.js';
import { throughTies } from '../ties/layer.js';

/** A sum with less than this share of its own follows from the earlier ones. */
const LEAST_OWN = 1e-4;
/** It may then miss what they imply by this gain, since typed figures are rounded. */
const ROUNDING = 1e-3;

export function stressOf(
  { fit, panel, margins }: Market,
  given: Record<string, number>,
  origin: number,
): MarketRequest['stress'] {
  const firstOf = (asset: string): number =>
    margins[fit.assets.indexOf(asset)].tie?.firsts[origin] ?? 0;
  const kept: Record<'sum' | 'own', { loads: number[]; value: number }>[] = [];
  for (const [asset, move] of Object.entries(given)) {
    const { loads, known } = throughTies({ [asset]: 1 }, fit.ties, firstOf);
    const sum = {
      loads: fit.assets.map((name) => loads.get(name) ?? 0),
      value: gainOf(move, panel) - known,
    };
    let own = sum;
    for (const { own: other } of kept) {
      const overlap = dot(own.loads, other.loads) / dot(other.loads, other.loads);
      own = {
        loads: addScaled(own.loads, -overlap, other.loads),
        value: own.value - overlap * other.value,
      };
    }
    if (Math.hypot(...own.loads) > LEAST_OWN * Math.hypot(...sum.loads)) kept.push({ sum, own });
    else if (Math.abs(own.value) > ROUNDING * (unitSize(panel.units) ? 1 : Math.abs(move)))
      throw new VolgridError(
        'INVALID_OPTION',
        `The given move of ${describe(asset)} cannot happen with the others, since it is tied to them exactly. Leave it out of given.`,
      );
  }
  return {
    loads: Float64Array.from(kept.flatMap(({ sum }) => sum.loads)),
    values: Float64Array.from(kept, ({ sum }) => sum.value),
  };
}
