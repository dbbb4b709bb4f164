// Risk over several days, from every second day of the protocol's holdout.
import { forecastPeriods } from '../../dist/checking/periods.js';
import { mean, moments, sum } from '../../dist/math/statistics.js';
import { chooseModel } from '../../dist/model/auto.js';
import { withAverages } from '../../dist/model/averages.js';
import { checkControl } from '../../dist/native/control.js';
import { LIVE_RESOLUTION } from '../../dist/prediction/live-settings.js';
import { checkSeries } from '../../dist/series/check.js';
import { show } from '../bench/measure.mjs';
import { fisslerZiegel, REFIT_EVERY, START, walk } from './protocol.mjs';
import { HORIZON, rivalPeriods, STRIDE, TEN_DAY_RIVALS } from './ten-day-rivals.mjs';

/**
 * @typedef {import('./protocol.mjs').Market} Market
 * @typedef {import('./ten-day-rivals.mjs').Period} Period
 * @typedef {import('volgrid').BacktestDay} Ours
 * @typedef {Record<string, Record<string, Record<string, { fz: number, broken: number }>>>} ByMarket Then by model and side.
 */

const SIDES = /** @type {const} */ (['long', 'short']);
const OURS = { 'auto with ranges': true, 'auto, closes alone': false };
const PATHS = 8192;

/** Gives a function for the periods of any horizon, which start every `stride` days.
 * @type {(market: Market, useRanges: boolean) => Promise<(horizon: number, stride: number, side: 'long' | 'short') => Promise<Ours[]>>} */
async function forecasterOf(market, useRanges) {
  const ranges = useRanges ? market.ranges : null;
  const { refits } = await walk({ ...market, ranges }, { model: 'auto' });
  const chosen = chooseModel('auto', checkSeries(market.returns, { ranges }), START);
  const series = withAverages(chosen.model, chosen.series);
  const shared = { series, levels: [0.01, 0.025], paths: PATHS, resolution: LIVE_RESOLUTION };
  return async (horizon, stride, side) => {
    const blocks = [];
    for (const { index, parameters } of refits) {
      const draw = /** @type {import('../../dist/model/parts/part.js').Draw} */ (parameters);
      for (let start = index; start < index + horizon; start += stride) {
        const plan = { ...shared, start, horizon, side, seed: 1, control: checkControl({}) };
        blocks.push(forecastPeriods(plan, chosen.model, draw, start, index + REFIT_EVERY));
      }
    }
    return (await Promise.all(blocks)).flat();
  };
}

/** @type {(periods: Period[]) => { fz: number, broken: number }} */
const scoreOf = (periods) => ({
  fz: mean(periods.map(fisslerZiegel)),
  broken: mean(periods.map((period) => Number(-period.return > period.valueAtRisk01))),
});

/** @type {(period: Ours, side: string) => Period} */
const asPeriod = ({ return: y, risk: [rare, usual] }, side) => ({
  return: (side === 'long' ? 1 : -1) * (y ?? NaN),
  valueAtRisk01: rare.valueAtRisk,
  valueAtRisk025: usual.valueAtRisk,
  expectedShortfall025: usual.expectedShortfall ?? NaN,
});

/** @type {(periods: Ours[]) => number[]} */
const residualsOf = (periods) => periods.map(({ pseudoResidual }) => pseudoResidual ?? NaN);

/** A mean over the markets, and its standard error. @type {(values: number[]) => string} */
const withError = (values) =>
  `${mean(values).toFixed(3)} ± ${Math.sqrt(moments(values).variance / (values.length - 1)).toFixed(3)}`;

/** @type {(markets: Record<string, Market>, reference?: ByMarket) => Promise<void>} */
export async function tenDays(markets, reference) {
  /** @type {ByMarket} */
  const scores = {};
  /** @type {Record<string, number[][]>} */
  const fifths = Object.fromEntries(Object.keys(OURS).map((name) => [name, [[], [], [], [], []]]));
  /** @type {number[]} */
  const counts = [];
  for (const [file, market] of Object.entries(markets)) {
    /** @type {ByMarket[string]} */
    const own = (scores[file] = {});
    for (const name of Object.keys(TEN_DAY_RIVALS)) {
      const { long, short } = rivalPeriods(name, market);
      own[name] = { long: scoreOf(long), short: scoreOf(short) };
    }
    counts.push(Math.ceil((market.returns.length - START - HORIZON + 1) / STRIDE));
    for (const [name, useRanges] of Object.entries(OURS)) {
      const periodsOf = await forecasterOf(market, useRanges);
      own[name] = {};
      for (const side of SIDES) {
        const periods = await periodsOf(HORIZON, STRIDE, side);
        own[name][side] = scoreOf(periods.map((period) => asPeriod(period, side)));
        if (side === 'short') continue;
        residualsOf(periods.sort((a, b) => a.volatility - b.volatility)).forEach((value, rank) =>
          fifths[name][Math.floor((5 * rank) / periods.length)].push(value),
        );
      }
    }
  }
  const all = Object.values(scores);
  /** @type {(name: string, side: string) => string} */
  const broken = (name, side) =>
    `${((100 * sum(all.map((own, k) => own[name][side].broken * counts[k]))) / sum(counts)).toFixed(2)}%`;
  show(
    `${sum(counts)} ten-day forecasts. FZ is less GJR's, with its standard error across markets.`,
    ['model', 'FZ, long', 'FZ, short', '1% broken, long', 'short', 'residual SD, calm to wild'],
    Object.keys(all[0]).map((name) => [
      name,
      ...SIDES.map((side) => withError(all.map((own) => own[name][side].fz - own.gjr[side].fz))),
      ...SIDES.map((side) => broken(name, side)),
      fifths[name]?.map((fifth) => Math.sqrt(moments(fifth).variance).toFixed(2)).join(' ') ?? '',
    ]),
  );
  const known = Object.keys(scores).filter((file) => reference?.[file]?.gjr);
  if (!reference || known.length === 0) return;
  show(
    "Our rivals' FZ less the reference's",
    ['rival', 'side', 'mean', 'furthest'],
    Object.keys(TEN_DAY_RIVALS).flatMap((name) =>
      SIDES.map((side) => {
        const gaps = known.map(
          (file) => scores[file][name][side].fz - reference[file][name][side].fz,
        );
        return [name, side, mean(gaps).toFixed(4), Math.max(...gaps.map(Math.abs)).toFixed(4)];
      }),
    ),
  );
}

/** If the paths have history's moments, the residuals have a standard normal's: 0, 1, 0 and 3.
 * @type {(markets: Record<string, Market>) => Promise<void>} */
export async function horizons(markets) {
  const rows = [];
  for (const [name, useRanges] of Object.entries(OURS)) {
    const forecasters = [];
    for (const market of Object.values(markets))
      forecasters.push(await forecasterOf(market, useRanges));
    for (const horizon of [5, 10, 20, 60]) {
      const periods = await Promise.all(
        forecasters.map((periodsOf) => periodsOf(horizon, 10, 'long')),
      );
      const { mean: centre, variance, skewness, kurtosis } = moments(residualsOf(periods.flat()));
      rows.push([
        name,
        String(horizon),
        ...[centre, Math.sqrt(variance), skewness, kurtosis].map((value) => value.toFixed(2)),
      ]);
    }
  }
  show(
    'Pseudo-residuals of the total return',
    ['model', 'days', 'mean', 'SD', 'skewness', 'kurtosis'],
    rows,
  );
}
