// From a broker's or a fund's file to a book, with an account of what was understood.
import { VolgridError } from '../../errors.js';
import { currencyIn } from '../../io/cells/currencies.js';
import { parseNumber } from '../../io/cells/numbers.js';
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
import { warning } from '../../warnings.js';
import { checkUnknown, type Book, type CashBalance, type Unknown } from '../book/book.js';
import { SKIP_UNKNOWN } from '../book/positions.js';
import { checkCurrency } from '../currencies/options.js';
import { amountsColumn, columnsOf, namesColumn, ranked, type Column } from './columns.js';
import { currenciesOf } from './currencies.js';
import { distinct, holdingsIn, type Holding } from './entries.js';
import { AMOUNT_KINDS, scaleOf, type AmountKind } from './headings.js';
import { findHoldings } from './table.js';

/** Each is worked out from the file if it is left out. */
export interface BookOptions extends Pick<ReadOptions, 'where' | 'sheet' | 'decimal' | 'encoding'> {
  /** The column of the assets' names: a heading, or a number from 1. */
  asset?: string | number;
  /** The column of the amounts. */
  amount?: string | number;
  amounts?: AmountKind;
  /** The currency that all the values are in. */
  currency?: string;
  /** With 'skip', options and bonds are kept under names that no panel has, for a forecast to leave out. */
  unknown?: Unknown;
}

const FIELDS = { money: 'positions', quantities: 'quantities', weights: 'weights' } as const;
const IN_WORDS = { money: 'values in money', quantities: 'quantities', weights: 'weights' };

function checkBookOptions(options: unknown): BookOptions {
  const { asset, amount, amounts, currency, unknown, ...rest } = checkKeys(
    'the options of readBook',
    options,
    ['asset', 'amount', 'amounts', 'currency', 'unknown', 'where', 'sheet', 'decimal', 'encoding'],
  );
  return {
    ...checkOptions(rest),
    asset: optional(asset, (value) => checkNameOrNumber('asset', value)),
    amount: optional(amount, (value) => checkNameOrNumber('amount', value)),
    amounts: optional(amounts, (kind) => checkChoice('amounts', kind, AMOUNT_KINDS)),
    currency: optional(currency, (code) => checkCurrency('currency', code)),
    unknown: checkUnknown(unknown),
  };
}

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
  const { holdings, warnings } = holdingsIn(
    table,
    columns,
    { names, amounts: column, kind },
    numbersOf,
  );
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
    throw new VolgridError(
      'BAD_FILE',
      `The holdings have ${someOf(refused.map((own) => `${nameOf(own)} in row ${table.rows.numbers[own.row]}`))}. Such a holding does not move as the price of its underlying does. Give its exposure in money instead. To go on without, set unknown: 'skip' (--unknown skip).`,
      SKIP_UNKNOWN,
    );
  const scale = kind === 'weights' ? 1 : scaleOf(column.heading);
  const unit =
    kind === 'weights'
      ? weightUnitOf(
          column,
          holdings.map(({ amount }) => amount),
        )
      : 1;
  const { ofAmounts, ofRows, isUnsure } = currenciesOf(
    columns,
    column,
    numbersOf,
    options.currency,
  );
  if (isUnsure && kind === 'money')
    warnings.push(
      warning(
        'CHECK_FILE',
        `Each value in ${labelOf(table, column.place)} was taken to be in its own row's currency. If all are in one, set the currency option (--book-currency).`,
      ),
    );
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
  const prices = numbersOf(kind === 'quantities' ? ranked(columns, 'price').at(0) : undefined);
  const listings = assets.flatMap((own) => {
    const [currency, price] = [ofRows[own.row], prices[own.row]];
    const isPrice = price > 0 && price < LIMITS.returnSize;
    return currency || isPrice
      ? [[nameOf(own), { ...(currency && { currency }), ...(isPrice && { price }) }] as const]
      : [];
  });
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
    ...(listings.length > 0 && { listings: Object.fromEntries(listings) }),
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
      error,
    );
  }
}
