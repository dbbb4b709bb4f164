// How forecasts are judged: 1,500 returns to start, then a refit every 250 days on all the past.
import { backtest } from 'volgrid';
import { unpackSeries } from '../../dist/io/series/unpack-series.js';
import { findBars, pricesIn } from '../../dist/io/series/bars.js';
import { chooseColumn } from '../../dist/io/table/columns.js';
import { seriesOf } from '../../dist/io/series/series.js';
import { readSheet } from '../../dist/io/table/sheet.js';
import { mean } from '../../dist/math/statistics.js';

export const START = 1500;
export const REFIT_EVERY = 250;

/**
 * @typedef {{ returns: number[], dates: string[] | null, ranges: number[] | null, trueRanges: number[] | null }} Market
 * @typedef {{ return: number, logDensity: number, valueAtRisk01: number, valueAtRisk025: number, expectedShortfall025: number }} Day
 * @typedef {{ days: number, logScore: number, fz025: number, violations01: number }} Scores
 */

/** The true range reaches back to the last close, so it takes in the overnight gap.
 * @type {(sheet: import('../../dist/io/table/sheet.js').Sheet, column: number, returns: number[]) => number[] | null} */
function trueRangesOf(sheet, column, returns) {
  const bars = findBars(sheet.table, column);
  if (!bars) return null;
  const [highs, lows, closes] = [...bars, column].map((index) => pricesIn(sheet, index));
  const rows = [...sheet.timeline.order].filter((row) => closes[row] > 0).slice(1);
  if (rows.length !== returns.length) return null;
  return rows.map((row, day) => {
    const [high, low] = [highs[row], lows[row]].map(
      (price) => 100 * Math.log(price / closes[row]) + returns[day],
    );
    // An adjusted close can lie outside its bar, which is then slid to meet it.
    const slide = Math.max(0, returns[day] - high) - Math.max(0, low - returns[day]);
    return Math.max(high + slide, 0) - Math.min(low + slide, 0) || Math.abs(returns[day]);
  });
}

/** @type {(path: string) => Promise<Market>} */
export async function readMarket(path) {
  const sheet = await readSheet(path, {});
  const column = chooseColumn(sheet.table, undefined, undefined);
  const { returns, dates, ranges } = await unpackSeries(seriesOf(sheet, column));
  if (returns.length <= START) throw new Error(`it has only ${returns.length} returns`);
  if (returns.some(Number.isNaN)) throw new Error('it has missing returns');
  return { returns, dates, ranges, trueRanges: ranges && trueRangesOf(sheet, column, returns) };
}

/** @type {(market: Market, options: import('volgrid').BacktestOptions) => Promise<import('volgrid').Backtest>} */
export const walk = ({ returns, dates, ranges }, options) =>
  backtest(returns, {
    dates,
    ranges,
    holdout: returns.length - START,
    refitEvery: REFIT_EVERY,
    levels: [0.01, 0.025],
    ...options,
  });

/** @type {(tested: import('volgrid').Backtest) => Day[]} */
export const daysOf = ({ days }) =>
  days.map(({ return: y, logDensity, risk: [rare, usual] }) => ({
    return: y ?? NaN,
    logDensity: logDensity ?? NaN,
    valueAtRisk01: rare.valueAtRisk,
    valueAtRisk025: usual.valueAtRisk,
    expectedShortfall025: usual.expectedShortfall ?? NaN,
  }));

/** Fissler and Ziegel's joint loss of VaR and ES, in its form that is free of the units.
 * @type {(day: Omit<Day, 'logDensity'>) => number} */
export function fisslerZiegel({
  return: y,
  valueAtRisk025: valueAtRisk,
  expectedShortfall025: shortfall,
}) {
  return (
    (Math.max(0, -y - valueAtRisk) / 0.025 + valueAtRisk) / shortfall + Math.log(shortfall) - 1
  );
}

/** @type {(days: Day[]) => Scores} */
export const scoresOf = (days) => ({
  days: days.length,
  logScore: mean(days.map(({ logDensity }) => logDensity)),
  fz025: mean(days.map(fisslerZiegel)),
  violations01: days.filter((day) => -day.return > day.valueAtRisk01).length,
});
