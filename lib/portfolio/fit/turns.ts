// An asset whose correlation with the market has turned. All assets share the copula's speed, which
// is too slow for that, so its scores from before the turn are forgotten.
import { clamp } from '../../math/statistics.js';
import { eachInTurn } from '../../native/control.js';

/** A turn changes the correlation by this much, and by this many standard errors. */
const TURN = { size: 0.65, errors: 5.5 };
/** The copula follows an older turn by itself. */
const RECENT_DAYS = 1000;
/** On either side of it. */
const FEWEST_DAYS = 60;
const LARGEST_SCORE = 4;

/** The day of the clearest turn between two columns, or 0. */
function turnOf(days: number, valuesOn: (day: number) => [own: number, market: number]): number {
  // Running totals of the products, the two squares and the days.
  const totals = new Float64Array(4 * (days + 1));
  for (let day = 0, at = 0; day < days; day++, at += 4) {
    const [a, b] = valuesOn(day);
    const isKnown = !Number.isNaN(a) && b !== 0;
    totals[at + 4] = totals[at] + (isKnown ? a * b : 0);
    totals[at + 5] = totals[at + 1] + (isKnown ? a * a : 0);
    totals[at + 6] = totals[at + 2] + (isKnown ? b * b : 0);
    totals[at + 7] = totals[at + 3] + Number(isKnown);
  }
  const over = (from: number, to: number, k: number): number =>
    totals[4 * to + k] - totals[4 * from + k];
  const correlation = (from: number, to: number): number =>
    over(from, to, 0) / Math.sqrt(over(from, to, 1) * over(from, to, 2));
  let [turn, clearest] = [0, TURN.errors];
  for (let day = Math.max(FEWEST_DAYS, days - RECENT_DAYS); day < days; day += 5) {
    const [early, late] = [over(0, day, 3), over(day, days, 3)];
    const [before, since] = [correlation(0, day), correlation(day, days)];
    const errors =
      Math.abs(Math.atanh(since) - Math.atanh(before)) / Math.sqrt(1 / early + 1 / late);
    if (
      Math.min(early, late) >= FEWEST_DAYS &&
      Math.abs(since - before) > TURN.size &&
      errors > clearest
    )
      [turn, clearest] = [day, errors];
  }
  return turn;
}

/** Blanks scores in place. They have a value for each of `axis`, day after day. True if there was a turn. */
export async function forgetBeforeTurns(
  scores: Float64Array,
  axis: Float64Array,
): Promise<boolean> {
  const size = axis.length;
  const days = scores.length / size;
  const scoreAt = (day: number, asset: number): number =>
    clamp(scores[day * size + asset], -LARGEST_SCORE, LARGEST_SCORE);
  const market = new Float64Array(days);
  await eachInTurn([...axis], days, (weight, asset) => {
    for (let day = 0; day < days; day++) market[day] += weight * (scoreAt(day, asset) || 0);
  });
  const turns = await eachInTurn([...axis], 3 * days, (weight, asset) =>
    turnOf(days, (day) => [scoreAt(day, asset), market[day] - weight * scoreAt(day, asset)]),
  );
  turns.forEach((turn, asset) => {
    for (let day = 0; day < turn; day++) scores[day * size + asset] = NaN;
  });
  return turns.some(Boolean);
}
