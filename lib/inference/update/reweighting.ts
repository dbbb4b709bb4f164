// A fit's draws on a later window of its series. Each weight is multiplied by the density of the days
// that enter, over that of the days that leave. The daily job and a daily backtest both follow this rule.
import { filled } from '../../math/linear.js';
import { normaliseLogs } from '../../math/statistics.js';
import type { Draw } from '../../model/parts/part.js';
import type { Control } from '../../native/control.js';
import { sliceSeries } from '../../series/data.js';
import { runJob } from '../../workers/run-job.js';
import { allDraws, evenPlaces } from '../from-fit.js';
import { effectiveSize, HIGHEST_SAFE_K, smoothWeights } from '../importance/pareto.js';
import { LANES, toProblem, type Subject } from '../likelihood/batch.js';
import { firstRemembered } from '../likelihood/forgetting.js';
import { MOMENT_TIER, roundingNoise, TIERS } from '../likelihood/resolution.js';
import { judgeChanges } from '../likelihood/verification.js';
import type { Fit } from '../result.js';

/** Days `from` to before `to`. */
export interface Days {
  from: number;
  to: number;
}

export interface Reweighted {
  weights: number[];
  ess: number;
  paretoK: number;
  /** What each draw's log likelihood, and the log marginal likelihood, have gained since the fit. */
  gains: number[];
  marginalGain: number;
  gridError: number;
}

/** A filter that starts part-way leaves an error of exp(-this) in a log weight. */
const FORGETTING = { entering: 9, leaving: 3.5 };
/** Errors add up from day to day, so the moment filter's must be this small, or the grid is used. */
const CLOSE_TO_GRID = 0.01;
/** More windows in one job would waste work when the weights give out among them. */
const WINDOWS_AT_ONCE = 16;
/** The draws serve while they are worth this many, or this share of a smaller sample. Below it, a mean could be off by a tenth of an SD. */
const ENOUGH = { ess: 230, share: 0.45 };

/** Pairs of spans whose differences give each window's log likelihood less that of the first. */
function spansFor(returns: Float64Array, windows: Days[], typical: Draw[]): Days[] | undefined {
  const [base, last] = [windows[0], windows[windows.length - 1]];
  const lead = (forgetting: number): number =>
    base.to - Math.max(base.from, firstRemembered(returns, base.to, typical, forgetting));
  const start = base.to - lead(FORGETTING.entering);
  const entering = windows.map(({ to }) => ({ from: start, to }));
  if (last.from === base.from) return entering;
  // Once the filter has forgotten where it started, every window gives the same densities.
  const settled = last.from + lead(FORGETTING.leaving);
  if (settled > base.to || returns.subarray(last.from, settled).some(Number.isNaN))
    return undefined;
  return [...entering, ...windows.map(({ from }) => ({ from, to: settled }))];
}

/** For each window after the first, what it adds to each draw's log likelihood of the one before. */
async function gainsOver(
  subject: Subject,
  spans: Days[],
  windows: number,
  draws: Draw[],
  tier: number,
  control: Control,
): Promise<number[][]> {
  const first = Math.min(...spans.map(({ from }) => from));
  const series = sliceSeries(subject.series, first, spans[windows - 1].to);
  const { logLikelihood } = await runJob(
    'likelihood',
    {
      ...toProblem({ ...subject, series }, draws, TIERS[Math.max(0, tier)]),
      byMoments: tier === MOMENT_TIER || undefined,
      spans: Float64Array.from(spans.flatMap(({ from, to }) => [from - first, to - first])),
    },
    control,
  );
  return filled(windows - 1, (k) =>
    draws.map((_, draw) => {
      let gain = 0;
      for (let at = draw * spans.length; at < (draw + 1) * spans.length; at += windows)
        gain += logLikelihood[at + k + 1] - logLikelihood[at + k];
      return gain;
    }),
  );
}

/** Yields for each of the later windows of the subject's series in turn, for as long as the draws serve. */
export async function* reweightings(
  fit: Fit,
  subject: Subject,
  fitted: Days,
  later: Days[],
  control: Control,
): AsyncGenerator<Reweighted, void> {
  const draws = allDraws(fit);
  const logWeights = fit.posterior.weights.map(Math.log);
  const checked = evenPlaces(fit, LANES);
  const typical = checked.map((index) => draws[index]);
  const tier = fit.diagnostics.gridLevel;
  let gains = draws.map(() => 0);
  for (let first = 0; first < later.length; first += WINDOWS_AT_ONCE) {
    const windows = [later[first - 1] ?? fitted, ...later.slice(first, first + WINDOWS_AT_ONCE)];
    const spans = spansFor(subject.series.returns, windows, typical);
    if (!spans) return;
    const at = (own: number, some: Draw[]): Promise<number[][]> =>
      gainsOver(subject, spans, windows.length, some, own, control);
    const [quick, finer] = await Promise.all([
      at(tier === 0 && !subject.grid ? MOMENT_TIER : tier, draws),
      at(tier + 1, typical),
    ]);
    let onGrid = tier > 0 || subject.grid ? quick : undefined;
    for (let k = 0; k < quick.length; k++) {
      const days = windows[k + 1].to - windows[k].to;
      const judge = (gained: number[]): ReturnType<typeof judgeChanges> =>
        judgeChanges(
          checked.map((index, place) => finer[k][place] - gained[index]),
          days,
          roundingNoise(days, TIERS[tier]),
        );
      const first = judge(quick[k]);
      const isClose =
        first.passed && first.error < CLOSE_TO_GRID && quick[k].every(Number.isFinite);
      const own = isClose ? quick[k] : (onGrid ??= await at(tier, draws))[k];
      const { bias, error, passed } = judge(own);
      if (!passed || !own.every(Number.isFinite)) return;
      gains = gains.map((gain, i) => gain + own[i] + bias);
      const { weights, logSum } = normaliseLogs(gains.map((gain, i) => logWeights[i] + gain));
      const ess = effectiveSize(weights);
      const paretoK = draws.length > 1 ? smoothWeights(weights).paretoK : 0;
      if (ess < Math.min(ENOUGH.ess, ENOUGH.share * draws.length) || paretoK >= HIGHEST_SAFE_K)
        return;
      yield { weights, ess, paretoK, gains, marginalGain: logSum, gridError: error };
    }
  }
}
