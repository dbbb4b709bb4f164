// The fit of a panel that has grown, from yesterday's.
import { anyNotable } from '../../checking/refits.js';
import { isFaultOfInput, type Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { update as updateOne } from '../../inference/update/update.js';
import { mapValues } from '../../math/linear.js';
import { checkControl, RUN_OPTIONS, type Control } from '../../native/control.js';
import { someOf } from '../../plural.js';
import { longestOddRun, ODD_RUN, requireSameMeasure, unitsWarning } from '../../series/units.js';
import { warning } from '../../warnings.js';
import { takeOptions } from '../calls.js';
import {
  checkPanel,
  daysOf,
  entryOf,
  startDatesOf,
  type Panel,
  type PanelInput,
} from '../panel/panel.js';
import { checkFitting, fitAsset, type Fitting } from './asset.js';
import { fitPanel, type PortfolioFitOptions } from './fit.js';
import type { OwnSeries } from './margin.js';
import { marketOf } from './market.js';
import { withFreshDays } from './merge.js';
import type { PortfolioFit } from './result.js';

/** Between these, ordinary days move only the filters and the copula's state. The parameters would hardly change. */
const DAYS_BETWEEN_ESTIMATES = 20;

/** Whether the days that a fit lacks could raise a warning. */
function hasNotableDays({ series, summary }: Fit, { returns, options }: OwnSeries): boolean {
  const known = series.returns.length;
  const ranges = series.ranges ? options.ranges : null;
  return (
    anyNotable({ returns, ranges }, { from: known, to: returns.length }, summary.sd) ||
    Math.abs(longestOddRun(returns, known, summary.sd)) >= ODD_RUN
  );
}

async function updateAsset(
  old: Fit,
  { returns, options }: OwnSeries,
  { threads, signal }: Control,
): Promise<Fit> {
  const known = old.series.returns.length;
  if (returns.length === known) return old;
  const { dates, ranges, regressors } = options;
  return updateOne(old, returns.subarray(known), {
    threads,
    signal,
    dates: dates?.slice(known),
    ranges: ranges?.subarray(known),
    regressors: regressors && {
      variance: mapValues(regressors.variance ?? {}, (column) => column.slice(known)),
    },
  });
}

/** The panel must be the fit's own, with days added. */
export function extend(
  old: PortfolioFit,
  panel: Panel,
  fitting: Fitting,
  control: Control,
): Promise<PortfolioFit> {
  const { assets, copula } = old;
  const isRecent = daysOf(panel) - copula.estimatedOn < DAYS_BETWEEN_ESTIMATES;
  return fitPanel(
    panel,
    fitting,
    control,
    (asset, own, each) => {
      const anew = (): Promise<Fit | Failure> => fitAsset(panel, own, fitting, each);
      const known = entryOf(old.fits, asset);
      if (!known) return anew();
      if (isRecent && !hasNotableDays(known, own)) return Promise.resolve(known);
      return updateAsset(known, own, each).catch(async (error: unknown) => {
        if (!isFaultOfInput(error)) throw error;
        const outcome = await anew();
        // A fit from scratch cannot see that the new returns are in other units.
        const run = longestOddRun(own.returns, known.series.returns.length, known.summary.sd);
        if ('kind' in outcome && Math.abs(run) >= ODD_RUN)
          outcome.warnings.unshift(unitsWarning(`${Math.abs(run)} returns in a row`, run < 0));
        return outcome;
      });
    },
    isRecent ? { assets, copula, days: daysOf(old.panel) } : undefined,
  );
}

/**
 * Takes the days that a fit lacks from a panel, which may be a whole fresh download. If earlier days
 * have been corrected, or there is a new asset, it fits again and says so. The given fit is left as it was.
 *
 * @example
 * const today = await update(yesterday, await readPanel('prices.csv'));
 */
export async function update(
  market: PortfolioFit,
  panel: PanelInput,
  options: Omit<PortfolioFitOptions, 'seed'> = {},
): Promise<PortfolioFit> {
  const given = takeOptions('update', options, ['pool', ...RUN_OPTIONS]);
  const control = checkControl(given);
  const [fresh, startDates] = [checkPanel(panel), startDatesOf(panel)];
  const measure = { units: panel.units, compounding: panel.compounding };
  const old = await marketOf(market, control);
  const fitting = checkFitting({ ...given, seed: old.fit.seed });
  requireSameMeasure(old.panel, measure);
  const { panel: whole, changed } = await withFreshDays(old, fresh, startDates);
  if (changed.length === 0 && daysOf(whole) === daysOf(old.panel)) return old.fit;
  const result = await (changed.length === 0
    ? extend(old.fit, whole, fitting, control)
    : fitPanel(whole, fitting, control));
  if (old.fit.reading) result.reading = old.fit.reading;
  if (changed.length === 0) return result;
  const message = `The panel adds to or corrects the earlier days of ${someOf(changed)}, so every asset was fitted again. If that is unexpected, check the data.`;
  result.warnings.unshift(warning('DAYS_CORRECTED', message));
  return result;
}
