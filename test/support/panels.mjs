import { join } from 'node:path';
import { simulatedPanel } from '../../scripts/portfolios/simulated.mjs';
import { ROOT } from './common.mjs';

export { simulatedPanel };
export const SAMPLE_PANEL = join(ROOT, 'sample-panel.csv');

export const mapped = (table, valueOf) =>
  Object.fromEntries(Object.entries(table).map(([key, value]) => [key, valueOf(value, key)]));

export const sliced = (panel, from, to) => ({
  ...panel,
  dates: panel.dates.slice(from, to),
  returns: mapped(panel.returns, (column) => column.slice(from, to)),
  ranges: panel.ranges ? mapped(panel.ranges, (column) => column.slice(from, to)) : null,
});

/** The panel with these columns added or replaced. */
export function withColumns(panel, columns) {
  const returns = { ...panel.returns, ...columns };
  return { ...panel, assets: Object.keys(returns), returns };
}

/** A column without prices on the days that `isClosed`, whose next return covers them. */
export function closedOn(column, isClosed) {
  let carried = 0;
  return column.map((y, day) => {
    carried += y;
    const total = isClosed(day) ? NaN : carried;
    if (!isClosed(day)) carried = 0;
    return total;
  });
}

/** The VaR and the ES of a sample of losses. */
export function tailOf(losses, level) {
  const worst = Float64Array.from(losses)
    .sort()
    .subarray(-Math.round(level * losses.length));
  return { valueAtRisk: worst[0], expectedShortfall: worst.reduce((a, b) => a + b) / worst.length };
}

/** The prices that follow `start` by these log returns in percent, with four decimals. */
export function pricesOf(returns, start = 100) {
  let price = start;
  return Array.from(returns, (y) => Number((price *= Math.exp(y / 100)).toFixed(4)));
}

export const csv = (...rows) => Buffer.from(rows.map((row) => row.join(',')).join('\n'));

/** A wide file, with a column for each name. */
export const wideFile = (dates, columns) =>
  csv(
    ['date', ...Object.keys(columns)],
    ...dates.map((date, day) => [date, ...Object.values(columns).map((own) => own[day] ?? '')]),
  );
