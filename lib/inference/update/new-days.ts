// The days that are to follow a fit: checked against it, and joined to its series.
import { VolgridError, type Warning } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { averagesOn, usualRange, withAverages } from '../../model/averages.js';
import { firstOutOfOrder, instantOf, skipsTime } from '../../series/calendar.js';
import { badSeries, checkSeries, joinSeries, type Series } from '../../series/data.js';
import { requireRegressors } from '../../series/regressors.js';
import { dayRangeWarnings } from '../../series/screen-ranges.js';
import { longestOddRun, ODD_RUN, requireSameUnitsAs, unitsWarning } from '../../series/units.js';
import { checkCount } from '../../validate.js';
import type { Subject } from '../likelihood/batch.js';
import type { Fit } from '../result.js';

export const NEW_DAY_OPTIONS = ['dates', 'ranges', 'regressors', 'units'] as const;

/** A coarse tick repeats a short value by chance, but not this many digits. */
const TELLING_DIGITS = 7;

function checkOrder(old: Series, added: Series): Warning[] {
  if (!old.dates || !added.dates) {
    if (old.dates)
      throw new VolgridError(
        'INVALID_OPTION',
        'The fit has dates, so the new returns need theirs: they are how a day that is sent twice is caught. Pass dates.',
      );
    if (added.dates)
      throw new VolgridError(
        'INVALID_OPTION',
        'The fit has no dates to carry on from. Leave out dates, or fit again with them.',
      );
    const tail = old.returns.subarray(-added.returns.length);
    const repeated = added.returns.every((y, k) => Object.is(y, tail[k]));
    if (
      repeated &&
      added.returns.filter(Boolean).join('').replace(/\D/g, '').length >= TELLING_DIGITS
    ) {
      throw badSeries(
        'The new returns are exactly those that the fit ends with, so they have been sent twice. Leave them out.',
      );
    }
    return [];
  }
  const last = old.dates[old.dates.length - 1];
  const sequence = [last, ...added.dates];
  const stray = firstOutOfOrder(sequence);
  // Labels that are not dates have no order, but must at least be new.
  const seen = Number.isNaN(instantOf(last))
    ? added.dates.find((date) => old.dates?.includes(date))
    : undefined;
  if (stray === 1 || seen !== undefined) {
    throw badSeries(
      `The fit already runs to ${last}, so it cannot take ${seen ?? sequence[1]}. Pass only the days after that.`,
    );
  }
  if (stray > 1)
    throw badSeries(
      `The new dates are out of order: ${sequence[stray]} comes after ${sequence[stray - 1]}. Pass each day once, oldest first.`,
    );
  if (!skipsTime(old.dates, added.dates[0])) return [];
  const message = `The fit ends on ${last} and the new returns start on ${added.dates[0]}, so days may be missing between. If they are, update the earlier fit with all of them.`;
  return [{ code: 'DATE_GAP', message }];
}

/** The longer series, with its averages. */
export function withNewDays(
  fit: Fit,
  { model, series: old, centre }: Subject,
  returns: unknown,
  options: Partial<Record<(typeof NEW_DAY_OPTIONS)[number], unknown>>,
): { series: Series; warnings: Warning[] } {
  const added = checkSeries(returns, options, { allMissing: true });
  checkCount(
    'the length of the series',
    old.returns.length + added.returns.length,
    1,
    LIMITS.returns,
  );
  requireSameUnitsAs(old.units, added.units);
  requireRegressors(model.regressors, added.regressors, 'for each new return');
  const warnings = checkOrder(old, added);
  const series = joinSeries(
    old,
    withAverages(
      model,
      added,
      model.averages.length > 0 ? averagesOn(model, old, old.returns.length) : undefined,
    ),
  );

  const run = longestOddRun(series.returns, old.returns.length, Math.exp(centre / 2));
  if (Math.abs(run) >= ODD_RUN) {
    const warning = unitsWarning(`${Math.abs(run)} returns in a row`, run < 0);
    if (
      added.returns.length >= ODD_RUN &&
      Math.abs(run) >= added.returns.filter(Boolean).length / 2
    )
      throw badSeries(warning.message);
    warnings.push(warning);
  }
  if (series.ranges) {
    const day = series.returns.length - 1;
    warnings.push(
      ...dayRangeWarnings(
        usualRange(model, averagesOn(model, series, day)),
        series.returns[day],
        series.ranges[day],
      ),
    );
  }
  // Nothing later can show that days were skipped or misread, so these stay with the fit.
  const lasting = fit.warnings.filter(
    ({ code }) => code === 'DATE_GAP' || (code === 'UNITS_MISMATCH' && Math.abs(run) < ODD_RUN),
  );
  return { series, warnings: [...lasting, ...warnings] };
}
