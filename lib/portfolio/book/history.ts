// What today's book would have done in the panel's past.
import type { Days } from '../../inference/update/reweighting.js';
import { eachInTurn } from '../../native/control.js';
import { gainOf, totalReturn, type Measure } from '../../risk/measure.js';
import type { Panel } from '../panel/panel.js';
import type { Positions } from './positions.js';

export interface WorstDay {
  /** Its place among the panel's days. After a holiday in one position, the loss is since the day before that. */
  index: number;
  date: string | null;
  loss: number;
  /** The positions that had no price that day, and so count as unchanged. */
  unpriced: string[];
}

const WORST_DAYS = 5;

/** What a position of one gains over some days. NaN if it has no price on any. */
export function gainOver(returns: Float64Array, { from, to }: Days, measure: Measure): number {
  if (to - from === 1) return gainOf(returns[from], measure);
  const known = returns.subarray(from, to).filter((y) => !Number.isNaN(y));
  return known.length > 0 ? gainOf(totalReturn(known, measure), measure) : NaN;
}

/** One fit serves many books, and these take longer than the rest of a one-day forecast. */
const DAILY_GAINS = new WeakMap<Float64Array, Float64Array>();

function dailyGainsOf(returns: Float64Array, measure: Measure): Float64Array {
  const gains = DAILY_GAINS.get(returns) ?? returns.map((y) => gainOf(y, measure));
  DAILY_GAINS.set(returns, gains);
  return gains;
}

export async function worstDaysOf(
  panel: Panel,
  positions: Positions,
  held: readonly string[],
  steps: readonly Days[],
): Promise<WorstDay[]> {
  const gains = new Float64Array(steps.length);
  await eachInTurn(held, 4 * gains.length, (asset) => {
    const [returns, position] = [panel.returns[asset], positions[asset]];
    const daily = dailyGainsOf(returns, panel);
    for (let k = 0; k < steps.length; k++) {
      const step = steps[k];
      const gain = step.to - step.from === 1 ? daily[step.from] : gainOver(returns, step, panel);
      gains[k] += position * (gain || 0);
    }
  });
  const worst: number[] = [];
  for (let k = 0; k < gains.length; k++) {
    if (gains[k] >= gains[worst[WORST_DAYS - 1]]) continue;
    worst.push(k);
    worst.sort((a, b) => gains[a] - gains[b]).splice(WORST_DAYS);
  }
  return worst.map((k) => ({
    index: steps[k].to - 1,
    date: panel.dates?.[steps[k].to - 1] ?? null,
    loss: 0 - gains[k],
    unpriced: held.filter((asset) => Number.isNaN(gainOver(panel.returns[asset], steps[k], panel))),
  }));
}
