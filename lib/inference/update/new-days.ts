// The days that are to follow a fit: checked against it, and joined to its series.
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { filled, mapValues } from '../../math/linear.js';
import {
  averagesOn,
  believedRange,
  requireRanges,
  usualRange,
  withAverages,
} from '../../model/averages.js';
import { someOf } from '../../plural.js';
import { firstOutOfOrder, instantOf, otherStep, skipsTime } from '../../series/calendar.js';
import { checkSeries } from '../../series/check.js';
import { badSeries, joinSeries, nameOfDay, sliceSeries, type Series } from '../../series/data.js';
import { spanOn, withHalts, withZeros } from '../../series/halts.js';
import { overlapOf } from '../../series/overlap.js';
import { reconcile, requireNoLostReturn } from '../../series/reconcile.js';
import { requireRegressors, spreadsOf } from '../../series/regressors.js';
import { dayRangeWarnings, LEFT_OUT } from '../../series/screen-ranges.js';
import { longestOddRun, ODD_RUN, requireSameMeasure, unitsWarning } from '../../series/units.js';
import { checkCount, checkFlag, checkText, optional } from '../../validate.js';
import { warning, type Warning } from '../../warnings.js';
import type { Subject } from '../likelihood/batch.js';
import type { Fit } from '../result.js';

export const NEW_DAY_OPTIONS = [
  'dates',
  'ranges',
  'regressors',
  'units',
  'compounding',
  'overlap',
  'startDate',
] as const;

function requireDatesLike(old: Series, added: Series): void {
  if (old.dates && !added.dates)
    throw new VolgridError(
      'INVALID_OPTION',
      'The fit has dates, so the new returns need theirs: they are how a day that is sent twice is caught. Pass dates.',
    );
  if (!old.dates && added.dates)
    throw new VolgridError(
      'INVALID_OPTION',
      'The fit has no dates to carry on from. Leave out dates, or fit again with them.',
    );
  const stray = firstOutOfOrder(added.dates ?? []);
  if (stray > 0)
    throw badSeries(
      `The new dates are out of order: ${added.dates?.[stray]} comes after ${added.dates?.[stray - 1]}. Pass each day once, oldest first.`,
    );
}

/** `next` are the dates that follow the last of `dates`. */
function checkSteps(dates: string[] | null, next: string[] | undefined): Warning[] {
  if (!dates || !next?.length) return [];
  const last = dates[dates.length - 1];
  const step = otherStep(dates, next);
  if (step !== undefined)
    throw badSeries(
      `After ${last}, the new returns come ${Number(step.toPrecision(2))} days apart, which is not the frequency of the fit. Pass returns over whole periods of the same length, or fit again.`,
    );
  if (!skipsTime(dates, next[0])) return [];
  const message = `The fit ends on ${last} and the new returns start on ${next[0]}, so days may be missing between. If they are, update the earlier fit with all of them.`;
  return [warning('DATE_GAP', message, { date: next[0] })];
}

export interface Extended {
  /** The longer series, with its averages. */
  series: Series;
  /** Whether days that the fit had are no longer as they were, so that its draws cannot serve. */
  revised: boolean;
  warnings: Warning[];
}

/** Nothing, if there is nothing new. */
export function withNewDays(
  fit: Fit,
  { model, series: old, centre }: Subject,
  returns: unknown,
  options: Partial<Record<(typeof NEW_DAY_OPTIONS)[number], unknown>>,
): Extended | undefined {
  const given = withZeros(checkSeries(returns, options, { allMissing: true }));
  const mayOverlap = checkFlag('overlap', options.overlap ?? false);
  requireSameMeasure(old, options);
  requireRegressors(model.regressors, given.regressors, 'for each new return');
  requireRanges(model, given);
  requireDatesLike(old, given);
  const startDate = optional(options.startDate ?? undefined, (date) =>
    checkText('startDate', date),
  );
  requireNoLostReturn([{ lastDate: old.dates?.at(-1), startDate }], 'BAD_FILE');
  const { length } = old.returns;
  const held = {
    ...withZeros(old),
    regressors: mapValues(given.regressors, (_, name) => old.regressors[name]),
  };
  const { skip, place } = overlapOf(held, given, fit.summary.sd);
  if (place < length && !mayOverlap)
    throw badSeries(
      old.dates
        ? `The fit already runs to ${old.dates[length - 1]}, so it cannot take ${given.dates?.[0]}. Pass only the days after that, or overlap: true to take corrections too.`
        : 'The new returns repeat those of the fit, so they have been sent twice. Leave those out, or pass overlap: true.',
    );
  const sent = sliceSeries(given, skip, given.returns.length);
  if (sent.returns.length === 0) return undefined;
  const overlap = sliceSeries(held, Math.max(0, place - 1), length);
  const isDated = !Number.isNaN(instantOf(old.dates?.[0] ?? ''));
  const [ours, theirs] = [overlap, sent].map(({ dates, returns, ranges, regressors }, k) => ({
    keys:
      isDated && dates
        ? dates.map(instantOf)
        : filled(returns.length, (day) => day + Math.max(0, place - 1 + k)),
    columns: { returns, ...regressors, ...(ranges && { ranges }) },
  }));
  // Ranges that 'auto' has left out stay out.
  const leftOut = new Set(ours.keys.filter((_, day) => overlap.ranges?.[day] === LEFT_OUT));
  theirs.keys.forEach((key, day) => leftOut.has(key) && sent.ranges?.fill(LEFT_OUT, day, day + 1));
  const nameOf = (key: number): string =>
    isDated
      ? (sent.dates?.[theirs.keys.indexOf(key)] ?? nameOfDay(overlap, ours.keys.indexOf(key)))
      : nameOfDay(old, key);
  const { sd } = fit.summary;
  const sizes = {
    returns: sd,
    ranges: sd,
    ...mapValues(spreadsOf(held.regressors), (spread) => spread.sd / 100),
  };
  const corrected = reconcile(ours, theirs, { sizes, nameOf });
  const later = theirs.keys.findIndex((key) => key > ours.keys[ours.keys.length - 1]);
  if (!corrected || (later < 0 && corrected.length === 0)) return undefined;
  const warnings = isDated && later >= 0 ? checkSteps(old.dates, sent.dates?.slice(later)) : [];
  if (corrected.length > 0) {
    const message = `The new data correct what the fit had for ${someOf(corrected.map(nameOf))}. The new values have been taken, and the series fitted again.`;
    warnings.push(
      warning('DAYS_CORRECTED', message, {
        date: isDated ? nameOf(corrected[corrected.length - 1]) : undefined,
      }),
    );
  }
  checkCount('the length of the series', place + sent.returns.length, 1, LIMITS.returns);
  const series = withAverages(
    model,
    withHalts(joinSeries(sliceSeries(held, 0, place), sent)),
    fit.series.averages,
  );
  const added = series.returns.subarray(length);
  const revised =
    corrected.length > 0 ||
    series.dates?.[length - 1] !== old.dates?.[length - 1] ||
    Number.isNaN(series.returns[length - 1]) !== Number.isNaN(old.returns[length - 1]);

  const run = longestOddRun(series.returns, old.returns.length, Math.exp(centre / 2));
  if (Math.abs(run) >= ODD_RUN) {
    const odd = unitsWarning(`${Math.abs(run)} returns in a row`, run < 0);
    if (added.length >= ODD_RUN && Math.abs(run) >= added.filter(Boolean).length / 2)
      throw badSeries(odd.message);
    warnings.push(odd);
  }
  const day = series.returns.length - 1;
  const usual = usualRange(model, averagesOn(model, series, day));
  const y = series.returns[day] / Math.sqrt(spanOn(series, day));
  warnings.push(
    ...dayRangeWarnings(usual, y, believedRange(usual, y, series.ranges?.[day] ?? NaN)),
  );
  return { series, revised, warnings };
}
