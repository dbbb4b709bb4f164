// One asset of a panel: its series on its own calendar, and the rank of each return in its forecast.
import { subjectAt, toProblem, type Subject } from '../../inference/likelihood/batch.js';
import type { Fit } from '../../inference/result.js';
import { filled, mapValues, numbersOf, valuesOn } from '../../math/linear.js';
import { ascendingOrder } from '../../math/statistics.js';
import {
  averagesOn,
  believedRanges,
  memoryOf,
  regressorOf,
  withAverages,
} from '../../model/averages.js';
import { modelOf } from '../../model/compose.js';
import { named } from '../../model/parameters.js';
import type { Draw } from '../../model/parts/part.js';
import { eachInTurn, quiet, type Control } from '../../native/control.js';
import type { Jobs, MarginRequest, Memory } from '../../native/requests.js';
import { RATIO_DAYS } from '../../prediction/ahead.js';
import { LIVE_RESOLUTION } from '../../prediction/live-settings.js';
import { checkSeries } from '../../series/check.js';
import { badSeries, sliceSeries, type Series, type SeriesOptions } from '../../series/data.js';
import { spanOn } from '../../series/halts.js';
import { runJob } from '../../workers/run-job.js';
import { eachAsset } from '../calls.js';
import { ON_MOVE, ON_RISE, panelRegressors, type PanelAverages } from '../panel/averages.js';
import { LONGEST_GAP, SHORTEST_GAP } from '../panel/gaps.js';
import { keepCommonestSpans } from '../panel/pairs.js';
import { daysOf, entryOf, type Panel } from '../panel/panel.js';
import { historyOf, leftOverPanel, type Terms, type TieHistory } from '../ties/layer.js';
import type { Checked } from './market.js';
import type { PortfolioFit } from './result.js';

export interface OwnSeries {
  /** The panel's day for each of its own. */
  rows: number[];
  returns: Float64Array;
  options: Pick<SeriesOptions, 'dates' | 'units' | 'compounding' | 'regressors'> & {
    ranges: Float64Array | null;
  };
}

/** The days of a halt get returns of zero, by which a fit knows it. */
export function ownSeries(panel: Panel, averages: PanelAverages | null, asset: string): OwnSeries {
  const column = panel.returns[asset];
  const rows: number[] = [];
  for (let row = 0, last = Infinity; row <= column.length; row++) {
    if (Number.isNaN(column[row])) continue;
    const gap = row - last - 1;
    for (let k = 1; gap >= SHORTEST_GAP && k <= Math.min(gap, LONGEST_GAP); k++)
      rows.push(last + k);
    if (row < column.length) rows.push(row);
    last = row;
  }
  const { dates, units, compounding } = panel;
  const ranges = entryOf(panel.ranges, asset);
  const isWhole = rows.length === column.length;
  const returns = valuesOn(column, rows);
  return {
    rows,
    returns: returns.includes(NaN) ? returns.map((y) => y || 0) : returns,
    options: {
      dates: dates && (isWhole ? dates : rows.map((row) => dates[row])),
      units,
      compounding,
      ranges: ranges ? valuesOn(ranges, rows) : null,
      regressors: averages && panelRegressors(averages, asset, rows),
    },
  };
}

/** How many of an asset's own days come before the panel's day `end`. */
export function daysBefore(rows: readonly number[], end: number): number {
  let count = Math.min(rows.length, end - (rows[0] ?? 0));
  while (count > 0 && rows[count - 1] >= end) count--;
  return Math.max(0, count);
}

export interface Margin {
  asset: string;
  /** For a tied asset, the margin is of what its tie leaves over. */
  tie?: TieHistory;
  /** If a tie leaves nothing over, the margin is the asset's own, and is not used. */
  isExact?: boolean;
  observations: number;
  subject: Subject;
  estimate: Draw;
  /** The panel's day for each of the subject's. */
  rows: number[];
  /** Its columns begin at this day of the subject. */
  first: number;
  ranks: Jobs['ranks']['result'];
  /** From the fitted days alone. */
  memory: Memory;
}

/** The filter forgets its start within this many days. */
const WARM_UP_DAYS = 300;
/** A day's range over the root of its variance plus its squared return, if none is known. */
const USUAL_RANGE_RATIO = 1.15;

/** As rangeRatiosOf, but against the scale that was forecast, which is all that a joint path knows. */
function forecastRatiosOf(
  series: Series,
  first: number,
  { score, scale }: Margin['ranks'],
): Float64Array {
  const ranges = believedRanges(sliceSeries(series, first, series.returns.length));
  if (!ranges) return new Float64Array();
  const days = filled(ranges.length, (day) => day)
    .filter(
      (day) => ranges[day] > 0 && !Number.isNaN(score[day]) && spanOn(series, first + day) === 1,
    )
    .slice(-RATIO_DAYS);
  if (days.length === 0) return Float64Array.of(USUAL_RANGE_RATIO);
  const order = ascendingOrder(days.map((day) => score[day]));
  return numbersOf(days.length, (k) => {
    const day = days[order[k]];
    return ranges[day] / Math.sqrt(scale[day] ** 2 + series.returns[first + day] ** 2);
  });
}

/** `own` may run on past the fit. Its ranks reach back at least to the panel's day `from`, and over the fit's last `remembered` days. */
async function marginOf(
  asset: string,
  fit: Fit,
  own: OwnSeries,
  from: number,
  remembered: number,
  control: Control,
): Promise<Margin> {
  const model = modelOf(fit.model, fit.estimate);
  const estimate = named(fit.estimate);
  // The fit may have left out ranges that it doubts.
  const ranges = own.options.ranges?.slice();
  fit.series.ranges?.forEach((range, day) => ranges && (ranges[day] = range ?? NaN));
  const given = checkSeries(own.returns, { ...own.options, ranges });
  const series = withAverages(model, given, fit.series.averages);
  const fitted = fit.series.returns.length;
  const past = sliceSeries(series, 0, fitted);
  const subject = { ...subjectAt(model, past, estimate), series };
  const wanted = daysBefore(own.rows, from);
  const first = Math.max(0, Math.min(wanted, fitted - remembered) - WARM_UP_DAYS);
  const recent = { ...subject, series: sliceSeries(series, first, own.rows.length) };
  const ranks = await runJob('ranks', toProblem(recent, [estimate], LIVE_RESOLUTION), control);
  const memory = memoryOf(
    model,
    averagesOn(model, series, fitted),
    forecastRatiosOf(past, first, ranks),
    past,
  );
  return {
    asset,
    observations: fit.summary.observations,
    subject,
    estimate,
    rows: own.rows,
    first,
    ranks,
    memory,
  };
}

export const leftOverSeries = (
  panel: Panel,
  averages: PanelAverages | null,
  tie: Terms,
  history = historyOf(panel, tie),
): OwnSeries => ownSeries(leftOverPanel(panel, tie, history), averages, tie.asset);

/** Throws unless a fit's returns are the first of its own series. Another machine's exp() can change a tie's last digit. */
export function requireFitOf(
  name: string,
  fitted: readonly (number | null)[],
  { returns }: OwnSeries,
  sd: number,
): void {
  for (let day = 0; day < fitted.length; day++)
    if (!(Math.abs((fitted[day] ?? NaN) - returns[day]) <= 1e-6 * sd))
      throw badSeries(`The fit of ${name} is not of the panel's returns.`);
}

export async function requireOwnReturns({
  fit: { assets, fits, ties },
  panel,
}: Checked): Promise<void> {
  const undated = { ...panel, dates: null, ranges: null };
  await eachInTurn(assets, daysOf(panel), (asset) =>
    requireFitOf(asset, fits[asset].series.returns, ownSeries(undated, null, asset), 0),
  );
  await eachInTurn(ties, daysOf(panel), (tie) => {
    if (tie.fit)
      requireFitOf(
        tie.asset,
        tie.fit.series.returns,
        leftOverSeries(undated, null, tie),
        tie.fit.summary.sd,
      );
  });
}

/** The margins of a fit's assets on a panel, which may run on past it. Without `forPaths`, they serve only to rank the days from `from`. */
export function marginsOf(
  { assets, fits, ties }: Pick<PortfolioFit, 'assets' | 'fits' | 'ties'>,
  panel: Panel,
  averages: PanelAverages,
  from: number,
  control: Control,
  forPaths = true,
): Promise<Margin[]> {
  const tieOf = new Map(ties.map((tie) => [tie.asset, tie]));
  const undated = { ...panel, dates: null };
  return eachAsset(assets, quiet(control), async (asset, each) => {
    const tie = tieOf.get(asset);
    const history = tie && historyOf(panel, tie);
    const own = tie?.fit
      ? leftOverSeries(undated, averages, tie, history)
      : ownSeries(undated, averages, asset);
    const margin = await marginOf(
      asset,
      tie?.fit ?? fits[asset],
      own,
      from,
      forPaths ? RATIO_DAYS : 0,
      each,
    );
    return { ...margin, tie: history, isExact: tie?.fit === null };
  });
}

/** The asset as it stood before each of these days of the panel. */
export function marginAtOrigins(
  { subject, observations, estimate, rows, first, ranks, memory }: Margin,
  origins: readonly number[],
): Omit<MarginRequest, 'inverseSizes' | 'group' | 'stepDays'> {
  const { model, series } = subject;
  const days = origins.map((origin) => daysBefore(rows, origin));
  // The addon takes no empty series, so there is one entry more.
  const column = (valueOn: (day: number) => number): Float64Array =>
    Float64Array.from([...days.map(valueOn), 0]);
  const zeros = column(() => 0);
  const regressors = mapValues(series.regressors, (_, name) =>
    model.regressors.includes(name)
      ? zeros
      : column((day) => regressorOf(averagesOn(model, series, day)[name])),
  );
  const atOrigins = { ...subject, series: { ...series, returns: zeros, regressors, idle: null } };
  return {
    ...toProblem(atOrigins, [estimate], LIVE_RESOLUTION),
    memory,
    days: observations,
    onRise: entryOf(estimate, ON_RISE) ?? 0,
    onMove: entryOf(estimate, ON_MOVE) ?? 0,
    means: Float64Array.from(days, (day) => ranks.mean[day - first]),
    variances: Float64Array.from(days, (day) => ranks.variance[day - first]),
  };
}

/**
 * The scores of the panel's days from `from` up to `to`, a day after another. Each day keeps the
 * returns that began on its commonest earlier day, since the others span another interval.
 */
export async function pairedScores(
  margins: readonly Margin[],
  from: number,
  to: number,
): Promise<Float64Array> {
  const size = margins.length;
  const scores = new Float64Array((to - from) * size).fill(NaN);
  const spans = new Int32Array(scores.length);
  await eachInTurn(margins, to - from, ({ subject, rows, first, ranks, isExact }, asset) => {
    if (isExact) return;
    for (let day = rows.length - 1; day > first && rows[day] >= from; day--) {
      const began = day - spanOn(subject.series, day);
      if (rows[day] >= to || began < 0 || Number.isNaN(ranks.score[day - first])) continue;
      const at = (rows[day] - from) * size + asset;
      scores[at] = ranks.score[day - first];
      spans[at] = rows[day] - rows[began];
    }
  });
  keepCommonestSpans(scores, spans, size);
  return scores;
}
