// What a row of holdings is: an asset, cash, a total, or something that prices alone cannot value.
import { isCommonCurrency } from '../../io/cells/currencies.js';
import { wordsOf } from '../../io/cells/names.js';
import { isMissing } from '../../io/cells/numbers.js';
import { ranked, type Column } from './columns.js';
import { FACE } from './headings.js';

const TOTAL =
  /^((grand|sub|account|portfolio|positions?|net|overall|fund) ?)?totals?\b|^(sum|summe|gesamt|gesamtsumme|totaal|totale|totalt|合計|合计|총계)( |$)|(\btotals?|合計)$/;
const NO_TOTAL = /\btotal (return|stock|bond|market|world|intl|international|s ?[ae]\b)/;
const CASH_CLASS = /^(cash|money market|geldmarkt)\b(?!.*deriv)/;
const CASH_WORDS =
  'cash|kas|kasse|bargeld|liquiditat|liquidites?|especes|efectivo|contanti|現金|现金';
const CASH = new RegExp(
  `^((\\p{L}{3}|net|total|core|available|uninvested|settled|free) )?(${CASH_WORDS})(?! (america|converters|store))( |$)|money market|^pending activity|\\bsweep\\b|^(us|u s) dollars?$`,
  'u',
);
const CLASS =
  /\b(type|class|category|kind|sector|sektor|anlageklasse|instrument|put call|putcall|right|art|typ|soort)\b/;
const OPTION =
  /^((equity|index|stock|equity and index) )?(options?|opt|fop|puts?|calls?|warrants?|optionsschein)( (put|call))?$/;
/** AAPL 240119C00150000, and "AAPL 01/19/2024 150.00 C" or "AAPL Jan 19 2024 150 Call". */
const OPTION_NAME =
  /\d{6} ?[CP]\d|\d[/ ]?(\d\d|[A-Z]{3})[/ ]?\d{2,4} +\$?[\d.]+ ?[CP]$|\d.* (CALL|PUT)S?\b(?!.*\b(ETF|FUND)\b)|^(CALL|PUT)\b.*\d/i;
const FUTURE = /^(futures?|fut|swaps?|forwards?|cfds?)$/;
const BOND =
  /^((corporate|government|govt|municipal|treasury|convertible) )?(bonds?|notes?|bills?|anleihen?|obligations?|obligaties?|prn)$/;
/** A coupon and a year, as in "Treasury 0.125% 31/01/2028". */
const BOND_NAME = /\d% .*\b20\d\d\b/;
const OF_BONDS = /\b(coupon|maturity|kupon|falligkeit)\b/;
const OF_OPTIONS = /\b(strike|put call|putcall)\b/;
const SIDE = /\b(side|direction|long short|l s|b s|buy sell)\b/;
const SHORT = /^(short|sell|sold|withdrawal)$/i;

export type Nature = 'asset' | 'cash' | 'total' | 'lot' | 'option' | 'bond' | 'future';

export interface RowReading {
  nature: Nature;
  name: string;
  /** All of its names. */
  label: string;
  /** A company can be called Total too, so its figures must decide. */
  saysTotal: boolean;
}

export function rowReader(columns: Column[], names: Column): (row: number) => RowReading {
  const labels = [
    names,
    ...ranked(columns, 'name')
      .filter((column) => column !== names)
      .reverse(),
  ];
  const texts = columns.filter(({ hasNumbers }) => !hasNumbers);
  const has = ({ cells }: Column, pattern: RegExp): boolean =>
    cells.some((cell) => pattern.test(cell));
  // "Cash" is also a kind of account, beside "Margin", or on every row.
  const classes = texts.filter(
    (column) =>
      column !== names &&
      CLASS.test(column.words) &&
      !has(column, /^(margin|short)$/i) &&
      has(column, /^(?!cash$)./i),
  );
  const detail = texts.find((column) => has(column, /^summary$/i) && has(column, /^lots?$/i));
  const [prices, counts, values] = (['price', 'quantities', 'money'] as const).map((kind) =>
    ranked(columns, kind),
  );
  const filledUnder = (pattern: RegExp, row: number): boolean =>
    columns.some(
      ({ words, cells }) =>
        pattern.test(words) && !isMissing(cells[row]) && !/^0[.,]?0*%?$/.test(cells[row]),
    );
  const hasNoPrice = (row: number): boolean =>
    prices.every(({ cells }) => isMissing(cells[row]) || /^\D*1([.,]0*)?$/.test(cells[row]));
  const digitsOf = (own: Column[], row: number): string | undefined =>
    own
      .at(0)
      ?.cells[row].replace(/[.,](0{1,2}|0{4,})$/, '')
      .replace(/\D/g, '') || undefined;
  // A money-market fund's units are worth exactly one.
  const isAtPar = (row: number): boolean =>
    hasNoPrice(row) &&
    (digitsOf(counts, row) ?? 'none') === digitsOf(values, row) &&
    !FACE.test(counts[0].words);
  return (row) => {
    const written = labels
      .map(({ cells }) => cells[row])
      .filter((cell) => !isMissing(cell) || /^(na|nan)$/i.test(cell));
    const [name = '', ...rest] = written;
    const kinds = classes.map(({ cells }) => wordsOf(cells[row]));
    const isClass = (pattern: RegExp): boolean => kinds.some((kind) => pattern.test(kind));
    const saysCash = written.some((cell) => CASH.test(wordsOf(cell)));
    const saysTotal =
      !saysCash &&
      texts.some(
        ({ cells }) => TOTAL.test(wordsOf(cells[row])) && !NO_TOTAL.test(wordsOf(cells[row])),
      );
    const natureOf = (): Nature => {
      if (detail && /^lots?$/i.test(detail.cells[row])) return 'lot';
      const isUnnamed = isMissing(names.cells[row]) || TOTAL.test(wordsOf(name));
      if (saysTotal && isUnnamed && hasNoPrice(row)) return 'total';
      if (
        isClass(OPTION) ||
        filledUnder(OF_OPTIONS, row) ||
        written.some((cell) => OPTION_NAME.test(cell))
      )
        return 'option';
      if (isClass(FUTURE)) return 'future';
      // A company may have the ticker CASH, and a fund the word in its name.
      const isCurrency =
        isCommonCurrency(name) && (rest.length === 0 || saysCash || hasNoPrice(row));
      if ((saysCash && hasNoPrice(row)) || isCurrency || isClass(CASH_CLASS)) return 'cash';
      const isFund = written.some((cell) => /\b(etf|fund|ucits|index)\b/i.test(cell));
      const saysBond = isClass(BOND) || written.some((cell) => BOND_NAME.test(cell));
      if (filledUnder(OF_BONDS, row) || (saysBond && !isFund)) return 'bond';
      return isAtPar(row) ? 'cash' : 'asset';
    };
    return { nature: natureOf(), name, label: written.join(' '), saysTotal };
  };
}

/** Whether another column says that a position is short. */
export const isShort = (columns: readonly Column[], row: number): boolean =>
  columns.some(({ kind, words, cells }) =>
    kind === 'quantities' || kind === 'position'
      ? /^[-(−].*[1-9]/.test(cells[row])
      : kind === 'other' &&
        !/term|period|rating/.test(words) &&
        (SHORT.test(cells[row]) || (SIDE.test(words) && /^(s|-1$)/i.test(cells[row]))),
  );
