// Amounts by asset, and the check of their names.
import { VolgridError, type Remedy } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { someOf } from '../../plural.js';
import { checkNumber, describe, invalid, isRecord } from '../../validate.js';
import { entryOf, type Panel } from '../panel/panel.js';

/** The value held of each asset, negative if it is short. For differences ('points'), the units held. */
export type Positions = Record<string, number>;

/** The same letters in any order, or the same first three, in any case. */
function isAlike(...names: [string, string]): boolean {
  const [a, b] = names.map((name) => name.trim().toLowerCase());
  const lettersOf = (name: string): string => name.split('').sort().join('');
  return lettersOf(a) === lettersOf(b) || a.slice(0, 3) === b.slice(0, 3);
}

export const SKIP_UNKNOWN: Remedy = { option: 'unknown', choices: ['skip'] };

/** Throws unless all are among `assets`. `purpose` says where their names were given. */
export function requireAssets(
  names: string[],
  { assets, failures }: Pick<Panel, 'assets' | 'failures'>,
  purpose: string,
  canSkip = false,
): void {
  const unknown = names.filter((name) => !assets.includes(name));
  if (unknown.length === 0) return;
  const skipping = canSkip ? SKIP_UNKNOWN : {};
  const failed = unknown.find((name) => entryOf(failures, name));
  if (failed !== undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      `${describe(failed)} in ${purpose} has no fit. ${failures[failed].message} Mend its data, or take it out of ${purpose}.`,
      skipping,
    );
  const alike = assets.filter((asset) => unknown.some((name) => isAlike(name, asset)));
  const remedy =
    alike.length > 0
      ? `Did you mean ${someOf(alike.map(describe))}?`
      : `The panel has ${someOf(assets)}.`;
  throw new VolgridError(
    'INVALID_OPTION',
    `Unknown asset${unknown.length > 1 ? 's' : ''} ${unknown.map(describe).join(', ')} in ${purpose}. ${remedy}${canSkip ? " To go on without, set unknown: 'skip' (--unknown skip)." : ''}`,
    skipping,
  );
}

export function checkAmounts(purpose: string, value: unknown): Record<string, number> {
  if (!isRecord(value) || value instanceof Map)
    throw invalid(purpose, 'a number for each asset, such as { KO: -10 },', value);
  return mapValues(value, (amount, asset) => {
    return checkNumber(`${purpose}.${asset}`, amount, {
      lowest: -LIMITS.returnSize,
      highest: LIMITS.returnSize,
    });
  });
}

export const heldIn = (positions: Positions): string[] =>
  Object.keys(positions).filter((asset) => positions[asset] !== 0);

/** The addon works in single precision, on positions over this. */
export const grossOf = (positions: Positions): number =>
  sum(Object.values(positions).map(Math.abs));

/** Of a book's gross size. An exact hedge has less risk than this, and no error matters. */
export const NEGLIGIBLE = 1e-4;
