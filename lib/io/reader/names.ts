// What a column's name says of it, in the languages that vendors export.
import { plainLetters } from './months.js';

/** "Adj. Close*" and "adjClose" both become "adj close". */
export function wordsOf(name: string): string {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/%/g, ' pct ');
  return plainLetters(spaced)
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

const anyOf = (words: string): RegExp =>
  new RegExp(`(^| )(${words.trim().split(/\s+/).map(plainLetters).join('|')})( |$)`);

export const DATE = anyOf(
  'date dates datum data fecha datetime timestamp time ts epoch unix day tag dt t period tradedate caldt dia zeit tarih дата 日期 日付',
);
export const RETURN = anyOf(
  'return returns ret logret logreturn rendite retorno rendement rendimento',
);
const CLOSE =
  anyOf(`close closing last settle settlement schluss schlusskurs zuletzt letzter zamkniecie ostatnio ultimo fechamento cierre
  cloture dernier chiusura slot slotkoers закрытие 收盘 收盘价 終値 종가`);
const ADJUSTED = anyOf('adj adjusted ajustado ajuste bereinigt bereinigter');
const JOINED_ADJUSTED = anyOf('adjclose adjustedclose closeadj adjprice');
const PRICE = anyOf('price prc kurs preco precio prix prezzo cours koers nav цена');
/** Beside "close" or "price", these mean some other figure. */
const OTHER =
  anyOf(`open high low bid ask prev previous pre prior vortag time date change chg pct return returns ret volume vol qty quantity
  factor ratio avg average ma sma ema eroffnung hoch tief`);
export const VOLUME = anyOf('volume vol volumen wolumen umsatz turnover');

const isLevel = (words: string): boolean => !OTHER.test(words);

/** What to look for, the most wanted first. */
export const PREFERENCES: { kind: 'prices' | 'returns'; matches: (words: string) => boolean }[] = [
  {
    kind: 'prices',
    matches: (words) =>
      isLevel(words) &&
      (JOINED_ADJUSTED.test(words) ||
        (ADJUSTED.test(words) &&
          (CLOSE.test(words) || PRICE.test(words) || /(^| )adjusted$/.test(words)))),
  },
  { kind: 'prices', matches: (words) => isLevel(words) && (CLOSE.test(words) || words === 'c') },
  { kind: 'prices', matches: (words) => isLevel(words) && PRICE.test(words) },
  { kind: 'returns', matches: (words) => RETURN.test(words) },
];
