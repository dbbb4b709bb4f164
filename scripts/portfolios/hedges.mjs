// Hedges, and books across time zones: the pinball loss of their 2.5% VaR, beside another release's.
import { showWithMeans, walk } from './scores.mjs';

const MARKETS = ['spx', 'nikkei', 'ftse', 'dax'];

/** Each hedge is sized to cancel. A set is tested on any panel that has its assets.
 * @type {Record<string, (assets: string[]) => Record<string, number>[]>} */
export const SETS = {
  Hedges: () =>
    /** @type {Record<string, number>[]} */ ([
      { TQQQ: 1, QQQ: -3 },
      { TQQQ: -1, QQQ: 3 },
      { SQQQ: 1, QQQ: 3 },
      { QLD: 1, QQQ: -2 },
      { SOXL: 1, SOXX: -3 },
      { TQQQ: -1, SQQQ: -1 },
      { SMH: 1, SOXX: -1 },
    ]),
  'Time zones': (assets) => [
    Object.fromEntries(assets.map((asset) => [asset, 1])),
    { spx: 1, nikkei: 1, ftse: 1 },
    { nikkei: 1 },
    { nikkei: 1, dax: 1 },
    ...MARKETS.slice(1).map((market) => ({ spx: 1, [market]: -1 })),
  ],
};

/** @type {(book: Record<string, number>) => string} */
const nameOf = (book) =>
  Object.keys(book).length > 3
    ? 'all'
    : Object.entries(book)
        .map(([asset, size]) => `${size} ${asset}`)
        .join(', ');

/** @type {(panels: Record<string, import('volgrid/portfolio').Panel>, other: Parameters<typeof walk>[3], commit: string) => Promise<void>} */
export async function hedges(panels, other, commit) {
  for (const [title, booksOf] of Object.entries(SETS)) {
    for (const panel of Object.values(panels)) {
      const all = booksOf(panel.assets);
      if (all.flatMap(Object.keys).some((asset) => !panel.assets.includes(asset))) continue;
      const books = Object.fromEntries(all.map((book) => [nameOf(book), book]));
      // An earlier release refuses the fields that it does not know.
      const { assets, dates, returns, ranges, units, compounding } = panel;
      const plain = /** @type {typeof panel} */ ({
        assets,
        dates,
        returns,
        ranges,
        units,
        compounding,
      });
      /** @type {Record<string, number[]>} */
      const rows = {};
      for (const horizon of [1, 10]) {
        const [now, then] = [
          await walk(panel, horizon, books),
          await walk(plain, horizon, books, other),
        ];
        for (const [name, { levels, observations }] of Object.entries(now.books))
          (rows[name] ??= []).push(
            levels[1].quantileLoss / then.books[name].levels[1].quantileLoss,
            (100 * levels[1].violations) / observations,
          );
      }
      showWithMeans(
        `${title}. The pinball loss of the 2.5% VaR, over that of ${commit}`,
        ['one day', 'broken (%)', 'ten days', 'broken (%)'],
        rows,
        [3, 1, 3, 1],
      );
    }
  }
}
