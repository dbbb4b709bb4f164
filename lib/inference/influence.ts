// Judges a warning about single days by what they do to the fit: it takes them out, and looks again.
import { largest, moments } from '../math/statistics.js';
import { withAverages } from '../model/averages.js';
import { named } from '../model/parameters.js';
import { quiet, type Control } from '../native/control.js';
import { daysIn } from '../series/odd-days.js';
import { doubtIf, type Warning } from '../warnings.js';
import { runJob } from '../workers/run-job.js';
import { evenDraws, resolutionFor } from './from-fit.js';
import {
  LANES,
  logLikelihoods,
  logLikelihoodsByMoments,
  toProblem,
  type Subject,
} from './likelihood/batch.js';
import { remembered } from './likelihood/forgetting.js';
import { TIERS } from './likelihood/resolution.js';
import type { Fit } from './result.js';

/** Days this recent are worth a look whatever they have done so far. */
const LATEST_DAYS = 10;
/** As shares of today's volatility and of a 1% VaR, and in posterior SDs. */
const NOTABLE_CHANGE = { volatility: 0.05, risk: 0.1, parameters: 3 };
/** One posterior SD moves a 1% VaR by about this over the root of the days, as refits of real series show. */
const RISK_PER_SD = 1.8;

async function matters(
  fit: Fit,
  subject: Subject,
  days: readonly number[],
  control: Control,
  isByMoments: boolean,
): Promise<boolean> {
  const { model, series } = subject;
  if (series.returns.length - largest(days) <= LATEST_DAYS) return true;
  const [returns, ranges] = [series.returns.slice(), series.ranges?.slice() ?? null];
  // A bad price spoils the next return too.
  for (const day of days) for (const column of [returns, ranges]) column?.fill(NaN, day, day + 2);
  const without = withAverages(model, { ...series, returns, ranges }, fit.series.averages);
  const [estimate, draws] = [[named(fit.estimate)], evenDraws(fit, LANES)];
  const [as, otherwise] = await Promise.all(
    [series, without].map(async (own) => {
      const recent = { ...subject, series: remembered(own, estimate) };
      const [{ filtered }, { values }] = await Promise.all([
        runJob('smooth', toProblem(recent, estimate, resolutionFor(fit)), control),
        // Only how the days tilt the likelihood counts, and the moment filter's own error cancels in that.
        isByMoments
          ? logLikelihoodsByMoments({ ...subject, series: own }, draws, control)
          : logLikelihoods(
              { ...subject, series: own },
              draws,
              TIERS[fit.diagnostics.gridLevel],
              control,
            ),
      ]);
      return { volatility: filtered.mean[filtered.mean.length - 1], values };
    }),
  );
  // A log likelihood that tilts by s across the posterior moves its centre by about s SDs.
  const tilt = Math.sqrt(
    moments(as.values.map((value, k) => value - otherwise.values[k])).variance,
  );
  const change = Math.abs(Math.log(as.volatility / otherwise.volatility));
  return !(
    change < NOTABLE_CHANGE.volatility &&
    tilt < NOTABLE_CHANGE.parameters &&
    (RISK_PER_SD * tilt) / Math.sqrt(returns.length) < NOTABLE_CHANGE.risk
  );
}

export async function withDaysWeighed(
  fit: Fit,
  subject: Subject,
  control: Control,
  isByMoments = false,
): Promise<Fit> {
  const warnings: Warning[] = [];
  for (const own of fit.warnings) {
    const days = daysIn(own);
    warnings.push(
      days
        ? {
            ...own,
            severity: doubtIf(await matters(fit, subject, days, quiet(control), isByMoments)),
          }
        : own,
    );
  }
  return { ...fit, warnings };
}
