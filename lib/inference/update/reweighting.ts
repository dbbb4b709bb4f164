// Refits that need no new draws. Moving the window by a few days changes each draw's weight by the
// density of the days that enter, over that of the days that leave.
import { isFaultOfInput, type Warning } from '../../errors.js';
import { normaliseLogs } from '../../math/statistics.js';
import { named } from '../../model/parameters.js';
import type { Draw } from '../../model/parts/part.js';
import type { Resolution } from '../../native/requests.js';
import { sliceSeries, type Series } from '../../series/data.js';
import { runJob } from '../../workers/run-job.js';
import { examine } from '../examine.js';
import { allDraws } from '../from-fit.js';
import { effectiveSize } from '../importance/pareto.js';
import { LANES, toProblem, type Subject } from '../likelihood/batch.js';
import { firstRemembered } from '../likelihood/forgetting.js';
import { GRID_TOLERANCE, TIERS } from '../likelihood/resolution.js';
import type { Posterior } from '../posterior.js';
import type { Fit } from '../result.js';

/** Days `from` to before `to`. */
export interface Training {
  from: number;
  to: number;
}

export interface Reweighted {
  parameters: Draw;
  warnings: Warning[];
}

/** The filter's start leaves an error of under exp(-this) in a log weight, once for each job. */
const FORGETTING = 3.5;
/** Refits in one job. More would waste work when the weights give out among them. */
const REFITS_AT_ONCE = 16;
/** Of the draws. */
const LEAST_SHARE = 0.5;
/** In scales of the series. */
const NOTABLE_MOVE = 6;

/** For each draw, what the log likelihood of each training window adds to that of `base`. */
async function changes(
  { subject, control }: Posterior,
  series: Series,
  base: Training,
  windows: Training[],
  draws: Draw[],
  resolution: Resolution,
): Promise<number[][] | undefined> {
  const { returns } = series;
  const last = windows[windows.length - 1];
  const lead = base.to - firstRemembered(returns, base.to, draws, FORGETTING);
  // Once the filter has forgotten where it started, every window gives the same densities.
  const settled = last.from + lead;
  const moves = last.from > base.from;
  if (settled > base.to || (moves && returns.subarray(last.from, settled).some(Number.isNaN)))
    return undefined;
  const all = [base, ...windows];
  const spans = [
    ...all.flatMap(({ to }) => [base.to - lead, to]),
    ...(moves ? all.flatMap(({ from }) => [from, settled]) : []),
  ];
  const { logLikelihood } = await runJob(
    'likelihood',
    {
      ...toProblem(
        { ...subject, series: sliceSeries(series, base.from, last.to) },
        draws,
        resolution,
      ),
      spans: Float64Array.from(spans, (day) => day - base.from),
    },
    control,
  );
  return windows.map((_, k) =>
    draws.map((_draw, index) => {
      const own = (index * spans.length) / 2;
      const change = (first: number): number => logLikelihood[first + k + 1] - logLikelihood[first];
      return change(own) + (moves ? change(own + all.length) : 0);
    }),
  );
}

/** Whether any of these days could raise a warning or a refusal. */
function anyNotable({ returns, ranges }: Series, { from, to }: Training, scale: number): boolean {
  const isOrdinary = (size: number): boolean => size > 0 && size < NOTABLE_MOVE * scale;
  for (let day = from; day < to; day++) {
    if (!isOrdinary(Math.abs(returns[day])) || returns[day] === returns[day - 1]) return true;
    if (ranges && !isOrdinary(ranges[day] / 2)) return true;
  }
  return false;
}

/** In posterior SDs. Further on, the draws are too few on the far side, whatever their weights say. */
const FARTHEST_MOVE = 0.5;

function hasStrayed({ estimate, parameters }: Fit, now: Draw): boolean {
  return Object.entries(named(parameters)).some(
    ([name, { sd }]) => Math.abs(now[name] - named(estimate)[name]) > FARTHEST_MOVE * sd,
  );
}

/** The warnings with their figures brought up to date, or nothing if there is a new doubt. */
function reviewed({ model }: Subject, training: Series, fit: Fit): Warning[] | undefined {
  try {
    const found = examine(model, training, fit.priors).warnings;
    if (!found.every(({ code }) => fit.warnings.some((known) => known.code === code)))
      return undefined;
    return fit.warnings.map((known) => found.find(({ code }) => code === known.code) ?? known);
  } catch (error) {
    if (isFaultOfInput(error)) return undefined;
    throw error;
  }
}

/** A fit's estimate on each later window in turn, for as long as its draws serve. */
export async function* reweightedRefits(
  { result, posterior }: { result: Fit; posterior: Posterior },
  series: Series,
  fitted: Training,
  later: Training[],
): AsyncGenerator<Reweighted, void> {
  const draws = allDraws(result);
  let logWeights = result.posterior.weights.map(Math.log);
  let { warnings } = result;
  let previous = fitted;
  for (let first = 0; first < later.length; first += REFITS_AT_ONCE) {
    const windows = later.slice(first, first + REFITS_AT_ONCE);
    const at = (tier: number, some: Draw[]) =>
      changes(posterior, series, previous, windows, some, TIERS[tier]);
    const [gains, finer] = await Promise.all([
      at(posterior.tier, draws),
      at(posterior.tier + 1, draws.slice(0, LANES)),
    ]);
    if (!gains || !finer) return;
    const before = logWeights;
    for (const [k, window] of windows.entries()) {
      if (!finer[k].every((gain, i) => Math.abs(gain - gains[k][i]) < GRID_TOLERANCE)) return;
      logWeights = before.map((logWeight, i) => logWeight + gains[k][i]);
      const { weights } = normaliseLogs(logWeights);
      if (!(effectiveSize(weights) >= LEAST_SHARE * draws.length)) return;
      if (anyNotable(series, { from: previous.to, to: window.to }, posterior.screening.scale)) {
        const current = reviewed(
          posterior.subject,
          sliceSeries(series, window.from, window.to),
          result,
        );
        if (!current) return;
        warnings = current;
      }
      const parameters = posterior.space.centreOf(draws, weights);
      if (hasStrayed(result, parameters)) return;
      previous = window;
      yield { parameters, warnings };
    }
  }
}
