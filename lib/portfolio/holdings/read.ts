// From a broker's or a fund's file to a book, with an account of what was understood.
import { VolgridError } from '../../errors.js';
import { currencyIn } from '../../io/cells/currencies.js';
import { isMissing, isNumber, parseNumber } from '../../io/cells/numbers.js';
import { badFile } from '../../io/cells/refusals.js';
import { readBytes, tooLarge } from '../../io/files.js';
import { Allowance, Outgrown } from '../../io/formats/allowance.js';
import { checkPath, type Path } from '../../io/path.js';
import { labelOf } from '../../io/table/columns.js';
import { leanToPoint } from '../../io/table/decimal.js';
import { selectRows } from '../../io/table/ids.js';
import { checkNameOrNumber, checkOptions, type ReadOptions } from '../../io/table/options.js';
import { readRows } from '../../io/table/sheet.js';
import type { Table } from '../../io/table/table.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { addedUp } from '../../math/totals.js';
import { plural, someOf } from '../../plural.js';
import { checkChoice, checkKeys, describe, optional } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import { checkUnknown, type Book, type CashBalance, type Unknown } from '../book/book.js';
import { amountsColumn, columnsOf, namesColumn, ranked, type Column } from './columns.js';
import { currenciesOf } from './currencies.js';
import { AMOUNT_KINDS, FACE, scaleOf, type AmountKind } from './headings.js';
import { isShort, rowReader, type Nature } from './rows.js';
import { findHoldings } from './table.js';

/** Each is worked out from the file if it is left out. */
export interface BookOptions extends Pick<ReadOptions, 'where' | 'sheet' | 'decimal' | 'encoding'> {
  /** The column of the assets' names: a heading, or a number from 1. */
  asset?: string | number;
  /** The column of the amounts. */
  amount?: string | number;
  amounts?: AmountKind;
  /** With 'skip', options and bonds are kept under names that no panel has, for a forecast to leave out. */
  unknown?: Unknown;
}

const FIELDS = { money: 'positions', quantities: 'quantities', weights: 'weights' } as const;
const IN_WORDS = { money: 'values in money', quantities: 'quantities', weights: 'weights' };

function checkBookOptions(options: unknown): BookOptions {
  const { asset, amount, amounts, unknown, ...rest } = checkKeys(
    'the options of readBook',
    options,
    ['asset', 'amount', 'amounts', 'unknown', 'where', 'sheet', 'decimal', 'encoding'],
  );
  return {
    ...checkOptions(rest),
    asset: optional(asset, (value) => checkNameOrNumber('asset', value)),
    amount: optional(amount, (value) => checkNameOrNumber('amount', value)),
    amounts: optional(amounts, (kind) => checkChoice('amounts', kind, AMOUNT_KINDS)),
    unknown: checkUnknown(unknown),
  };
}

const distinct = <Value>(values: readonly (Value | undefined)[]): Value[] => [
  ...new Set(values.filter((value): value is Value => !!value)),
];

/** Weights over this in all are percentages. */
const LARGEST_LEVERAGE = 3.5;

function weightUnitOf({ words, cells }: Column, amounts: number[]): number {
  // A workbook keeps 60% as 0.6, whatever its heading says.
  const isPercent =
    cells.some((cell) => cell.includes('%')) ||
    sum(amounts.map(Math.abs)) > LARGEST_LEVERAGE ||
    (/pct|percent/.test(words) && Math.abs(sum(amounts) - 1) > 0.1);
  return isPercent ? 100 : 1;
}

interface Holding {
  row: number;
  name: string;
  label: string;
  nature: Nature;
  amount: number;
}

function holdingsIn(
  { rows, width }: Table,
  columns: Column[],
  names: Column,
  amounts: Column,
  kind: AmountKind,
  numbersOf: (column: Column | undefined) => number[],
): Holding[] {
  const read = rowReader(columns, names);
  const [values, counts, exposures] = [
    amounts,
    ranked(columns, 'quantities').at(0),
    ranked(columns, 'money').find(({ words }) => /notional|exposure/.test(words)),
  ].map(numbersOf);
  const money = numbersOf(ranked(columns, 'money').at(0));
  const holdings: Holding[] = [];
  for (let row = 0, section = 0; row < rows.length; row++) {
    const own = read(row);
    const cell = amounts.cells[row];
    const refusal = (cause: string): VolgridError =>
      badFile(
        `Row ${rows.numbers[row]} of the holdings${own.name && `, for ${describe(own.name)},`} ${cause}`,
      );
    const isSum = (from: number): boolean =>
      Math.abs(sum(holdings.slice(from).map(({ amount }) => amount)) / values[row] - 1) < 1e-3;
    if (own.nature === 'total' || (own.name === '' && (isSum(0) || isSum(section)))) {
      section = holdings.length;
      continue;
    }
    // A title or a footer has no figure, and an old holding has none but zeros.
    const isEmpty = isMissing(cell)
      ? !counts[row] && !(own.nature === 'cash' && money[row])
      : Number.isNaN(values[row]) && !/^[-+($€£]*\d\S*$/.test(cell) && !rows.at(row).some(isNumber);
    if (
      own.nature === 'lot' ||
      (isEmpty &&
        (own.name === '' ||
          own.name.includes(' ') ||
          rows.filledWidthOf(row) < 2 ||
          counts[row] === 0 ||
          own.nature === 'cash'))
    )
      continue;
    const isExposure = own.nature === 'future' && kind === 'money' && !Number.isNaN(exposures[row]);
    const amount = isExposure
      ? exposures[row]
      : own.nature === 'cash' && kind === 'quantities'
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
    if (own.name === '' && own.nature !== 'cash' && amount !== 0)
      throw refusal('has an amount but no name. Name it, or remove the row.');
    const isFace =
      kind === 'quantities' &&
      own.nature === 'asset' &&
      FACE.test(amounts.words) &&
      amounts.rank > 0;
    const nature = isExposure ? 'asset' : isFace ? 'bond' : own.nature;
    if (own.name !== '' || amount !== 0)
      holdings.push({
        ...own,
        row,
        nature,
        amount: isShort(columns, row) ? -Math.abs(amount) : amount,
      });
  }
  return holdings;
}

/** Rows of one asset are added up, which is wrong if they are of other days or of other books. */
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
  const owner = columns.find(
    (column) =>
      /^(portfolio|account|acct|book|strategy|depot|konto|client)( (name|number|no|id|code))?$/.test(
        column.words,
      ) && valuesIn(column).length > 1,
  );
  if (!owner) return [];
  const message = `The holdings of ${someOf(valuesIn(owner).map(describe))} in the column ${describe(owner.heading)} were netted as one book. For one of them, set the where option (--book-where).`;
  return [warning('CHECK_FILE', message)];
}

function bookOf(table: Table, options: BookOptions): Book {
  const columns = columnsOf(table);
  const names = namesColumn(table, columns, options.asset);
  const { column, kind, isGuess } = amountsColumn(table, columns, names, options);
  const lean =
    leanToPoint(column.cells) ||
    leanToPoint(columns.flatMap((own) => (own.hasNumbers && own !== names ? own.cells : [])));
  const decimal = options.decimal ?? (lean < 0 ? ',' : '.');
  const numbersOf = (own: Column | undefined): number[] =>
    column.cells.map((_, row) => parseNumber(own?.cells[row] ?? '', decimal));
  const holdings = holdingsIn(table, columns, names, column, kind, numbersOf);
  const warnings = mixWarnings(columns, holdings);
  const unclear =
    lean === 0 &&
    !options.decimal &&
    kind !== 'weights' &&
    column.cells.find((cell) => /\d\.\d{3}\b/.test(cell));
  if (unclear)
    warnings.push(
      warning(
        'CHECK_FILE',
        `The point in ${describe(unclear)} was read as a decimal mark. If it marks thousands, set the decimal option (--book-decimal) to ",".`,
      ),
    );
  if (isGuess)
    warnings.push(
      warning(
        'CHECK_FILE',
        `The ${labelOf(table, column.place)} was taken to be money. Say what it is with the amounts option (--amounts).`,
      ),
    );

  const refused = holdings.filter(({ nature }) => nature !== 'asset' && nature !== 'cash');
  const nameOf = ({ name, nature }: Holding): string =>
    nature === 'asset' ? name : `${name} (${nature})`;
  if (refused.length > 0 && options.unknown !== 'skip')
    throw badFile(
      `The holdings have ${someOf(refused.map((own) => `${nameOf(own)} in row ${table.rows.numbers[own.row]}`))}. Such a holding does not move as the price of its underlying does. Give its exposure in money instead, or leave it out with unknown: 'skip' (--unknown skip).`,
    );
  const scale = kind === 'weights' ? 1 : scaleOf(column.heading);
  const unit =
    kind === 'weights'
      ? weightUnitOf(
          column,
          holdings.map(({ amount }) => amount),
        )
      : 1;
  const { ofAmounts, ofRows } = currenciesOf(columns, column, numbersOf);
  const assets = holdings.filter(({ nature }) => nature !== 'cash');
  const currencies =
    kind === 'money'
      ? assets.flatMap((own) =>
          ofAmounts[own.row] ? [[nameOf(own), ofAmounts[own.row] ?? ''] as const] : [],
        )
      : [];
  const currencyOfAsset = new Map(currencies);
  const mixed = currencies.find(([name, code]) => currencyOfAsset.get(name) !== code);
  if (mixed)
    throw badFile(
      `The holdings have ${describe(mixed[0])} in several currencies. Give each listing a name of its own.`,
    );
  const balances = holdings
    .filter(({ nature }) => nature === 'cash')
    .map(({ row, name, label, amount }): CashBalance => {
      const currency = currencyIn(label) ?? ofRows[row];
      const statedIn =
        kind === 'money' ? ofAmounts[row] : kind === 'quantities' ? currency : undefined;
      return {
        name,
        amount: (scale * amount) / unit,
        ...(currency && { currency }),
        ...(statedIn && { statedIn }),
      };
    });
  const amounts = addedUp(assets.map((own) => [nameOf(own), (scale * own.amount) / unit]));
  const stated = distinct(currencies.map(([, code]) => code));
  const understood = [
    `Read ${plural(Object.keys(amounts).length, 'holding')}: names from ${labelOf(table, names.place)}, and ${IN_WORDS[kind]} from ${labelOf(table, column.place)}`,
    ...(scale > 1 ? [`times ${scale}`] : []),
    ...(stated.length > 0 ? [`in ${someOf(stated)}`] : []),
    ...(balances.length > 0
      ? [`${someOf(balances.map(({ name }) => describe(name)))} as cash`]
      : []),
    ...(table.rows.length > holdings.length
      ? [
          `${plural(table.rows.length - holdings.length, 'row')} of totals, lots or other text skipped`,
        ]
      : []),
  ];
  return {
    kind: 'book',
    [FIELDS[kind]]: amounts,
    cash: sum(balances.map(({ amount }) => amount)),
    ...(balances.length > 0 && { balances }),
    ...(stated.length > 0 && { currencies: Object.fromEntries(currencies) }),
    notes: [`${understood.join('; ')}.`],
    warnings,
  };
}

/**
 * Reads holdings as a broker or a fund exports them, in any format that readSeries takes. It prefers
 * present values to quantities, and those to weights. `notes` says which columns it read.
 *
 * @example
 * const risk = await forecast(market, { positions: await readBook('holdings.csv') });
 */
export async function readBook(
  source: Path | Uint8Array,
  options: BookOptions = {},
): Promise<Book> {
  const { where, ...given } = checkBookOptions(options);
  const bytes =
    source instanceof Uint8Array
      ? source
      : await readBytes(checkPath(source), LIMITS.positionsBytes);
  try {
    const rows = await readRows(
      bytes,
      { ...given, hasNames: true },
      new Allowance(LIMITS.positionsBytes),
    );
    const { table, warnings } = findHoldings(rows);
    const book = bookOf(selectRows(table, where), given);
    return { ...book, warnings: [...warnings, ...book.warnings] };
  } catch (error) {
    if (error instanceof Outgrown) throw tooLarge('The file of holdings', LIMITS.positionsBytes);
    if (!(error instanceof VolgridError)) throw error;
    // The command's plain flags are those of the prices.
    throw new VolgridError(
      error.code,
      error.message.replace(/--(?=where|sheet|decimal|encoding)/g, '--book-'),
      { cause: error.cause },
    );
  }
}
