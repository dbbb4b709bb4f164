// Currencies as files and people write them.

/** The commonly traded ones. Codes that are also well-known tickers, such as COP and AMD, are not here. */
const COMMON = new Set(
  'USD EUR GBP JPY CHF CAD AUD NZD CNY CNH HKD SGD INR BRL MXN ZAR SEK NOK DKK PLN CZK HUF TRY KRW TWD ILS THB IDR MYR RUB SAR AED'.split(
    ' ',
  ),
);
const SIGNS = new Map(
  Object.entries({
    '€': 'EUR',
    '\u0080': 'EUR',
    E: 'EUR',
    '£': 'GBP',
    US$: 'USD',
    U$: 'USD',
    HK$: 'HKD',
    C$: 'CAD',
    CA$: 'CAD',
    A$: 'AUD',
    AU$: 'AUD',
    R$: 'BRL',
    円: 'JPY',
    '₹': 'INR',
    GBX: 'GBp',
    p: 'GBp',
    ZAC: 'ZAc',
  }),
);
/** Some markets quote in hundredths. */
const HUNDREDTHS = new Map(Object.entries({ GBp: 'GBP', ZAc: 'ZAR', ILA: 'ILS' }));

export const isCommonCurrency = (code: string): boolean => COMMON.has(code);

/** Its ISO code, or GBp for pence. A sign that several currencies share, such as $, stays as it is. */
export const currencyCode = (written: string): string =>
  SIGNS.get(written) ??
  (HUNDREDTHS.has(written) || !/^[a-z]{3}$/i.test(written)
    ? written
    : (SIGNS.get(written.toUpperCase()) ?? written.toUpperCase()));

export const isCurrencyCode = (code: string): boolean =>
  /^[A-Z]{3}$/.test(code) || HUNDREDTHS.has(code);

/** The currency that rates are given for, and how much of it one unit is. */
export function majorUnit(code: string): { currency: string; size: number } {
  const currency = HUNDREDTHS.get(code);
  return currency ? { currency, size: 0.01 } : { currency: code, size: 1 };
}

/** The currency that a heading or a name mentions, such as "Value (EUR)" or "USD cash". */
export function currencyIn(text: string): string | undefined {
  const code = text.match(/(?<![A-Za-z])[A-Z]{2}[A-Za-z](?![A-Za-z])|[€£]/g)?.map(currencyCode);
  return code?.find((each) => COMMON.has(each) || HUNDREDTHS.has(each));
}
