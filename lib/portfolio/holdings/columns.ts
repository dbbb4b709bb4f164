// Which columns of a table of holdings have the names and the amounts.
import { currencyIn } from '../../io/cells/currencies.js';
import { wordsOf } from '../../io/cells/names.js';
import { isMissing, isNumber } from '../../io/cells/numbers.js';
import { ambiguous, badFile } from '../../io/cells/refusals.js';
import { givenColumn, labelOf, nameOf, whichColumn } from '../../io/table/columns.js';
import type { Table } from '../../io/table/table.js';
import { filled } from '../../math/linear.js';
import { AMOUNT_KINDS, readHeading, type AmountKind, type Heading } from './headings.js';
import type { BookOptions } from './read.js';

export interface Column extends Heading {
  place: number;
  heading: string;
  words: string;
  cells: string[];
  /** Whether most of its cells that are filled are numbers. */
  hasNumbers: boolean;
}

export function columnsOf(table: Table): Column[] {
  const { rows, width } = table;
  return filled(width, (place): Column => {
    const heading = nameOf(table, place);
    const cells = filled(rows.length, (row) => rows.cell(row, place));
    const present = cells.filter((cell) => !isMissing(cell));
    const hasNumbers = present.length > 0 && present.filter(isNumber).length >= present.length / 2;
    const read = readHeading(heading);
    // "Holding" is a name in one file and a count in the next.
    const own =
      read.kind === 'position' && !hasNumbers && present.length > 0
        ? ({ kind: 'name', rank: 3 } as const)
        : read;
    return { ...own, place, heading, words: wordsOf(heading), cells, hasNumbers };
  });
}

export const ranked = (columns: readonly Column[], kind: Heading['kind']): Column[] =>
  columns
    .filter((column) => column.kind === kind && column.cells.some((cell) => !isMissing(cell)))
    .sort((a, b) => a.rank - b.rank);

const placesOf = (columns: readonly Column[]): number[] => columns.map(({ place }) => place);

export function namesColumn(table: Table, columns: Column[], wanted: BookOptions['asset']): Column {
  if (wanted !== undefined) return columns[givenColumn(table, wanted, undefined, true)];
  const texts = columns.filter(({ hasNumbers, cells }) => !hasNumbers && cells.some(Boolean));
  const found =
    ranked(columns, 'name').at(0) ??
    (texts.length === 1 ? texts[0] : columns.length === 2 ? columns[0] : undefined);
  if (found) return found;
  throw whichColumn(
    "No column is known to have the holdings' names.",
    'asset',
    table,
    placesOf(columns),
  );
}

/** `isGuess` if only the lack of anything else says that they are money. */
export function amountsColumn(
  table: Table,
  columns: Column[],
  names: Column,
  { amount, amounts }: BookOptions,
): { column: Column; kind: AmountKind; isGuess: boolean } {
  const numeric = columns.filter((column) => column.hasNumbers && column !== names);
  const isPriced = numeric.some(({ kind }) => kind === 'price' || kind === 'cost');
  const kindOf = ({ kind, cells }: Column): AmountKind | undefined => {
    if (kind === 'money' || kind === 'quantities' || kind === 'weights') return kind;
    if (kind === 'position') return isPriced ? 'quantities' : 'money';
    if (kind === 'amount') return isPriced ? undefined : 'money';
    return numeric.length === 1 && kind === 'other' && cells.some((cell) => cell.includes('%'))
      ? 'weights'
      : undefined;
  };
  const best = (): Column => {
    const kind =
      amounts ?? AMOUNT_KINDS.find((each) => numeric.some((column) => kindOf(column) === each));
    const rankOf = (column: Column): number => (column.kind === kind ? column.rank : Infinity);
    const named = numeric
      .filter((column) => kind && kindOf(column) === kind)
      .sort((a, b) => rankOf(a) - rankOf(b) || 0);
    const found =
      named.length > 0
        ? named
        : numeric.filter((column) => ['position', 'amount', 'other'].includes(column.kind));
    const rivals = found.filter(
      (column) =>
        rankOf(column) === rankOf(found[0]) && column.cells.join() !== found[0].cells.join(),
    );
    if (found.length > 0 && rivals.length === 0) return found[0];
    if (numeric.length === 0)
      throw badFile(
        'The holdings need an asset and a plain amount on each row, such as KO,-500000.',
      );
    throw whichColumn(
      found.length > 0
        ? 'Several columns could be the amounts held.'
        : 'No column has a present value, a count or a weight. A cost is none of those.',
      'amount',
      table,
      placesOf([...new Set([...found, ...numeric])]),
    );
  };
  const column =
    amount === undefined ? best() : columns[givenColumn(table, amount, undefined, true)];
  const kind = amounts ?? kindOf(column);
  if (kind) return { column, kind, isGuess: false };
  if (numeric.length === 1 && column.kind === 'other')
    return { column, kind: 'money', isGuess: column.heading !== '' && !currencyIn(column.heading) };
  throw ambiguous(`The ${labelOf(table, column.place)} could be money or a count.`, 'amounts', [
    'money',
    'quantities',
    'weights',
  ]);
}
