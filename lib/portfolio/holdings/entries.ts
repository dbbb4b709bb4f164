// The rows of a table that are holdings, each with its signed amount.
import { VolgridError } from '../../errors.js';
import { isMissing, isNumber } from '../../io/cells/numbers.js';
import { badFile } from '../../io/cells/refusals.js';
import type { Table } from '../../io/table/table.js';
import { sum } from '../../math/statistics.js';
import { someOf } from '../../plural.js';
import { describe } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { ranked, type Column } from './columns.js';
import { FACE, type AmountKind } from './headings.js';
import { isShort, rowReader, type RowReading } from './rows.js';

export interface Holding extends RowReading {
  row: number;
  amount: number;
}

export const distinct = <Value>(values: readonly (Value | undefined)[]): Value[] => [
  ...new Set(values.filter((value): value is Value => !!value)),
];

/** A total may be rounded apart from its parts. */
const ROUNDING = 1e-3;

export function holdingsIn(
  { rows, width }: Table,
  columns: Column[],
  { names, amounts, kind }: { names: Column; amounts: Column; kind: AmountKind },
  numbersOf: (column: Column | undefined) => number[],
): { holdings: Holding[]; warnings: Warning[] } {
  const read = rowReader(columns, names);
  const [values, counts, money, exposures] = [
    amounts,
    ranked(columns, 'quantities').at(0),
    ranked(columns, 'money').at(0),
    ranked(columns, 'money').find(({ words }) => /notional|exposure/.test(words)),
  ].map(numbersOf);
  const holdings: Holding[] = [];
  const blank: string[] = [];
  for (let row = 0, section = 0; row < rows.length; row++) {
    const own = read(row);
    const { name, nature, saysTotal } = own;
    const cell = amounts.cells[row];
    const refusal = (cause: string): VolgridError =>
      badFile(
        `Row ${rows.numbers[row]} of the holdings${name && `, for ${describe(name)},`} ${cause}`,
      );
    const isSumFrom = (first: number): boolean =>
      Math.abs(sum(holdings.slice(first).map(({ amount }) => amount)) / values[row] - 1) < ROUNDING;
    const addsUp = (name === '' || saysTotal) && (isSumFrom(0) || isSumFrom(section));
    if (nature === 'total' || addsUp || (saysTotal && Number.isNaN(values[row]))) {
      section = holdings.length;
      continue;
    }
    // A title or a footer has no figure, and an old holding has none but zeros.
    const isShortRow = rows.widthOf(row) <= width / 2 || (width > 3 && rows.filledWidthOf(row) < 2);
    const isEmpty = isMissing(cell)
      ? isShortRow || (!counts[row] && !(nature === 'cash' && money[row]))
      : Number.isNaN(values[row]) &&
        !/^[-+($€£]*\d\S*$/.test(cell) &&
        !rows.at(row).some(isNumber) &&
        (name === '' || /\s/.test(name) || isShortRow);
    if (isEmpty && !isShortRow && nature === 'asset' && counts[row] !== 0 && /^\S+$/.test(name))
      blank.push(name);
    if (nature === 'lot' || isEmpty) continue;
    const isExposure = nature === 'future' && kind === 'money' && !Number.isNaN(exposures[row]);
    const amount = isExposure
      ? exposures[row]
      : nature === 'cash' && kind === 'quantities'
        ? money[row] || values[row]
        : values[row];
    if (
      Number.isNaN(amount) ||
      rows.filledWidthOf(row) > width ||
      (kind !== 'weights' && cell.includes('%'))
    )
      throw refusal(
        'has no plain amount. Write it as a number, such as -500000, and quote one that has commas.',
      );
    if (name === '' && nature !== 'cash' && amount !== 0)
      throw refusal('has an amount but no name. Name it, or remove the row.');
    const isFace =
      kind === 'quantities' && nature === 'asset' && FACE.test(amounts.words) && amounts.rank > 0;
    if (name !== '' || amount !== 0)
      holdings.push({
        ...own,
        row,
        nature: isExposure ? 'asset' : isFace ? 'bond' : nature,
        amount: isShort(columns, row) ? -Math.abs(amount) : amount,
      });
  }
  const message = `The holdings have no amount for ${someOf(blank)}, which is left out. If it is held, fill that in.`;
  return {
    holdings,
    warnings: [
      ...(blank.length > 0 ? [warning('HOLDINGS_LEFT_OUT', message)] : []),
      ...mixWarnings(columns, holdings),
    ],
  };
}

/** Rows of one name are added up, which is wrong if they are of other days, companies or books. */
function mixWarnings(columns: Column[], holdings: Holding[]): Warning[] {
  const valuesIn = ({ cells }: Column): string[] => distinct(holdings.map(({ row }) => cells[row]));
  const dated = ranked(columns, 'date').find(
    (column) =>
      !/acquir|purchas|open|trade|buy|bought/.test(column.words) && valuesIn(column).length > 1,
  );
  if (dated && distinct(holdings.map(({ name }) => name)).length < holdings.length)
    throw badFile(
      `The holdings have an asset twice, and several dates (${someOf(valuesIn(dated))}). Keep the rows of one date, with the where option (--where). If they are trades to add up, leave the column ${describe(dated.heading)} out.`,
    );
  const assets = holdings.filter(({ nature }) => nature === 'asset');
  const labels = new Map(assets.map(({ name, label }) => [name, label]));
  const shared = assets.find(({ name, label }) => labels.get(name) !== label);
  const owner = columns.find(
    (column) =>
      /^(portfolio|account|acct|book|strategy|depot|konto|client)( ?(name|number|nummer|no|id|code))?$/.test(
        column.words,
      ) && valuesIn(column).length > 1,
  );
  return [
    shared &&
      `${describe(shared.label)} and ${describe(labels.get(shared.name))} were added up under one name. If they differ, rename one.`,
    owner &&
      `The holdings of ${someOf(valuesIn(owner).map(describe))} in the column ${describe(owner.heading)} were netted as one book. For one of them, set the where option (--book-where).`,
  ].flatMap((message) => (message ? warning('CHECK_FILE', message) : []));
}
