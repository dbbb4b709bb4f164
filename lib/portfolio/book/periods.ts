// The forecast of each book in each period between two refits, beside what happened.
import type { Holdout } from '../../checking/holdout.js';
import type { Days } from '../../inference/update/reweighting.js';
import { filled, toArray } from '../../math/linear.js';
import { sum } from '../../math/statistics.js';
import { addon } from '../../native/addon.js';
import { eachInTurn, quiet, type Control } from '../../native/control.js';
import { gainOf, totalReturn } from '../../risk/measure.js';
import { runJob } from '../../workers/run-job.js';
import { eachAsset } from '../calls.js';
import { advanceCopula } from '../fit/copula.js';
import { daysBefore, marginOf, ownSeries, pairedScores } from '../fit/margin.js';
import type { PortfolioFit } from '../fit/result.js';
import type { PanelAverages } from '../panel/averages.js';
import { daysOf, panelBefore, type Panel } from '../panel/panel.js';
import type { BookLosses } from './forecast.js';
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
  averages: PanelAverages;
  books: Positions[];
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

/** An asset without a price throughout a period neither gains nor loses in it, so it is not at risk. */
function periodOf(
  { panel, horizon }: Trial,
  positions: Positions,
  origin: number,
): { priced: string[]; gain: number } {
  const returnsOf = (asset: string): Float64Array =>
    panel.returns[asset].subarray(origin, origin + horizon).filter((y) => !Number.isNaN(y));
  const priced = heldIn(positions).filter((asset) => returnsOf(asset).length > 0);
  return {
    priced,
    gain: sum(
      priced.map((asset) => positions[asset] * gainOf(totalReturn(returnsOf(asset), panel), panel)),
    ),
  };
}

/** Valuing a position over a period takes as long as this many plain values. */
const PERIOD_COST = 30;

export async function forecastBlock(
  trial: Trial,
  fit: PortfolioFit,
  { from, to }: Days,
): Promise<Block[]> {
  const { averages, books, start, horizon, levels } = trial;
  const control = quiet(trial.control);
  const panel = panelBefore(trial.panel, to);
  const margins = await eachAsset(fit.assets, control, (asset, each) =>
    marginOf(asset, fit.fits[asset], ownSeries(panel, averages, asset), daysOf(fit.panel), each),
  );
  // After a refit has failed, the copula's state is that of an earlier day.
  const copula = await advanceCopula(
    fit.copula,
    await pairedScores(margins, daysOf(fit.panel), from),
    control,
  );
  const origins = filled(to - from, (k) => from + k).filter(
    (origin) => (origin - start) % horizon === 0 && origin + horizon <= daysOf(trial.panel),
  );
  const { request } = marketRequest(
    { fit: { ...fit, copula }, panel, averages, margins },
    origins,
    {
      ...trial,
      given: {},
    },
  );
  const placeOf = new Map(fit.assets.map((asset, place) => [asset, place]));
  const grosses = books.map(grossOf);
  const positions = new Float64Array(origins.length * books.length * fit.assets.length);
  const periods = (
    await eachInTurn(origins, PERIOD_COST * books.length * fit.assets.length, (origin, period) =>
      books.map((book, k) => {
        const { priced, gain } = periodOf(trial, book, origin);
        for (const asset of priced) {
          const place = placeOf.get(asset);
          if (place !== undefined)
            positions[(period * books.length + k) * fit.assets.length + place] =
              book[asset] / grosses[k];
        }
        const unfitted = priced.filter((asset) => !placeOf.has(asset));
        return { gain, unfitted, isTested: priced.length > 0 && unfitted.length === 0 };
      }),
    )
  ).flat();
  const out = await runJob(
    'eachBookPeriod',
    {
      ...request,
      scores: await pairedScores(margins, from, to),
      origins: Float64Array.from(origins, (origin) => origin - from),
      books: books.length,
      positions,
      losses: Float64Array.from(periods, ({ gain }, at) => -gain / grosses[at % books.length]),
      levels: Float64Array.from(levels),
    },
    control,
  );
  if (!out.book.expectedShortfall.every(Number.isFinite)) throw overflow();
  const dayAt = (index: number, at: number, gross: number): BookDay => ({
    index,
    date: panel.dates?.[index] ?? null,
    lastDate: trial.panel.dates?.[index + horizon - 1] ?? null,
    gain: periods[at].gain,
    pseudoResidual: 0 - addon().normalQuantile(out.shareBelow[at]),
    risk: levels.map((level, k) => {
      const valueAtRisk = gross * out.book.valueAtRisk[at * levels.length + k];
      const expectedShortfall = gross * out.book.expectedShortfall[at * levels.length + k];
      return { level, valueAtRisk, expectedShortfall, violation: -periods[at].gain > valueAtRisk };
    }),
  });
  const own = margins.flatMap(({ rows, first, ranks }) =>
    toArray(ranks.logDensity.subarray(daysBefore(rows, from) - first)).filter(
      (value) => !Number.isNaN(value),
    ),
  );
  return [
    {
      logDensity: sum(own) + sum(out.logDensity),
      returns: own.length,
      days: grosses.map((gross, k) =>
        origins.flatMap((origin, period) =>
          periods[period * books.length + k].isTested
            ? dayAt(origin, period * books.length + k, gross)
            : [],
        ),
      ),
      unfitted: [...new Set(periods.flatMap(({ unfitted }) => unfitted))],
    },
  ];
}
