// The forecast of each book in each period between two refits, beside what happened.
import { isDeepStrictEqual } from 'node:util';
import type { Holdout } from '../../checking/holdout.js';
import type { Days } from '../../inference/update/reweighting.js';
import { filled, mapValues } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { addon } from '../../native/addon.js';
import { eachInTurn, quiet, type Control } from '../../native/control.js';
import { logUnitOf, priceBefore } from '../../risk/measure.js';
import { runJob } from '../../workers/run-job.js';
import { advanceCopula } from '../fit/copula.js';
import { daysBefore, marginsOf, pairedScores, type Margin } from '../fit/margin.js';
import type { Market } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';
import { panelAveragesOf } from '../panel/averages.js';
import { daysOf, panelBefore, type Panel } from '../panel/panel.js';
import { pastPeriod, stepsOf } from './clock.js';
import type { BookLosses } from './forecast.js';
import { gainOver } from './history.js';
import { marketRequest, overflow } from './joint-paths.js';
import { grossOf, heldIn, type Positions } from './positions.js';

export interface BookDay {
  /** The place of its first day in the panel. */
  index: number;
  date: string | null;
  lastDate: string | null;
  /** In money. A loss is negative. */
  gain: number;
  pseudoResidual: number;
  risk: (BookLosses & { level: number; violation: boolean })[];
}

export interface Trial extends Holdout {
  panel: Panel;
  clocks: Clock[];
  books: Positions[];
  /** For each book: whether its positions are of the last day, and had other values before. */
  isCounted: boolean[];
  seed: number;
  control: Control;
}

/** The days between two refits. */
export interface Block {
  logDensity: number;
  returns: number;
  /** For each book. */
  days: BookDay[][];
  /** The assets that had prices but no fit, which kept a book from being tested in some period. */
  unfitted: string[];
}

/** The periods of the holdout, each as its steps, for the books that are valued on the same days. */
interface Clock {
  books: number[];
  periods: Days[][];
}

export function clocksOf(
  panel: Panel,
  books: readonly Positions[],
  { start, horizon }: Holdout,
): Clock[] {
  const clocks: Clock[] = [];
  books.forEach((book, k) => {
    const steps = stepsOf(panel, heldIn(book), start);
    const periods = filled(Math.floor(steps.length / horizon), (at) =>
      steps.slice(at * horizon, (at + 1) * horizon),
    );
    const same = clocks.find((clock) => isDeepStrictEqual(clock.periods, periods));
    if (same) same.books.push(k);
    else clocks.push({ books: [k], periods });
  });
  return clocks;
}

/** Valuing a position over a period takes as long as this many plain values. */
const PERIOD_COST = 30;
/** Of a book's gross size. A smaller loss is the rounding of prices or of single precision. */
const ROUNDING = 1e-6;

/** Gives the values of the last day's counts at the start of any day from `first` on. The days must not go back. */
function countedPositions(
  panel: Panel,
  last: Positions,
  first: number,
): (day: number) => Positions {
  let [reached, values] = [
    first,
    mapValues(last, (value, asset) => priceBefore(value, panel.returns[asset], first, panel)),
  ];
  return (day) => {
    values = mapValues(
      values,
      (value, asset) =>
        value * (1 + (gainOver(panel.returns[asset], { from: reached, to: day }, panel) || 0)),
    );
    reached = day;
    return values;
  };
}

/** The books of one clock, in the periods that start on the days of `block`. */
async function forecastClock(
  trial: Trial,
  market: Market,
  clock: Clock,
  block: Days & { scores: Float64Array },
): Promise<{ logDensity: number; days: BookDay[][]; unfitted: string[] }> {
  const { panel, levels } = trial;
  const { assets } = market.fit;
  const books = clock.books.map((k) => trial.books[k]);
  const steps = clock.periods.filter(([{ from }]) => from >= block.from && from < block.to);
  const spans = steps.map((own) => ({ from: own[0].from, to: own[own.length - 1].to }));
  const placeOf = new Map(assets.map((asset, place) => [asset, place]));
  const held = books.map(heldIn);
  const onDay = clock.books.map((k) =>
    trial.isCounted[k] ? countedPositions(panel, trial.books[k], block.from) : () => trial.books[k],
  );
  const positions = new Float64Array(spans.length * books.length * assets.length);
  const outcomes = await eachInTurn(
    spans,
    PERIOD_COST * books.length * assets.length,
    (days, period) =>
      books.map((_, k) => {
        const book = onDay[k](days.from);
        const outcome = { gain: 0, gross: grossOf(book), unfitted: [] as string[] };
        for (const asset of held[k]) {
          const [gain, place] = [gainOver(panel.returns[asset], days, panel), placeOf.get(asset)];
          // An asset without a price throughout a period neither gains nor loses in it, so it is not at risk.
          if (Number.isNaN(gain)) continue;
          outcome.gain += book[asset] * gain;
          if (place === undefined) outcome.unfitted.push(asset);
          else
            positions[(period * books.length + k) * assets.length + place] =
              book[asset] / outcome.gross;
        }
        return outcome;
      }),
  );
  const periods = steps.map((own) => pastPeriod(panel, own));
  const out = await runJob(
    'eachBookPeriod',
    {
      ...marketRequest(market, periods, new Set(held.flat()), { ...trial, given: {} }),
      scores: block.scores,
      origins: Float64Array.from(spans, ({ from }) => from - block.from),
      books: books.length,
      positions,
      losses: Float64Array.from(outcomes.flat(), ({ gain, gross }) => -gain / gross),
      levels: Float64Array.from(levels),
    },
    quiet(trial.control),
  );
  if (!out.book.expectedShortfall.every(Number.isFinite)) throw overflow();
  const dayAt = (period: number, k: number): BookDay => {
    const [{ from, to }, { gain, gross }, at] = [
      spans[period],
      outcomes[period][k],
      period * books.length + k,
    ];
    const inMoney = (loss: number): number => gross * (Math.abs(loss) < ROUNDING ? ROUNDING : loss);
    return {
      index: from,
      date: panel.dates?.[from] ?? null,
      lastDate: panel.dates?.[to - 1] ?? null,
      gain,
      pseudoResidual: 0 - addon().normalQuantile(out.shareBelow[at]),
      risk: levels.map((level, place) => {
        const valueAtRisk = inMoney(out.book.valueAtRisk[at * levels.length + place]);
        const expectedShortfall = inMoney(out.book.expectedShortfall[at * levels.length + place]);
        return { level, valueAtRisk, expectedShortfall, violation: -gain > valueAtRisk };
      }),
    };
  };
  return {
    logDensity: sum(out.logDensity),
    days: books.map((_, k) =>
      outcomes.flatMap((own, period) => (own[k].unfitted.length > 0 ? [] : dayAt(period, k))),
    ),
    unfitted: outcomes.flat().flatMap(({ unfitted }) => unfitted),
  };
}

/** The log densities of an asset's returns from the panel's day `from`, each given the others' that it follows. */
function logDensitiesOf(
  { asset, rows, first, ranks, tie, isExact }: Margin,
  panel: Panel,
  from: number,
): number[] {
  const logUnit = tie ? logUnitOf(panel) : 0;
  const densities = [];
  for (let day = daysBefore(rows, from); day < rows.length && !isExact; day++) {
    // A tie is in simple returns, and the score is of the panel's own.
    const density =
      ranks.logDensity[day - first] + (logUnit && panel.returns[asset][rows[day]] / logUnit);
    if (!Number.isNaN(density)) densities.push(density);
  }
  return densities;
}

export async function forecastBlock(
  trial: Trial,
  fit: PortfolioFit,
  { from, to }: Days,
): Promise<Block[]> {
  const control = quiet(trial.control);
  const panel = panelBefore(trial.panel, to);
  const averages = await panelAveragesOf(panel, fit.groups);
  const margins = await marginsOf(fit, panel, averages, daysOf(fit.panel), control);
  // After a refit has failed, the copula's state is that of an earlier day.
  const copula = await advanceCopula(
    fit.copula,
    await pairedScores(margins, daysOf(fit.panel), from),
    control,
  );
  const market = { fit: { ...fit, copula }, panel, averages, margins };
  const scores = await pairedScores(margins, from, to);
  const each = await Promise.all(
    trial.clocks.map((clock) => forecastClock(trial, market, clock, { from, to, scores })),
  );
  const days: BookDay[][] = [];
  trial.clocks.forEach(({ books }, clock) =>
    books.forEach((book, k) => (days[book] = each[clock].days[k])),
  );
  const own = margins.flatMap((margin) => logDensitiesOf(margin, panel, from));
  const unfitted = [...new Set(each.flatMap((clock) => clock.unfitted))];
  return [{ logDensity: sum(own) + each[0].logDensity, returns: own.length, days, unfitted }];
}
