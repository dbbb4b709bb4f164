// Patterns in the series that the fitted model has no term for, and that distort its risk figures.
import { sum } from '../math/statistics.js';
import type { Model } from '../model/compose.js';
import type { Draw } from '../model/parts/part.js';
import { shiftOf } from '../model/parts/regressors.js';
import type { Space } from '../model/space.js';
import { calendarOf, DAY, instantOf } from '../series/calendar.js';
import type { Series } from '../series/data.js';
import { equationOf } from '../series/regressors.js';
import type { Screening } from '../series/screening.js';
import { warning, type Warning } from '../warnings.js';

/** A limit of this many standard errors gives one false alarm in 2,000 series. */
const CLEAR = 3.5;
/** Over ten periods, a mean of this many SDs of a return moves a 1% VaR by 8%. */
const NOTABLE_MEAN = 0.06;
/** Over many periods, this much moves a VaR by 15%. */
const NOTABLE_AUTOCORRELATION = 0.15;
/** Clustered volatility widens the standard error of an autocorrelation by about this. */
const CLUSTERING_ALLOWANCE = 1.4;

const isFree = ({ priors }: Space, name: string): boolean =>
  priors.some((prior) => prior.name === name);

function meanWarnings(
  space: Space,
  { summary, autocorrelation }: Screening,
  estimate: Draw,
): Warning[] {
  const { mean, sd, observations } = summary;
  const { beta0 = 0, beta1 = 0 } = estimate;
  const root = Math.sqrt(observations);
  // A regressor in the mean may explain either pattern.
  if (space.priors.some(({ parameter }) => parameter.regressor === 'mean')) return [];
  const hasOwnMean = isFree(space, 'beta0') || isFree(space, 'beta2');
  const gap = Math.abs(mean - beta0 / (1 - beta1)) / sd;
  if (!hasOwnMean && !estimate.beta2 && gap > Math.max(NOTABLE_MEAN, CLEAR / root)) {
    const message = `The returns have a clear mean of ${mean.toPrecision(2)}, which ${space.model.name} does not estimate, so its risk over several periods is off by that much for each.`;
    return [warning('MEAN_IGNORED', message)];
  }
  const unexplained = Math.abs(autocorrelation - beta1);
  if (
    !isFree(space, 'beta1') &&
    unexplained > Math.max(NOTABLE_AUTOCORRELATION, (CLUSTERING_ALLOWANCE * CLEAR) / root)
  ) {
    const message = `Each return has a correlation of ${autocorrelation.toFixed(2)} with the last, which ${space.model.name} does not estimate, so its risk over several periods is too ${autocorrelation > beta1 ? 'low' : 'high'}.`;
    return [warning('MEAN_IGNORED', message)];
  }
  return [];
}

/** At this many times the usual size, a 1% VaR is broken about five times as often. */
const NOTABLE_SEASON = 1.5;
/** The SD of log |e|, which is about the same under every family. */
const LOG_SIZE_SD = 1.15;
/** This many standard errors allow for the many times of day that are looked at. */
const CLEAR_SEASON = 4.5;
/** The latest returns are enough to show a pattern, and parsing dates is slow. */
const MOST_DATED = { intraday: 20_000, day: 1000 };
const WEEKDAYS = ['Thursday', 'Friday', 'Saturday', 'Sunday', 'Monday', 'Tuesday', 'Wednesday'];

/** The place of each bar within its day, which summer time does not move; or the weekday. */
function seasonsOf(dates: string[], intraday: boolean): number[] {
  const days = dates.map((date) => Math.floor(instantOf(date) / DAY));
  if (!intraday) return days.map((day) => ((day % 7) + 7) % 7);
  let place = 0;
  return days.map((day, k) => (place = day === days[k - 1] ? place + 1 : 0));
}

function seasonWarnings(
  { parameters }: Model,
  series: Series,
  estimate: Draw,
  scale: number,
): Warning[] {
  const { returns, dates, regressors } = series;
  const { period } = calendarOf(dates);
  if (!dates || (period !== 'intraday' && period !== 'day')) return [];
  const first = Math.max(0, dates.length - MOST_DATED[period]);
  const groups: { total: number; count: number; day: number }[] = [];
  // What the user's own regressors take out is no longer a pattern.
  const own = parameters.filter(({ name }) => equationOf(name));
  seasonsOf(dates.slice(first), period === 'intraday').forEach((season, k) => {
    const day = first + k;
    if (!returns[day]) return;
    const shift = shiftOf(own, 'variance', estimate, (name) => regressors[name][day]);
    const group = (groups[season] ??= { total: 0, count: 0, day });
    group.total += Math.log(Math.abs(returns[day]) + scale / 1000) - shift / 2;
    group.count++;
    group.day = day;
  });
  const present = groups.filter(Boolean);
  const overall = sum(present.map(({ total }) => total)) / sum(present.map(({ count }) => count));
  const excessOf = ({ total, count }: (typeof groups)[number]): number => total / count - overall;
  const worst = present
    .filter((group) => excessOf(group) * Math.sqrt(group.count) > CLEAR_SEASON * LOG_SIZE_SD)
    .sort((a, b) => excessOf(b) - excessOf(a))
    .at(0);
  if (!worst || excessOf(worst) < Math.log(NOTABLE_SEASON)) return [];
  const season = groups.indexOf(worst);
  const when =
    period === 'day'
      ? `on a ${WEEKDAYS[season]}`
      : `in bar ${season + 1} of the day (as at ${dates[worst.day]})`;
  const message = `Returns ${when} are ${Math.exp(excessOf(worst)).toFixed(1)} times the usual size, so Value at Risk is too low then and too high at other times.`;
  return [warning('SEASONAL_VOLATILITY', message)];
}

export function misfitWarnings(
  space: Space,
  series: Series,
  screening: Screening,
  estimate: Draw,
): Warning[] {
  // With nothing free, the user has asked for these parameters and no others.
  if (space.size === 0) return [];
  return [
    ...meanWarnings(space, screening, estimate),
    ...seasonWarnings(space.model, series, estimate, screening.scale),
  ];
}
