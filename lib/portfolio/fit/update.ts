// The fit of a panel that has grown, from yesterday's.
import { checkControl, RUN_OPTIONS } from '../../native/control.js';
import { someOf } from '../../plural.js';
import { requireSameMeasure } from '../../series/units.js';
import { warning } from '../../warnings.js';
import { takeOptions } from '../calls.js';
import { dayNumber, OLDEST_RATE } from '../currencies/rates.js';
import { checkPanel, daysOf, entryOf, startDatesOf, type PanelInput } from '../panel/panel.js';
import { checkFitting } from './asset.js';
import { fitPanel, type PortfolioFitOptions } from './fit.js';
import { checkedOf } from './market.js';
import { withFreshDays } from './merge.js';
import type { PortfolioFit } from './result.js';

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
  const old = await checkedOf(market);
  const fitting = checkFitting({ ...given, seed: old.fit.seed });
  requireSameMeasure(old.panel, measure);
  const { panel: whole, changed, since } = await withFreshDays(old, fresh, startDates);
  if (changed.length === 0 && daysOf(whole) === daysOf(old.panel)) return old.fit;
  const result = await fitPanel(
    whole,
    fitting,
    control,
    changed.length === 0 ? old.fit : undefined,
  );
  if (old.fit.reading) result.reading = old.fit.reading;
  if (changed.length === 0) return result;
  const message = `The panel adds to or corrects the earlier days of ${someOf(changed)}, so every asset was fitted again. If that is unexpected, check the data.`;
  // A late rate corrects the prices that were converted at an earlier one.
  const isLateRate =
    changed.every((asset) => entryOf(whole.currencies ?? null, asset) !== whole.currency) &&
    dayNumber(old.panel.dates?.at(-1) ?? '') - dayNumber(since) <= OLDEST_RATE;
  result.warnings.unshift(
    warning('DAYS_CORRECTED', message, isLateRate ? { severity: 'note' } : {}),
  );
  return result;
}
