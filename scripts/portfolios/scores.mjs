// How portfolio risk is judged: 1,500 common days to start, then a refit every 250 on all the past.
import * as current from 'volgrid/portfolio';
import { mean, sum } from '../../dist/math/statistics.js';
import { show } from '../bench/measure.mjs';
import { fisslerZiegel, REFIT_EVERY, START } from '../forecasts/protocol.mjs';
import { HORIZON, rivalPeriods, STRIDE } from '../forecasts/ten-day-rivals.mjs';

/**
 * @typedef {import('volgrid/portfolio').Panel} Panel
 * @typedef {Record<string, { dccGarch: { logScore: number, fz: number[], broken01: number[] } }>} Reference
 */

const PATHS = 16_384;

/** Four long books and four hedged ones, each of gross size 100, so that gains are in percent.
 * @type {(assets: string[]) => Record<string, Record<string, number>>} */
export function booksOf(assets) {
  const last = assets.length - 1;
  /** @type {Record<string, (k: number) => number>} */
  const rules = {
    equal: () => 1,
    ...Object.fromEntries(
      [0, 1, 2].map((rest) => [
        `third ${rest + 1}`,
        (/** @type {number} */ k) => Number(k % 3 === rest),
      ]),
    ),
    alternate: (k) => (-1) ** k,
    pairs: (k) => (-1) ** Math.floor(k / 2),
    halves: (k) => (k < assets.length / 2 ? 1 : -1),
    ends: (k) => Number(k === 0) - Number(k === last),
  };
  return Object.fromEntries(
    Object.entries(rules).map(([name, rule]) => {
      const gross = sum(assets.map((_, k) => Math.abs(rule(k))));
      return [
        name,
        Object.fromEntries(assets.toSorted().map((asset, k) => [asset, (100 * rule(k)) / gross])),
      ];
    }),
  );
}

/** @type {(panel: Panel, horizon: number, books?: ReturnType<typeof booksOf>, release?: typeof current) => Promise<current.PortfolioBacktest>} */
export const walk = (panel, horizon, books = booksOf(panel.assets), release = current) =>
  release.backtest(panel, {
    books,
    holdout: (panel.dates?.length ?? 0) - START,
    refitEvery: REFIT_EVERY,
    levels: [0.01, 0.025],
    paths: PATHS,
    horizon,
  });

/** The means of the long books and of the hedged. @type {(values: number[]) => number[]} */
const byKind = (values) => [mean(values.slice(0, 4)), mean(values.slice(4))];

/** The percentage of periods that break a level's VaR. @type {(tested: import('volgrid/portfolio').PortfolioBacktest, level: number) => number[]} */
const broken = ({ books }, level) =>
  byKind(
    Object.values(books).map(
      ({ levels, observations }) => (100 * levels[level].violations) / observations,
    ),
  );

/** @type {(title: string, header: string[], rows: Record<string, number[]>, digits: number[]) => void} */
export function showWithMeans(title, header, rows, digits) {
  const means = digits.map((_, k) => mean(Object.values(rows).map((row) => row[k])));
  show(
    title,
    ['', ...header],
    Object.entries({ ...rows, mean: means }).map(([name, row]) => [
      name,
      ...row.map((value, k) => value.toFixed(digits[k])),
    ]),
  );
}

/** @type {(panels: Record<string, Panel>, reference?: Reference) => Promise<void>} */
export async function scores(panels, reference = {}) {
  const isCompared = Object.keys(panels).some((name) => name in reference);
  /** @type {Record<string, number[]>} */
  const rows = {};
  for (const [name, panel] of Object.entries(panels)) {
    if (isCompared && !(name in reference)) continue;
    const tested = await walk(panel, 1);
    const rival = isCompared ? reference[name].dccGarch : { logScore: 0, fz: [] };
    const losses = Object.values(tested.books).map(
      ({ levels }, k) => (levels[1].fzLoss ?? NaN) - (rival.fz[k] ?? 0),
    );
    rows[name] = [
      1000 * (tested.logScore - rival.logScore),
      ...byKind(losses),
      ...broken(tested, 0),
    ];
  }
  showWithMeans(
    `One day. Score: the log density for each asset, times 1,000. FZ: the loss of VaR and ES at 2.5%.${isCompared ? " Both are less DCC-GARCH's." : ''}`,
    ['score', 'FZ, long', 'hedged', '1% VaR broken (%), long', 'hedged'],
    rows,
    [1, 3, 3, 2, 2],
  );
}

/** The FZ loss of GJR-GARCH, fitted to the book's own daily gains, on the same periods.
 * @type {(panel: Panel, tests: current.BookTests) => number} */
function rivalLoss(panel, { positions, days }) {
  const returns = (panel.dates ?? []).map((_, day) =>
    sum(
      Object.entries(positions).map(
        ([asset, size]) => size * Math.expm1(panel.returns[asset][day] / 100),
      ),
    ),
  );
  const { long } = rivalPeriods('gjr', { returns, dates: null, ranges: null, trueRanges: null });
  return mean(
    days.map(({ index, gain }) =>
      fisslerZiegel({ ...long[(index - START) / STRIDE], return: gain }),
    ),
  );
}

/** @type {(panels: Record<string, Panel>) => Promise<void>} */
export async function tenDays(panels) {
  /** @type {Record<string, number[]>} */
  const rows = {};
  for (const [name, panel] of Object.entries(panels)) {
    const tested = await walk(panel, HORIZON);
    const losses = Object.values(tested.books).map(
      (tests) => (tests.levels[1].fzLoss ?? NaN) - rivalLoss(panel, tests),
    );
    rows[name] = [...byKind(losses), ...broken(tested, 1)];
  }
  showWithMeans(
    "Ten days, in periods that do not overlap. FZ is less that of GJR-GARCH on the book's own history.",
    ['FZ, long', 'hedged', '2.5% VaR broken (%), long', 'hedged'],
    rows,
    [3, 3, 2, 2],
  );
}
