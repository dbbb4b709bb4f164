// What a column's name says of it, in the languages that vendors export.
import { plainLetters } from './months.js';

/** A name in two languages, such as 收盘Close, has no space between them. */
const BETWEEN_SCRIPTS = /(?<=\p{Lo})(?=[a-z])|(?<=[a-z])(?=\p{Lo})/giu;

/** "Adj. Close*" and "adjClose" both become "adj close". */
export function wordsOf(name: string): string {
  const spaced = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(BETWEEN_SCRIPTS, ' ')
    .replace(/%/g, ' pct ');
  return plainLetters(spaced)
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

const alternatives = (words: string): string =>
  words.trim().split(/\s+/).map(plainLetters).join('|').replaceAll('_', ' ');
export const anyOf = (words: string): RegExp => new RegExp(`(^| )(${alternatives(words)})( |$)`);

export const DATE =
  anyOf(`date dates datum data fecha datetime timestamp time ts epoch unix day month monat mois mes tag dt t period
  tradedate caldt dia zeit tarih дата 日期 日付 年月日 交易日期 일자 날짜 trddt dlycaldt datadate`);
export const ID =
  anyOf(`ticker tic symbol permno permco gvkey cusip isin sedol ric stkcd secid id code
 股票代码 证券代码 代码 コード 銘柄コード 종목코드 тикер sembol`);
export const CURRENCY_NAME = anyOf(
  'currency ccy cur curr crncy curcdd wahrung devise valuta moneda moeda divisa 通貨 币种',
);
export const COMPANY = anyOf(
  'group brothers bros plc inc corp corporation ltd holdings company co',
);
export const CRSP_PRICE = /^(dly|alt)?prc$/;
export const RETURN = anyOf(
  'return returns ret logret logreturn rendite retorno rendement rendimento dlyret dretwd getiri доходность',
);
export const VOLUME = anyOf(
  'volume vol volumen wolumen umsatz turnover hacim объем 成交量 出来高 거래량',
);
const HIGH_WORDS = `high highest max maximum hoch hochst tageshoch maxima maximo massimo haut hoog najwyzszy
  askhi adjhigh highprice 最高 最高价 最高價 高値 고가 макс максимум максимальная yuksek hiprc dlyhigh`;
const LOW_WORDS = `low lowest min minimum tief tiefst tagestief minima minimo bas laag najnizszy
  bidlo adjlow lowprice 最低 最低价 最低價 安値 저가 мин минимум минимальная dusuk loprc dlylow`;
export const HIGH = anyOf(HIGH_WORDS);
export const LOW = anyOf(LOW_WORDS);
/** Beside "high" or "low", these mean a longer period, a limit or a time. */
export const NOT_THE_DAY = anyOf('52 52w 52wk week weeks wk year yr ytd month all limit time date');
export const NO_CLOSE = anyOf(`open opening eroffnung ${HIGH_WORDS} ${LOW_WORDS}`);
const CLOSE =
  anyOf(`close closing closeprice closingprice schluss schlusskurs zamkniecie fechamento cierre cloture chiusura slot slotkoers
  закрытие закрытия kapanis kapanış clsprc 收盘 收盘价 收盤價 終値 종가`);
const LAST = anyOf(
  'last zuletzt letzter ostatnio ultimo dernier laatste senaste terakhir şimdi lần_cuối',
);
const SETTLEMENT = anyOf('settle settlement');
const ADJUSTED = anyOf(
  'adj adjusted ajustado ajuste aggiustata ber bereinigt bereinigter 調整後 調整値 調整済み 수정 复权 düzeltilmiş скорр',
);
const JOINED_ADJUSTED = anyOf(
  'adjclose adjustedclose closeadj adjprice adjprcwd 調整後終値 終値調整値 調整済み終値 調整終値 修正後終値 수정종가 复权收盘价 复权价 前复权 后复权',
);
const PRICE_WORDS =
  'price prc dlyprc fiyat kurs preco precio prix prezzo cours koers nav value цена';
const PRICE = anyOf(PRICE_WORDS);
/** "T. Rowe Price" is a company, so the word has to lead. */
const JUST_PRICE = new RegExp(
  `^((share|stock|spot|mid|unit|obs) )?(${alternatives(PRICE_WORDS)})( |$)`,
);
/** Beside "close" or "price", these mean some other figure. */
const OTHER =
  anyOf(`open opening high low bid ask prev previous pre prior 1d yest yesterday vortag vorige veille anterior time date change chg pct return returns ret
  volume vol qty quantity traded factor ratio avg average ma sma ema eroffnung hoch tief`);
const UNADJUSTED = anyOf('non_adjusted not_adjusted un_adjusted unadjusted unadj raw');

export function isColumnWord(words: string): boolean {
  return [DATE, CLOSE, LAST, PRICE, OTHER].some((pattern) => pattern.test(words));
}

export function isAdjusted(words: string): boolean {
  // Some lists explain the plain close as "adjusted for splits".
  const name = words.replace(/ adjusted for .*/, '');
  const isPrice = CLOSE.test(name) || PRICE.test(name) || /(^| )adjusted$/.test(name);
  return JOINED_ADJUSTED.test(name) || (ADJUSTED.test(name) && isPrice);
}

const PRICE_NAMES: ((words: string) => boolean)[] = [
  (words) => isAdjusted(words) && !UNADJUSTED.test(words),
  (words) => CLOSE.test(words) && !UNADJUSTED.test(words),
  ...[CLOSE, LAST, SETTLEMENT, JUST_PRICE].map((pattern) => (words: string) => pattern.test(words)),
];

/** What to look for, the most wanted first. */
export const PREFERENCES: { kind: 'prices' | 'returns'; matches: (words: string) => boolean }[] = [
  ...PRICE_NAMES.map((test) => ({
    kind: 'prices' as const,
    matches: (words: string) => !OTHER.test(words) && test(words),
  })),
  { kind: 'returns', matches: (words) => RETURN.test(words) },
];

export function namesPrices(words: string): boolean {
  return (
    (!OTHER.test(words) &&
      [CLOSE, LAST, JOINED_ADJUSTED, SETTLEMENT].some((pattern) => pattern.test(words))) ||
    /^(price|prc|dlyprc|kurs)$/.test(words)
  );
}

/** What is left of a name without the words for a kind of price: its ticker, if it has one. */
export function ownerOf(words: string): string {
  const kinds = [
    HIGH,
    LOW,
    CLOSE,
    LAST,
    SETTLEMENT,
    PRICE,
    RETURN,
    ADJUSTED,
    JOINED_ADJUSTED,
    /^(\d|[hlc])$/,
  ];
  return words
    .split(' ')
    .filter((word) => !kinds.some((pattern) => pattern.test(word)))
    .join(' ');
}
