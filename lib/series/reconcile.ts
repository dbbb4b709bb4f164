// The one rule for new days, for one series and for each asset of a panel: what is new, what is
// corrected, what is out of date, and what cannot be the same series.
import { VolgridError, type ErrorCode } from '../errors.js';
import { someOf } from '../plural.js';
import { instantOf } from './calendar.js';
import { badSeries } from './data.js';

/** Adjusted prices are restated at every dividend, which moves a value by less than this many SDs. */
const RESTATED = 0.1;
/** One corrected close changes two returns. */
const ALWAYS_BELIEVED = 2;

export interface DatedColumns {
  /** A rising number for each day, which is the same in the held days and in the sent ones. */
  keys: ArrayLike<number>;
  columns: Record<string, ArrayLike<number>>;
}

interface Terms {
  /** The usual size of each column that is to be compared. Differing 'ranges' never refuse a series. */
  sizes: Record<string, number>;
  nameOf: (key: number) => string;
  /** Such as " of KO". */
  whose?: string;
  /** For a panel: whether its other assets show the sent days to be from an older download. */
  isOlder?: boolean;
}

const differs = (a: number, b: number, tolerance: number): boolean =>
  Number.isNaN(a) !== Number.isNaN(b) || Math.abs(a - b) > tolerance;

/** The keys of the held days that the sent ones correct, fill in or take out. Nothing, if they are out of date. */
export function reconcile(
  held: DatedColumns,
  sent: DatedColumns,
  { sizes, nameOf, whose = '', isOlder }: Terms,
): number[] | undefined {
  const [last, lastSent] = [held, sent].map(({ keys }) => keys[keys.length - 1]);
  const names = Object.keys(sizes).filter((name) => name in held.columns && name in sent.columns);
  const changed = names.map((): number[] => []);
  let [ours, theirs, shared] = [0, 0, 0];
  while (held.keys[ours] < sent.keys[0]) ours++;
  while (sent.keys[theirs] < held.keys[0]) theirs++;
  for (; ours < held.keys.length && theirs < sent.keys.length; shared++) {
    const key = Math.min(held.keys[ours], sent.keys[theirs]);
    const own = held.keys[ours] === key ? ours++ : -1;
    const other = sent.keys[theirs] === key ? theirs++ : -1;
    for (let k = 0; k < names.length; k++) {
      const name = names[k];
      const a = own < 0 ? NaN : held.columns[name][own];
      const b = other < 0 ? NaN : sent.columns[name][other];
      if (differs(a, b, RESTATED * sizes[name])) changed[k].push(key);
    }
  }
  names.forEach((name, k) => {
    if (name === 'ranges' || changed[k].length <= Math.max(ALWAYS_BELIEVED, shared / 2)) return;
    throw badSeries(
      `The new ${name === 'returns' ? name : `values of ${name}`}${whose} differ from the fit's on ${changed[k].length} of the ${shared} days that they share, last on ${nameOf(changed[k][changed[k].length - 1])}. Check that it is the same series, read in the same way.`,
    );
  });
  // An older download must not undo a correction.
  if (lastSent < last || (lastSent === last && isOlder)) return undefined;
  return [...new Set(changed.flat())].sort((a, b) => a - b);
}

/** A first price gives no return, so it must be one that the fit has already passed. */
export function requireNoLostReturn(
  starts: readonly { asset?: string; lastDate?: string; startDate?: string }[],
  code: ErrorCode,
): void {
  const lost = starts
    .filter(({ lastDate = '', startDate = '' }) => instantOf(startDate) > instantOf(lastDate))
    .sort((a, b) => instantOf(a.lastDate ?? '') - instantOf(b.lastDate ?? ''));
  if (lost.length === 0) return;
  const assets = lost.flatMap(({ asset }) => asset ?? []);
  throw new VolgridError(
    code,
    `The new prices${assets.length > 0 ? ` of ${someOf(assets)}` : ''} start after the fit's end, so a return between them would be lost. Include the prices from ${lost[0].lastDate} on.`,
  );
}
