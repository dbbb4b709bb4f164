// A file of positions: a JSON object, or a table as a desk's systems export it.
import { DATE, wordsOf } from '../../io/cells/names.js';
import { currencyOf, parseNumber } from '../../io/cells/numbers.js';
import { badFile } from '../../io/cells/refusals.js';
import { Allowance } from '../../io/formats/allowance.js';
import { chunksOf } from '../../io/formats/chunks.js';
import { blocksOf } from '../../io/formats/containers.js';
import { decode } from '../../io/formats/decode.js';
import { gather } from '../../io/formats/gather.js';
import { opensAsObject } from '../../io/saved/kinds.js';
import { findDecimal } from '../../io/table/decimal.js';
import { filled } from '../../math/linear.js';
import { addedUp } from '../../math/totals.js';
import { someOf } from '../../plural.js';
import { describe } from '../../validate.js';

const AMOUNT = /position|value|amount|notional|exposure|holding|units/;
const COUNT = /\b(shares?|quantity|qty|units|lots|contracts)\b/;
const MONEY = /value|notional|exposure/;
const NAME = /asset|ticker|symbol|name|isin|\bid\b/;
const PRICE = /\b(price|px)\b|^(last|close)$/;
const CURRENCY = /\b(currency|ccy|cur|crncy)\b/;
const SIDE = /\b(side|direction|long short|l s|b s|buy sell)\b/;
const SHORT = /^(short|sell|sold)$/i;

interface Column {
  heading: string;
  words: string;
  cells: string[];
}

/** The columns of the names and of the amounts. */
function namesAndAmounts(columns: Column[]): Column[] {
  const found = [NAME, AMOUNT].map((kind) => columns.filter(({ words }) => kind.test(words)));
  if (found.every(({ length }) => length === 1) && found[0][0] !== found[1][0]) return found.flat();
  if (columns.length === 2) return columns;
  throw badFile(
    columns.length < 2
      ? 'The positions need an asset and a plain amount on each row, such as KO,-500000.'
      : 'The positions need one column called asset and one called position. Rename them, or leave the others out.',
  );
}

function refuseCounts({ heading, words }: Column, others: Column[]): void {
  if (MONEY.test(words)) return;
  const hasPrices = others.some((other) => PRICE.test(other.words));
  if (hasPrices || COUNT.test(words))
    throw badFile(
      `The positions' column ${describe(heading)} ${hasPrices ? 'has prices beside it, so it may be' : 'sounds like'} a count, but positions are in money. Give each one's count times its price, and call the column value.`,
    );
}

const kindsOf = (cells: string[]): string[] => [...new Set(cells.filter(Boolean))];

function refuseCurrencies(amounts: Column, others: Column[]): void {
  const signs = amounts.cells.map(currencyOf);
  const named = others.filter(({ words }) => CURRENCY.test(words));
  for (const currencies of [signs, ...named.map(({ cells }) => cells)].map(kindsOf))
    if (currencies.length > 1)
      throw badFile(
        `The positions are in several currencies (${someOf(currencies)}), and volgrid converts nothing. Convert the prices and the positions to one, and name only that one in the file.`,
      );
}

/** A column that is not read must not change what the amounts mean. */
function refuseSidesAndDates({ heading, words, cells }: Column, entries: [string, number][]): void {
  const isShort = (cell: string): boolean =>
    SHORT.test(cell) || (SIDE.test(words) && /^(s|-1$)/i.test(cell));
  const unsigned = entries.find(([, amount], row) => amount > 0 && isShort(cells[row]));
  if (unsigned)
    throw badFile(
      `The positions' column ${describe(heading)} says that ${describe(unsigned[0])} is short, but its amount is positive. Make each short position negative.`,
    );
  const dates = DATE.test(words) ? kindsOf(cells) : [];
  if (dates.length > 1 && kindsOf(entries.map(([asset]) => asset)).length < entries.length)
    throw badFile(
      `The positions have an asset twice, and several dates (${someOf(dates)}). Keep the rows of one date. If they are trades to add up, leave the column ${describe(heading)} out.`,
    );
}

export async function positionsIn(bytes: Uint8Array, isMoney: boolean): Promise<unknown> {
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
  const columns = top.map((heading, k) => ({
    heading,
    words: hasHeader ? wordsOf(heading) : '',
    cells: filled(rows.length, (row) => rows.cell(row, k)),
  }));
  const [names, amounts] = namesAndAmounts(columns);
  const others = columns.filter((column) => column !== names && column !== amounts);
  if (isMoney) refuseCounts(amounts, others);
  refuseCurrencies(amounts, others);
  const decimal = findDecimal(rows, columns.indexOf(amounts), 'the positions');
  const entries = amounts.cells.map((cell, row): [string, number] => {
    const value = parseNumber(cell, decimal);
    if (Number.isNaN(value) || cell.includes('%') || rows.filledWidthOf(row) > top.length)
      throw badFile(
        `Row ${rows.numbers[row]} of the positions, for ${describe(names.cells[row])}, has no plain amount. Write it in money, such as -500000.`,
      );
    return [names.cells[row], value];
  });
  for (const other of others) refuseSidesAndDates(other, entries);
  return addedUp(entries);
}
