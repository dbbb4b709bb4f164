// Has the service read the user's files.
import { MARKET, upload } from './client.js';
import { fileIn } from './dom.js';
import { state, type Book, type Market } from './state.js';

const USUAL_BOOK = 1e6;

export async function readPrices(prices: File): Promise<Market> {
  const form = new FormData();
  form.set('prices', prices);
  const rates = fileIn('rates');
  if (rates) form.set('rates', rates);
  const market = await upload<Market>('PUT', MARKET, 'prices', form, { temporary: 'true' });
  const { units, currency } = state.options.prices;
  const isOne =
    market.assets.length + market.cash.length === 1 && !fileIn('holdings') && !units && !currency;
  const series = isOne
    ? await upload<{ notes: string[] }>('POST', 'read/series', 'prices', prices)
    : undefined;
  state.series = series && { ...series, model: 'auto' };
  state.notes.prices = (series ?? market).notes.slice(0, 1);
  return market;
}

export async function readHoldings({ assets, cash }: Market): Promise<Book> {
  const file = fileIn('holdings');
  const all = [...assets, ...cash];
  const book: Book = file
    ? await upload<Book>('POST', 'read/book', 'holdings', file, { unknown: state.unknown })
    : {
        positions: Object.fromEntries(
          all.map((asset) => [asset, Math.round(USUAL_BOOK / all.length)]),
        ),
        notes: ['Without holdings, the book is a million in equal parts. Change it below.'],
      };
  state.notes.holdings = state.series ? [] : (book.notes ?? []);
  return book;
}
