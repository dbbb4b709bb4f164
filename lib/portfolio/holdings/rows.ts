// What a row of holdings is: an asset, cash, a total, or something that prices alone cannot value.
import { isCommonCurrency } from '../../io/cells/currencies.js';
import { wordsOf } from '../../io/cells/names.js';
import { isMissing } from '../../io/cells/numbers.js';
import { ranked, type Column } from './columns.js';

const TOTAL =
  /^((grand|sub|account|portfolio|positions?|net|overall|fund) ?)?totals?\b|^(sum|summe|gesamt|gesamtsumme|totaal|totale|totalt|合計|合计|총계)( |$)|\btotals?$/;
const CASH_WORDS =
  'cash|kas|kasse|bargeld|liquiditat|liquidites?|especes|efectivo|contanti|現金|现金';
const CASH = new RegExp(
  `^((\\p{L}{3}|net|total|core|available|uninvested|settled|free) )?(${CASH_WORDS})(?! (america|converters|store))( |$)|money market|^pending activity|\\bsweep\\b|^(us|u s) dollars?$`,
  'u',
);
const CLASS =
  /\b(type|class|category|kind|sector|instrument|put call|putcall|right|art|typ|soort)\b/;
const OPTION =
  /^((equity|index|stock|equity and index) )?(options?|opt|fop|puts?|calls?|warrants?|optionsschein)( (put|call))?$/;
/** AAPL 240119C00150000, and "AAPL 01/19/2024 150.00 C" or "AAPL Jan 19 2024 150 Call". */
const OPTION_NAME =
  /\d{6} ?[CP]\d|\d[/ ]?(\d\d|[A-Z]{3})[/ ]?\d{2,4} +\$?[\d.]+ ?[CP]$|\d.* (CALL|PUT)S?\b(?!.*\b(ETF|FUND)\b)|^(CALL|PUT)\b.*\d/i;
const FUTURE = /^(futures?|fut|swaps?|forwards?)$/;
const BOND =
  /^((corporate|government|govt|municipal|treasury|convertible) )?(bonds?|notes?|bills?|anleihen?|obligations?|obligaties?)$/;
const OF_BONDS = /\b(coupon|maturity|kupon|falligkeit)\b/;
const OF_OPTIONS = /\b(strike|put call|putcall)\b/;
const SIDE = /\b(side|direction|long short|l s|b s|buy sell)\b/;
const SHORT = /^(short|sell|sold)$/i;

export type Nature = 'asset' | 'cash' | 'total' | 'lot' | 'option' | 'bond' | 'future';

/** Gives the reader of each row's nature and name. */
export function rowReader(
  columns: Column[],
  names: Column,
): (row: number) => { nature: Nature; name: string; label: string } {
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
      !has(column, /^margin$/i) &&
      has(column, /^(?!cash$)./i),
  );
  const detail = texts.find((column) => has(column, /^summary$/i) && has(column, /^lots?$/i));
  const filledUnder = (pattern: RegExp, row: number): boolean =>
    columns.some(
      ({ words, cells }) =>
        pattern.test(words) && !isMissing(cells[row]) && !/^0[.,]?0*%?$/.test(cells[row]),
    );
  const isUnitPrice = (row: number): boolean =>
    ranked(columns, 'price').every(
      ({ cells }) => isMissing(cells[row]) || /^\D*1([.,]0*)?$/.test(cells[row]),
    );
  return (row) => {
    const written = labels
      .map(({ cells }) => cells[row])
      .filter((cell) => !isMissing(cell) || /^(na|nan)$/i.test(cell));
    const [name = '', ...rest] = written;
    const [own, kinds] = [wordsOf(name), classes.map(({ cells }) => wordsOf(cells[row]))];
    const isClass = (pattern: RegExp): boolean => kinds.some((kind) => pattern.test(kind));
    const natureOf = (): Nature => {
      if (detail && /^lots?$/i.test(detail.cells[row])) return 'lot';
      const saysCash = written.some((cell) => CASH.test(wordsOf(cell)));
      const isTotal =
        name === ''
          ? texts.some(({ cells }) => TOTAL.test(wordsOf(cells[row])))
          : TOTAL.test(own) &&
            isUnitPrice(row) &&
            !/^total (return|stock|bond|market|world|intl|international|s ?[ae]\b)/.test(own);
      if (isTotal && !saysCash) return 'total';
      if (
        isClass(OPTION) ||
        filledUnder(OF_OPTIONS, row) ||
        written.some((cell) => OPTION_NAME.test(cell))
      )
        return 'option';
      // A company may have the ticker CASH, and a fund the word in its name.
      if (
        (saysCash && isUnitPrice(row)) ||
        isClass(/^(cash|money market)\b/) ||
        (isCommonCurrency(name) && (rest.length === 0 || isUnitPrice(row)))
      )
        return 'cash';
      if (isClass(FUTURE)) return 'future';
      const isFund = written.some((cell) => /\b(etf|fund|ucits|index)\b/i.test(cell));
      return filledUnder(OF_BONDS, row) || (isClass(BOND) && !isFund) ? 'bond' : 'asset';
    };
    return { nature: natureOf(), name, label: written.join(' ') };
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
