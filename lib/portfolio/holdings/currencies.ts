// The currency of each amount in a table of holdings.
import {
  currencyCode,
  currencyIn,
  isCommonCurrency,
  isCurrencyCode,
  majorUnit,
} from '../../io/cells/currencies.js';
import { currencyOf, isMissing } from '../../io/cells/numbers.js';
import { sortedQuantile } from '../../math/statistics.js';
import { ranked, type Column } from './columns.js';
import { HOME, LOCAL } from './headings.js';

/** Two currencies' values that differ from count times price by this much more have been converted. */
const CONVERTED = { byPrice: 1.02, byCost: 4 };

/** A column of currencies may be that of the prices, beside values that are all in the account's. Null if they are not. */
function convertedTo(
  codes: (string | undefined)[],
  ratios: number[],
  tolerance: number,
): { currency: string | undefined } | null | undefined {
  const usual = [...new Set(codes)].flatMap((code) => {
    const own = ratios
      .filter((ratio, row) => codes[row] === code && ratio > 0 && ratio < Infinity)
      .sort((a, b) => a - b);
    return code && own.length > 0 ? { ...majorUnit(code), ratio: sortedQuantile(own, 0.5) } : [];
  });
  const isSame = (ratio: number): boolean => Math.abs(Math.log(ratio)) < Math.log(tolerance);
  const isOwn = ({ ratio, size }: (typeof usual)[number]): boolean =>
    isSame(ratio / size) || isSame(ratio);
  if (usual.every(({ ratio }) => isSame(ratio))) return usual.length > 1 ? null : undefined;
  return { currency: usual.find(isOwn)?.currency };
}

/** For each row: the currency that its amount is in, and the one that the row itself is said to have. */
export function currenciesOf(
  columns: Column[],
  amounts: Column,
  numbersOf: (column: Column | undefined) => number[],
  given: string | undefined,
): { ofAmounts: (string | undefined)[]; ofRows: (string | undefined)[]; isUnsure?: boolean } {
  const codeOf = (cell: string): string | undefined =>
    isMissing(cell) || /\d/.test(cell) ? undefined : currencyCode(cell);
  const isOfCodes = ({ cells }: Column): boolean =>
    cells.some(isCommonCurrency) && cells.every((cell) => isMissing(cell) || isCurrencyCode(cell));
  const labelled = ranked(columns, 'currency');
  // Some files follow each amount with its own currency.
  const named =
    labelled.find(({ place }) => labelled.length > 2 && place === amounts.place + 1) ??
    labelled.at(0) ??
    columns.find((column) => column.kind !== 'name' && column.place > 0 && isOfCodes(column));
  const ofRows = amounts.cells.map(
    (cell, row) => codeOf(named?.cells[row] ?? '') ?? codeOf(currencyOf(cell)),
  );
  const stated = given ?? currencyIn(amounts.heading);
  if (stated || HOME.test(amounts.words)) return { ofRows, ofAmounts: ofRows.map(() => stated) };
  if (new Set(ofRows.filter(Boolean)).size < 2 || LOCAL.test(amounts.words))
    return { ofRows, ofAmounts: ofRows };
  const [values, counts, prices, weights] = [
    amounts,
    ...(['quantities', 'price', 'weights'] as const).map((kind) => ranked(columns, kind).at(0)),
  ].map(numbersOf);
  // Values in proportion to their weights are in one currency.
  const sizes = values
    .map((value, row) => value / weights[row])
    .filter((size, row) => size > 0 && size < Infinity && Math.abs(weights[row]) >= 0.25);
  const isInOne =
    sizes.length > 1 && Math.max(...sizes) < 1.05 * Math.min(...sizes)
      ? { currency: undefined }
      : undefined;
  const costs = numbersOf(ranked(columns, 'cost').find(({ heading }) => !currencyIn(heading)));
  const [byPrice, byCost] = [prices, costs].map((each, k) =>
    convertedTo(
      ofRows,
      values.map((value, row) => Math.abs(value / (counts[row] * each[row]))),
      k === 0 ? CONVERTED.byPrice : CONVERTED.byCost,
    ),
  );
  // A cost for the whole holding gives no currency a ratio near one.
  const home =
    byPrice ?? isInOne ?? (byPrice === undefined && byCost?.currency ? byCost : undefined);
  return {
    ofRows,
    ofAmounts: home ? ofRows.map(() => home.currency) : ofRows,
    // A list of names, values and currencies alone can hardly mean anything else.
    isUnsure: !home && byPrice === undefined && counts.some(Boolean),
  };
}
