// What the holdings say of each asset's currency and price, held against the panel.
import { isCurrencyCode, majorUnit } from '../../io/cells/currencies.js';
import { someOf } from '../../plural.js';
import { warning, type Warning } from '../../warnings.js';
import { entryOf, type Panel } from '../panel/panel.js';
import type { Listing } from './book.js';

type Quotes = Pick<Panel, 'currency' | 'currencies' | 'lastPrices'>;

/** The currency that an exchange quotes in, by the ending that vendors give its tickers. */
const EXCHANGES = new Map(
  Object.entries({
    GBp: 'L',
    EUR: 'DE PA AS MI MC BR HE VI LS',
    CHF: 'SW',
    JPY: 'T',
    HKD: 'HK',
    CAD: 'TO',
    AUD: 'AX',
    INR: 'NS BO',
    SEK: 'ST',
    NOK: 'OL',
    DKK: 'CO',
    KRW: 'KS',
    CNY: 'SS SZ',
    BRL: 'SA',
    ZAc: 'JO',
  }).flatMap(([code, endings]) => endings.split(' ').map((ending) => [ending, code] as const)),
);
/** Few shares cost more pounds than this, and few cost fewer pence. */
const LIKE_PENCE = 30;
/** Holdings may be some weeks older than the prices. A split is at least 2-for-1 as a rule. */
const FAR_APART = 1.8;

const exchangeOf = (asset: string): string | undefined =>
  EXCHANGES.get(/\.(\w+)$/.exec(asset)?.[1] ?? '');
const majorOf = (code = ''): string => majorUnit(code).currency;

/** The last price as the file of prices had it. */
function quoteOf({ currency, currencies = {}, lastPrices = {} }: Quotes, asset: string): number {
  const { currency: own, size } = majorUnit(entryOf(currencies, asset) ?? '');
  const rate = own && own !== currency ? entryOf(lastPrices, own) : 1;
  return (entryOf(lastPrices, asset) ?? NaN) / (size * (rate ?? NaN));
}

/** A name only hints at a currency, so it counts where a wrong one would change a position's value. */
function listedCurrency(
  quotes: Quotes,
  asset: string,
  { currency }: Listing,
  isCounted: boolean,
): string | undefined {
  const stated = currency && isCurrencyCode(currency) ? currency : undefined;
  const usual = isCounted ? exchangeOf(asset) : undefined;
  if (!usual || (stated && majorOf(stated) !== majorOf(usual))) return stated;
  // A broker says GBP of prices in pence.
  return quoteOf(quotes, asset) > LIKE_PENCE ? usual : (stated ?? majorOf(usual));
}

/** As the currencies option takes it. */
const asOption = ({ asset, code }: { asset: string; code: string }): string =>
  `${exchangeOf(asset) === code ? asset.replace(/.*(?=\.)/s, '*') : asset}=${code}`;

function currencyWarning(
  quotes: Quotes,
  listings: [string, Listing][],
  isCounted: boolean,
): Warning[] {
  const { currency: home, currencies = {} } = quotes;
  const listed = listings.flatMap(([asset, listing]) => {
    const code = listedCurrency(quotes, asset, listing, isCounted);
    return code ? { asset, code } : [];
  });
  const isMixed =
    new Set(listed.map(({ code }) => majorOf(code))).size > 1 ||
    (listed.length < listings.length && listed.some(({ asset }) => isCounted && exchangeOf(asset)));
  const missed = listed.filter(({ asset, code }) => {
    const taken = entryOf(currencies, asset) ?? home;
    if (isCounted && majorUnit(code).size < 1 && (!taken || taken === majorOf(code))) return true;
    // Beside prices that were converted, a column of currencies may be the account's.
    return home ? taken === home && majorOf(code) !== home : isMixed;
  });
  if (missed.length === 0) return [];
  const effect = isCounted
    ? 'the positions have wrong values'
    : "the exchange rates' risk is left out";
  const pence = missed.some(({ code }) => code === 'GBp') ? ' (GBp is pence)' : '';
  const message = `These seem to be quoted in another currency than their prices were read in: ${someOf([...new Set(missed.map(asOption))])}${pence}. If so, ${effect}. Give those currencies (--currencies), the one to convert to (--currency), and any rates (--rates).`;
  return [warning('QUOTES_DIFFER', message)];
}

function priceWarning(quotes: Quotes, listings: [string, Listing][]): Warning[] {
  const apart = listings.flatMap(([asset, { price = NaN }]) => {
    const quote = quoteOf(quotes, asset);
    const { size } = majorUnit(entryOf(quotes.currencies ?? null, asset) ?? '');
    const isFar = [quote, size * quote, entryOf(quotes.lastPrices ?? null, asset) ?? NaN].every(
      (reading) => Math.abs(Math.log(reading / price)) > Math.log(FAR_APART),
    );
    return isFar ? `${asset} at ${price}, against ${Number(quote.toPrecision(6))}` : [];
  });
  const message = `The holdings have other prices than the panel's last, at which they are valued: ${someOf(apart)}. Check for pence, a split, or files of different dates.`;
  return apart.length > 0 ? [warning('QUOTES_DIFFER', message)] : [];
}

/** `listings` has an entry for each asset that is held. */
export const listingWarnings = (
  quotes: Quotes,
  listings: [string, Listing][],
  isCounted: boolean,
): Warning[] => [
  ...currencyWarning(quotes, listings, isCounted),
  ...(isCounted ? priceWarning(quotes, listings) : []),
];
