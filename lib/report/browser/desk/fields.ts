// The fields of the book, and the request that they make.
import { MARKET } from './client.js';
import { byId, made } from './dom.js';
import { state, type AmountKind, type Amounts, type Book, type Market } from './state.js';

const HEADINGS: Record<AmountKind, string> = {
  positions: 'Positions, in money',
  quantities: 'Positions, as quantities',
  weights: 'Positions, as weights',
};
/** Paths times days times assets that the service keeps, so that the next book is quick. */
const KEPT_VALUES = 3.2e7;
/** A backtest leaves at least this many days for its first fit, or half of a short history. */
const FITTED_DAYS = 450;
const PATHS = { fewest: 15_000, most: 100_000 };

/** A choice stays if the new prices still have that asset. */
export function offerAssets({ assets, cash }: Market): void {
  for (const [id, none] of Object.entries({ stressed: 'No stress', other: 'Another asset' })) {
    const chosen = byId(id).value;
    byId(id).replaceChildren(
      new Option(none, ''),
      ...[...assets, ...cash].map((asset) => new Option(asset, asset, false, asset === chosen)),
    );
  }
  for (const field of document.querySelectorAll<HTMLElement>('.many'))
    field.hidden = !!state.series;
}

/** What is typed changes the book in place. */
export function showBook(book: Book, onChange: () => void): void {
  const kind = (Object.keys(HEADINGS) as AmountKind[]).find((each) => book[each]) ?? 'positions';
  // An asset may be called __proto__.
  const amounts = (book[kind] = Object.assign(Object.create(null) as Amounts, book[kind]));
  const currencies = new Map(Object.entries(book.positions ? (book.currencies ?? {}) : {}));
  const showPosition = (asset: string): HTMLInputElement => {
    const input = made('input', { type: 'number', step: 'any', value: String(amounts[asset]) });
    input.oninput = () => {
      amounts[asset] = Number(input.value);
      onChange();
    };
    const label = currencies.has(asset) ? `${asset}, in ${currencies.get(asset)}` : asset;
    byId('positions').append(made('label', {}, label, input));
    return input;
  };
  byId('amounts').textContent = `${HEADINGS[kind]} (negative if short)`;
  byId('positions').replaceChildren();
  for (const asset of Object.keys(amounts)) showPosition(asset);
  byId('add').onclick = () => {
    const asset = byId('other').value;
    byId('other').value = '';
    if (asset === '' || asset in amounts) return;
    amounts[asset] = 0;
    showPosition(asset).select();
  };
  byId('sized').hidden = kind !== 'weights';
}

/** What is wrong with the first field that cannot be used. */
export function complaint(): string | undefined {
  const bad = document.querySelector<HTMLInputElement>('#book :not([hidden]) > input:invalid');
  return bad ? `${bad.labels?.[0].textContent ?? ''}: ${bad.validationMessage}` : undefined;
}

/** The path and the body of the request for the figures that the page's fields ask for. */
export function question(
  isBacktest: boolean,
  { assets, days, units }: Market,
  book: Book,
): [string, object] {
  const { series, unknown } = state;
  const [horizon, level, capital] = ['horizon', 'level', 'capital'].map((id) =>
    Number(byId(id).value),
  );
  const shared = { horizon, levels: [...new Set([level, level === 0.05 ? 0.01 : 0.05])] };
  const tested = Math.min(1000, Math.max(days - FITTED_DAYS, Math.floor(days / 2)));
  const holdout = { holdout: tested, refitEvery: 250 };
  if (series) {
    const [position] = Object.values(book.positions ?? {});
    const side = position < 0 ? 'short' : 'long';
    return isBacktest
      ? ['backtest', { ...series, options: { ...shared, ...holdout, side } }]
      : ['forecast', { ...series, options: { ...shared, side, position: Math.abs(position) } }];
  }
  const valuing = { ...shared, unknown, ...(capital > 0 && !byId('sized').hidden && { capital }) };
  if (isBacktest)
    return [`${MARKET}/backtest`, { ...valuing, ...holdout, books: { 'the book': book } }];
  const [stressed, change] = [byId('stressed').value, Number(byId('move').value) / 100];
  const move =
    units === 'points' ? 100 * change : (units === 'decimal' ? 1 : 100) * Math.log1p(change);
  const paths = Math.round(
    Math.min(PATHS.most, Math.max(PATHS.fewest, KEPT_VALUES / horizon / assets.length)),
  );
  return [
    `${MARKET}/forecast`,
    {
      ...valuing,
      positions: book,
      paths,
      given: stressed ? { [stressed]: Number(move.toPrecision(5)) } : {},
    },
  ];
}
