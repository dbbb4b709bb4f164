// The reasons to doubt a backtest.
import { VolgridError, type Warning, type WarningCode } from '../errors.js';
import type { Fit } from '../inference/result.js';
import { nameOfDay, sliceSeries, type Series } from '../model/data.js';
import { rangeWarning, screenRanges } from '../model/screen-ranges.js';
import { missingWarning, screenSeries } from '../model/screening.js';
import { extremeWarning } from '../prediction/filter.js';
import { noMomentWarning } from '../prediction/risk.js';
import type { BacktestDay, Refit } from './rolling.js';
import { gatherWarnings } from './warnings.js';

/** Below this, the chi-squared p-values are rough. */
const FEW_DAYS = 100;
/** Two series that share this many returns in a row share the days. */
const TELLING_RUN = 5;

/** Whether `run` ends somewhere in `values`, on the day `from` or later. */
function holds(
  values: ArrayLike<number | null>,
  run: ArrayLike<number | null>,
  from: number,
): boolean {
  const wanted = Array.from(run, (y) => y ?? NaN);
  for (let end = Math.max(from, run.length - 1); end < values.length; end++) {
    if (wanted.every((y, k) => Object.is(y, values[end + 1 - run.length + k] ?? NaN))) return true;
  }
  return false;
}

export function inSampleWarning(
  fit: Fit | undefined,
  { returns }: Series,
  start: number,
): Warning[] {
  if (!fit) return [];
  const fitted = fit.series.returns;
  const seen =
    holds(returns, fitted.slice(-TELLING_RUN), start) ||
    holds(fitted, returns.subarray(-TELLING_RUN), 0);
  const message =
    'The given fit has seen days of the holdout, which flatters the result. Fit the earlier days alone, or leave out parameters.';
  return seen ? [{ code: 'IN_SAMPLE', message }] : [];
}

/** What would stop a fit is only a warning here, because the days can still be scored. */
function holdoutWarnings(holdout: Series): Warning[] {
  const inHoldout = (code: WarningCode, message: string): Warning[] => [
    { code, message: `In the holdout: ${message}` },
  ];
  try {
    return screenSeries(holdout).warnings.flatMap(({ code, message }) =>
      ['MANY_ZEROS', 'COARSE_TICK', 'UNUSUAL_RETURNS'].includes(code)
        ? inHoldout(code, message)
        : [],
    );
  } catch (error) {
    if (!(error instanceof VolgridError)) throw error;
    if (error.code === 'SERIES_TOO_SHORT') return [];
    return inHoldout(
      error.code === 'LOOKS_LIKE_PRICES' ? 'UNUSUAL_RETURNS' : 'MANY_ZEROS',
      error.message,
    );
  }
}

function holdoutRangeWarnings(holdout: Series): Warning[] {
  let found: Pick<Warning, 'message'>[];
  try {
    found = screenRanges(holdout);
  } catch (error) {
    if (!(error instanceof VolgridError)) throw error;
    found = [error];
  }
  return found.map(({ message }) => rangeWarning(`In the holdout: ${message}`));
}

export function backtestWarnings(
  series: Series,
  days: BacktestDay[],
  refits: Refit[],
  tested: number,
): Warning[] {
  const warnings = gatherWarnings(
    refits.map((refit) => refit.warnings),
    'fits',
  );
  const failed = refits.filter((refit) => refit.failure);
  if (failed.length > 0) {
    warnings.push({
      code: 'REFIT_FAILED',
      message: `${failed.length} of ${refits.length} fits failed. Their days use the last good parameters, or are left out if there were none. The first, at ${nameOfDay(series, failed[0].index)}: ${failed[0].failure?.message ?? ''}`,
    });
  }
  const extreme = days.filter((day) => day.extreme);
  if (extreme.length > 0) {
    warnings.push(
      extremeWarning(
        `On ${extreme.length} days, from ${nameOfDay(series, extreme[0].index)}, the return is`,
      ),
    );
  }
  if (days.some(({ risk }) => risk[0].expectedShortfall === null))
    warnings.push(noMomentWarning('mean', 'Expected Shortfall'));
  if (tested < FEW_DAYS) {
    const message = `With only ${tested} days, the tests have little power and their p-values are rough. Use a holdout of 250 or more.`;
    warnings.push({ code: 'FEW_OBSERVATIONS', message });
  }
  const holdout = sliceSeries(series, days[0].index, series.returns.length);
  return [
    ...warnings,
    ...holdoutWarnings(holdout),
    ...holdoutRangeWarnings(holdout),
    ...missingWarning(days.length - tested, days.length),
  ];
}
