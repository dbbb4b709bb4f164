// A book of positions: from an object or a file, and what it gains from given returns.
import { VolgridError } from '../../errors.js';
import { wordsOf } from '../../io/cells/names.js';
import { parseNumber } from '../../io/cells/numbers.js';
import { badFile } from '../../io/cells/refusals.js';
import { readBytes } from '../../io/files.js';
import { Allowance } from '../../io/formats/allowance.js';
import { chunksOf } from '../../io/formats/chunks.js';
import { blocksOf } from '../../io/formats/containers.js';
import { decode } from '../../io/formats/decode.js';
import { gather } from '../../io/formats/gather.js';
import { checkPath } from '../../io/path.js';
import { opensAsObject } from '../../io/saved/kinds.js';
import { findDecimal } from '../../io/table/decimal.js';
import { LIMITS } from '../../limits.js';
import { filled, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { addedUp } from '../../math/totals.js';
import { someOf } from '../../plural.js';
import { unitSize, type Measure } from '../../risk/money.js';
import { checkNumber, describe, invalid, isRecord } from '../../validate.js';
import { entryOf, type Panel } from '../panel/panel.js';

/** The value held of each asset, negative if it is short. For differences ('points'), the units held. */
export type Positions = Record<string, number>;

const AMOUNT = /position|value|amount|notional|exposure|holding|units/;
const COUNT = /\b(shares?|quantity|qty|units|lots|contracts)\b/;
const MONEY = /value|notional|exposure/;
const NAME = /asset|ticker|symbol|name|isin|\bid\b/;

/** The columns of the names and of the amounts. */
function columnsIn(header: string[] | undefined, width: number): number[] {
  const found = [NAME, AMOUNT].map((words) =>
    filled(width, (k) => k).filter((k) => words.test(wordsOf(header?.[k] ?? ''))),
  );
  if (found.every((columns) => columns.length === 1) && found[0][0] !== found[1][0])
    return found.flat();
  if (width === 2) return [0, 1];
  throw badFile(
    'The positions need one column called asset and one called position. Rename them, or leave the others out.',
  );
}

async function positionsIn(bytes: Uint8Array, isMoney: boolean): Promise<unknown> {
  if (opensAsObject(bytes)) {
    try {
      return JSON.parse(decode(bytes));
    } catch {
      throw badFile('The positions are not whole JSON. Write them as { "KO": 2000000 }.');
    }
  }
  const allowance = new Allowance();
  const all = await gather(blocksOf(chunksOf(bytes), {}, allowance), allowance);
  const used = all.findAll((row) => all.filledWidthOf(row) > 0);
  if (used.length === 0) return {};
  const top = all.at(used[0]);
  const hasHeader = !top.slice(1).some((cell) => /\d/.test(cell));
  const rows = all.pick(used.subarray(Number(hasHeader)));
  const [name, amount] = columnsIn(hasHeader ? top : undefined, top.length);
  const decimal = findDecimal(rows, amount, 'the positions');
  const heading = hasHeader ? wordsOf(top[amount]) : '';
  if (isMoney && COUNT.test(heading) && !MONEY.test(heading))
    throw badFile(
      `The positions' column ${describe(top[amount])} sounds like a count, but positions are in money. Multiply each by its price, and call the column position.`,
    );
  const entries = filled(rows.length, (row): [string, number] => {
    const [asset, cell] = [rows.cell(row, name), rows.cell(row, amount)];
    const value = parseNumber(cell, decimal);
    if (Number.isNaN(value) || cell.includes('%') || rows.filledWidthOf(row) > top.length)
      throw badFile(
        `Row ${rows.numbers[row]} of the positions, for ${describe(asset)}, has no plain amount. Write it in money, such as -500000.`,
      );
    return [asset, value];
  });
  return addedUp(entries);
}

/** The same letters in any order, or the same first three, in any case. */
function isAlike(...names: [string, string]): boolean {
  const [a, b] = names.map((name) => name.trim().toLowerCase());
  const lettersOf = (name: string): string => name.split('').sort().join('');
  return lettersOf(a) === lettersOf(b) || a.slice(0, 3) === b.slice(0, 3);
}

/** Throws unless all are among `assets`. `purpose` says where their names were given. */
function requireAssets(
  names: string[],
  { assets, failures }: Pick<Panel, 'assets' | 'failures'>,
  purpose: string,
): void {
  const unknown = names.filter((name) => !assets.includes(name));
  if (unknown.length === 0) return;
  const failed = unknown.find((name) => entryOf(failures, name));
  if (failed !== undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      `${describe(failed)} in ${purpose} has no fit. ${failures[failed].message} Mend its data, or take it out of ${purpose}.`,
    );
  const alike = assets.filter((asset) => unknown.some((name) => isAlike(name, asset)));
  const remedy =
    alike.length > 0
      ? `Did you mean ${someOf(alike.map(describe))}?`
      : `The panel has ${someOf(assets)}.`;
  throw new VolgridError(
    'INVALID_OPTION',
    `Unknown asset${unknown.length > 1 ? 's' : ''} ${someOf(unknown.map(describe))} in ${purpose}. ${remedy}`,
  );
}

export function checkAmounts(
  purpose: string,
  value: unknown,
  panel: Pick<Panel, 'assets' | 'failures'>,
): Record<string, number> {
  if (!isRecord(value) || value instanceof Map)
    throw invalid(purpose, 'a number for each asset, such as { KO: -10 },', value);
  requireAssets(Object.keys(value), panel, purpose);
  return mapValues(value, (amount, asset) => {
    return checkNumber(`${purpose}.${asset}`, amount, {
      lowest: -LIMITS.returnSize,
      highest: LIMITS.returnSize,
    });
  });
}

export async function checkPositions(
  purpose: string,
  value: unknown,
  panel: Pick<Panel, 'assets' | 'failures' | 'units'>,
): Promise<Positions> {
  if (unitSize(panel.units) === undefined && panel.units !== 'points')
    throw new VolgridError(
      'INVALID_OPTION',
      "Figures in money need to know what the returns are. Give the panel units: 'percent', 'decimal' or 'points' (--units).",
    );
  const isFile = typeof value === 'string' || value instanceof URL;
  const given = isFile
    ? await positionsIn(
        await readBytes(checkPath(value), LIMITS.positionsBytes),
        panel.units !== 'points',
      )
    : value;
  const positions = checkAmounts(purpose, given, panel);
  if (Object.values(positions).some(Boolean)) return positions;
  throw new VolgridError(
    'INVALID_OPTION',
    `There is nothing in ${purpose}. Give a value for each asset that is held, such as { KO: 2e6, IBM: -5e5 }.`,
  );
}

export const heldIn = (positions: Positions): string[] =>
  Object.keys(positions).filter((asset) => positions[asset] !== 0);

/** The addon works in single precision, on positions over this. */
export const grossOf = (positions: Positions): number =>
  sum(Object.values(positions).map(Math.abs));

/** What a position of one gains from a return. */
export function gainOf(y: number, measure: Measure): number {
  const unit = unitSize(measure.units);
  if (unit === undefined) return y;
  return measure.compounding === 'log' ? Math.expm1(y / unit) : Math.max(-1, y / unit);
}
