// Finds an asset whose dates are out of step with the rest of its panel.
import { dot, filled, numbersOf } from '../../math/linear.js';
import { centred } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';
import { plural } from '../../plural.js';
import { doubtIf, ofAsset, warning, type Warning } from '../../warnings.js';
import { daysOf, type Panel } from './panel.js';

/** Fewer miss some shifted shares, and more would hide a shift that began lately. */
const RECENT_DAYS = 500;
const LONGEST_SHIFT = 5;
const SHIFTS = filled(2 * LONGEST_SHIFT + 1, (k) => k - LONGEST_SHIFT);
/** In standard errors. Chance passes it for about one unrelated asset in 10,000. */
const BEYOND_CHANCE = 4;

/** For each shift, the size of the correlation between a day of `own` and that many days before in `others`. */
function matchesOf(own: Float64Array, others: Float64Array): number[] {
  const [a, b] = [centred(own), centred(others)];
  const scale = Math.sqrt(dot(a, a) * dot(b, b));
  const after = (late: Float64Array, early: Float64Array, days: number): number =>
    Math.abs(dot(late.subarray(days), early)) / scale;
  return SHIFTS.map((shift) => (shift < 0 ? after(b, a, -shift) : after(a, b, shift)));
}

/** A market that closes earlier shares only part of its day. One that is explained by more has shifted dates. */
const MOST_FROM_HOURS = 0.6;

/** A shifted asset looks unrelated to the rest, so a hedge seems useless and a concentration safe. */
export async function shiftWarnings(
  panel: Panel,
  assets: readonly string[],
  ties: readonly { asset: string; before: object; explained: number }[] = [],
): Promise<Warning[]> {
  const days = Math.min(RECENT_DAYS, daysOf(panel));
  const total = new Float64Array(days);
  // Signs need no scale, and no bad tick can sway them.
  const signs = await eachInTurn(assets, days, (asset) => {
    const own = panel.returns[asset].slice(-days).map((y) => Math.sign(y) || 0);
    own.forEach((sign, day) => (total[day] += sign));
    return own;
  });
  const warnings = await eachInTurn(signs, SHIFTS.length * days, (own, k) => {
    const others = numbersOf(days, (day) => total[day] - own[day]);
    const matches = matchesOf(own, others);
    const best = Math.max(...matches);
    const shared = own.filter((sign, day) => sign * others[day]).length;
    if (!(best - matches[LONGEST_SHIFT] > BEYOND_CHANCE / Math.sqrt(shared))) return [];
    const shift = SHIFTS[matches.indexOf(best)];
    const span = plural(Math.abs(shift), 'day');
    const isTied = ties.some(
      ({ asset, before, explained }) =>
        explained < MOST_FROM_HOURS &&
        (shift === 1
          ? asset === assets[k] && Object.keys(before).length > 0
          : shift === -1 && Object.hasOwn(before, assets[k])),
    );
    const effect = isTied
      ? 'The model allows for that, as it should if the markets close at other hours.'
      : 'So the risk of a book that mixes them may be far off.';
    const message = `It moves ${span} ${shift > 0 ? 'after' : 'before'} the other assets. ${effect} Check that its dates are not shifted.`;
    return ofAsset(assets[k], [warning('LAGGED_MOVES', message, { severity: doubtIf(!isTied) })]);
  });
  return warnings.flat();
}
