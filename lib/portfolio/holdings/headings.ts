// What a heading says of a column of holdings, in the words of brokers and funds.
import { currencyIn } from '../../io/cells/currencies.js';
import { anyOf, CURRENCY_NAME, DATE, wordsOf } from '../../io/cells/names.js';

export const AMOUNT_KINDS = ['money', 'quantities', 'weights'] as const;
/** What a book's amounts are. Weights are fractions of its value. */
export type AmountKind = (typeof AMOUNT_KINDS)[number];

/** The most wanted first. */
const NAMES = [
  anyOf(
    'ticker tickers tic symbol symbols symbool simbolo symbole sym tradingsymbol epic tidm ric kurzel kortnamn emittententicker slice 銘柄コード 代码 证券代码 종목코드',
  ),
  /^(asset|assets|instrument|security|stock|share|code|codice|codigo|id|コード)$|(asset|security|instrument|stock|asx) (id|code)/,
  anyOf('isin cusip sedol wkn figi identifier'),
  anyOf(
    'name naam nom nombre nome bezeichnung description product produkt producto prodotto produit holding investment company issuer wertpapier libelle titre namn navn handel instrument security asset 銘柄 銘柄名 名称',
  ),
];
/** Beside those, these mean something other than the holding's own name. */
const NOT_ITS_NAME = anyOf(
  'account portfolio fund etf client owner underlying type class category sector currency exchange market country broker field',
);

const VALUE = anyOf(
  'value values val mv marketvalue mktval mktvalue valuation waarde wert kurswert marktwert depotwert valeur valorisation valor valore controvalore varde marknadsvarde verdi markedsverdi 評価額 時価評価額 市值 평가금액',
);
const EXPOSURE = anyOf('notional exposure');
const PRESENT = anyOf('market mkt current cur present fair aktueller actuelle');
export const HOME = anyOf('base home reporting account portfolio fund');
export const LOCAL = anyOf('local lokale lokal locale native trading');
const QUANTITY = anyOf(
  'quantity qty shares share units unit lots contracts sshprnamt prnamt aantal anzahl stuck stuckzahl bestand menge quantite cantidad quantita quantidade antal antall volym 数量 保有数量 保有株数 股数 수량',
);
export const FACE = anyOf('par face nominal nominale principal');
const WEIGHT =
  /weight|allocation|gewicht|poids|peso|\b(pct|percent|percentage|share) (of )?(the )?(total |net )*(assets?|portfolio|account|acct|fund|funds|nav|holdings?|market value)\b|\b(portfolio|holding|net assets|nav) (pct|percent)|^(pct|percent|percentage)$/;
/** A count if there is a price or a cost beside it, and otherwise money. */
const POSITION = /^(net |open |current )?(positions?|pos|holdings?)$/;
const AMOUNT = anyOf('amount size balance betrag montant importe position positions');
const COST = anyOf(
  'cost costs purchase purchased buy gav book invested paid acquisition basis average avg entry open opening einstand einstandswert kaufwert kauf aankoop achat revient compra carico 取得 成本',
);
const PRICE = anyOf('price px ltp last close nav koers kurs cours prix precio prezzo per');
/** Beside any amount, these mean some other figure. */
const OTHER = anyOf(
  'gain gains loss profit pnl p_l pl change chg return income dividend yield previous prev prior yesterday accrued unrealized unrealised realized realised target benchmark active outstanding available margin cap capitalization fee fees tax day daily today class type date',
);

export interface Heading {
  /** Among those of its kind, lower is better. */
  rank: number;
  kind:
    AmountKind | 'name' | 'position' | 'amount' | 'price' | 'cost' | 'currency' | 'date' | 'other';
}

export function readHeading(heading: string): Heading {
  const words = wordsOf(heading);
  const as = (kind: Heading['kind'], rank = 0): Heading => ({ kind, rank });
  if (POSITION.test(words)) return as('position');
  if (COST.test(words) && !DATE.test(words)) return as('cost');
  if (!OTHER.test(words)) {
    if (WEIGHT.test(words)) return as('weights', Number(EXPOSURE.test(words)));
    const isValue = VALUE.test(words) && !FACE.test(words);
    if (/\bpct\b/.test(words)) return as('other');
    if ((isValue || EXPOSURE.test(words)) && !/\bper\b|net asset/.test(words))
      return as(
        'money',
        EXPOSURE.test(words)
          ? 4
          : LOCAL.test(words)
            ? 3
            : HOME.test(words) || currencyIn(heading)
              ? 0
              : PRESENT.test(words)
                ? 1
                : 2,
      );
    if (PRICE.test(words)) return as('price');
    if ((QUANTITY.test(words) && words !== 'share') || FACE.test(words))
      return as('quantities', Number(!QUANTITY.test(words)));
    if (AMOUNT.test(words)) return as('amount');
  }
  if (CURRENCY_NAME.test(words)) return as('currency', Number(words.includes(' ')));
  if (DATE.test(words) || words === 'as of') return as('date');
  const rank = NAMES.findIndex((pattern) => pattern.test(words));
  if (rank < 0) return as('other');
  // A fund's own ticker stands beside those of its holdings, but may be all that a list of funds has.
  return NOT_ITS_NAME.test(words)
    ? /^(fund|etf)\b/.test(words)
      ? as('name', NAMES.length + rank)
      : as('other')
    : as('name', rank);
}

/** What the amounts of a column such as "value (x$1000)" must be multiplied by. */
export const scaleOf = (heading: string): number =>
  /\b(millions?|mn|mm|mio)\b|[$€£] ?m\b/i.test(heading)
    ? 1e6
    : /(?<!\d)(1,?)?000'?s?\b|thousands?|\btsd\b|[$€£] ?k\b/i.test(heading)
      ? 1e3
      : 1;
