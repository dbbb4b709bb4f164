// A book's clock. It is valued on the days when all that it holds has a price, and a step is the
// time from one valuation to the next.
import type { Days } from '../../inference/update/reweighting.js';
import { filled } from '../../math/linear.js';
import { largest } from '../../math/statistics.js';
import { calendarOf, instantOf } from '../../series/calendar.js';
import { daysWithoutPrice, SHORTEST_GAP } from '../panel/gaps.js';
import { daysOf, type Panel } from '../panel/panel.js';

/** The steps of one forecast. */
export interface Period {
  /** The panel's day on which it starts. */
  origin: number;
  /** How many of an asset's own days each step covers. */
  spansOf(asset: string): number[];
}

/** The steps from the panel's day `first` on. A holiday is waited for, and a halt is not. */
export function stepsOf(panel: Panel, held: readonly string[], first = 0): Days[] {
  const days = daysOf(panel);
  const [isPriced, isAwaited] = filled(2, () => new Uint8Array(days));
  const start = Math.max(0, first - 2 * SHORTEST_GAP);
  for (const asset of held) {
    const returns = panel.returns[asset];
    for (let day = start, last = -Infinity; day <= days; day++) {
      if (day < days && Number.isNaN(returns[day])) continue;
      if (day - last > 1 && day - last <= SHORTEST_GAP) isAwaited.fill(1, last + 1, day);
      isPriced[(last = day)] = 1;
    }
  }
  const steps: Days[] = [];
  for (let day = start, from = -1; day < days; day++) {
    if (!isPriced[day]) continue;
    if (from < 0) from = day;
    // In a large book some price may always be missing.
    if (isAwaited[day] && day - from < SHORTEST_GAP) continue;
    if (from >= first) steps.push({ from, to: day + 1 });
    from = -1;
  }
  return steps;
}

export const pastPeriod = (panel: Panel, steps: readonly Days[]): Period => ({
  origin: steps[0].from,
  spansOf(asset) {
    const returns = panel.returns[asset];
    return steps.map(({ from, to }) => {
      let count = 0;
      for (let day = from; day < to; day++) if (!Number.isNaN(returns[day])) count++;
      return count || 1;
    });
  },
});

/** An asset's week is judged from this many days before its last price. */
const RECENT_DAYS = 84;

const weekdayOf = (date: string): number => new Date(instantOf(date)).getUTCDay();

/** For each asset, whether it trades on each weekday. Without daily dates, all trade on every one. */
function weeksOf(panel: Panel): (asset: string) => boolean[] {
  const { dates } = panel;
  if (!dates || calendarOf(dates).period !== 'day') return () => filled(7, () => true);
  const weekdays: number[] = [];
  return (asset) => {
    const returns = panel.returns[asset];
    const end = returns.length - daysWithoutPrice(returns);
    const counts = filled(7, () => 0);
    for (let day = Math.max(0, end - RECENT_DAYS); day < end; day++)
      if (!Number.isNaN(returns[day])) counts[(weekdays[day] ??= weekdayOf(dates[day]))]++;
    return counts.map((count) => count >= largest(counts) / 2);
  };
}

/** From the last price of any of the assets. Holidays ahead are not known, but weekends are. */
export function periodAhead(panel: Panel, held: readonly string[], horizon: number): Period {
  const origin = largest(
    held.map((asset) => daysOf(panel) - daysWithoutPrice(panel.returns[asset])),
  );
  const weekOf = weeksOf(panel);
  const weeks = held.map(weekOf);
  const isValued = filled(7, (weekday) => weeks.every((week) => week[weekday]));
  let weekday = weekdayOf(panel.dates?.[origin - 1] ?? '') || 0;
  const steps = filled(horizon, () => {
    const passed = [(weekday = (weekday + 1) % 7)];
    while (isValued.includes(true) && !isValued[weekday])
      passed.push((weekday = (weekday + 1) % 7));
    return passed;
  });
  return {
    origin,
    spansOf(asset) {
      const week = weekOf(asset);
      return steps.map((passed) => passed.filter((day) => week[day]).length || 1);
    },
  };
}

/** Whether an asset has no price on a later day of the panel on which it usually trades. */
export function isStale(panel: Panel, asset: string): boolean {
  const idle = daysWithoutPrice(panel.returns[asset]);
  if (idle === 0 || !panel.dates) return idle > 0;
  const week = weeksOf(panel)(asset);
  return panel.dates.slice(-idle).some((date) => week[weekdayOf(date) || 0]);
}
