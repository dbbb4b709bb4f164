// Whether a column holds prices or returns.
import { numbersOf } from '../../math/linear.js';
import { autocovariances, clamp, GOLDEN_SECTION, sortedQuantile } from '../../math/statistics.js';
import { isLikePrices } from '../../series/screening.js';
import { countWhere } from '../cells/indices.js';
import { namesPrices, RETURN, wordsOf } from '../cells/names.js';
import { ambiguous } from '../cells/refusals.js';
import type { InputKind } from '../table/options.js';

/** Enough for a median. */
const SAMPLE_SIZE = 1000;

/** A typical step beside the spread of the values: 1.4 for independent ones, small for prices. */
function isPersistent(all: Float64Array): boolean {
  const values = all.subarray(-20_000);
  const medianOver = (count: number, valueAt: (at: number) => number): number => {
    const placeOf = (k: number): number =>
      count > SAMPLE_SIZE ? Math.floor(((k * GOLDEN_SECTION) % 1) * count) : k;
    return sortedQuantile(
      numbersOf(Math.min(count, SAMPLE_SIZE), (k) => valueAt(placeOf(k))).sort(),
      0.5,
    );
  };
  const centre = medianOver(values.length, (at) => values[at]);
  const step = medianOver(values.length - 1, (at) => Math.abs(values[at + 1] - values[at]));
  const spread = medianOver(values.length, (at) => Math.abs(values[at] - centre));
  const capped = numbersOf(values.length, (at) =>
    clamp(values[at] - centre, -8 * spread, 8 * spread),
  );
  const [variance, covariance] = autocovariances(capped, 1);
  return step <= 0.8 * spread || isLikePrices(covariance / variance, values.length);
}

/** With fewer, neither signs nor persistence show much. */
const FEW_VALUES = 30;

export function findKind(
  values: Float64Array,
  name: string,
  label: string,
  inPercent: boolean,
): InputKind {
  const words = wordsOf(name);
  const namedPrices = namesPrices(words);
  const namedReturns = inPercent || (RETURN.test(words) && !/index|cum|\bind\b/.test(words));
  const negatives = countWhere(values.length, (k) => values[k] < 0) / values.length;
  const zeros = countWhere(values.length, (k) => values[k] === 0) / values.length;
  const few = values.length < FEW_VALUES;
  // Returns that are mostly zero do not step either, but they are no prices.
  const persistent = !few && zeros < 0.25 && isPersistent(values);

  const likeReturns = negatives > 0.15 * (1 - zeros) && !persistent;
  if (likeReturns && !namedPrices) return 'returns';
  if (namedReturns && few) return 'returns';
  // A stray zero or negative among prices is reported with its date.
  const likePrices = negatives <= 0.15 && (persistent || namedPrices || few);
  if (likePrices && !likeReturns && !namedReturns) return 'prices';
  if (persistent && !namedReturns) {
    throw ambiguous(
      `The ${label} stays near its last value like a price or a spread, but is often negative, so it has no log return.`,
      'input',
      ['differences'],
      '"differences" for its changes',
    );
  }
  const cause = likeReturns
    ? 'is named as prices, but its values look like returns'
    : namedReturns
      ? 'is marked as returns or percentages, but its values do not move around zero like returns'
      : 'looks like neither prices, which stay positive and near their last value, nor returns, which move around zero';
  throw ambiguous(`The ${label} ${cause}.`, 'input', ['prices', 'returns', 'differences']);
}
