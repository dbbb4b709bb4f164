// Each result's main table, in full precision.
import type { ReturnForecast } from '../prediction/forecast.js';
import type { Risk } from '../prediction/risk.js';
import { handle, type Handlers, type Result } from './results.js';

type Cell = string | number | boolean | null | undefined;
export type CsvRow = Record<string, Cell>;

function quoted(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(quoted).join(',')}\n`;
}

/** { mean } under "phi" becomes { phi_mean }. */
export function prefixed(prefix: string, cells: object): CsvRow {
  return Object.fromEntries(
    Object.entries(cells as CsvRow).map(([name, cell]) => [`${prefix}_${name}`, cell]),
  );
}

export function merged(rows: readonly CsvRow[]): CsvRow {
  return Object.assign({}, ...rows) as CsvRow;
}

function riskCells(risks: readonly (Risk & { violation?: boolean })[]): CsvRow {
  return merged(
    risks.map(({ level, valueAtRisk, expectedShortfall, violation }) => ({
      [`var_loss_${level}`]: valueAtRisk,
      [`es_loss_${level}`]: expectedShortfall,
      ...(violation !== undefined && { [`violation_${level}`]: violation }),
    })),
  );
}

function returnCells({ mean, standardDeviation, quantiles, risk }: ReturnForecast): CsvRow {
  const points = quantiles.map(({ probability, value }) => ({
    [`quantile_${probability}`]: value,
  }));
  return { mean, sd: standardDeviation, ...merged(points), ...riskCells(risk) };
}

const ROWS: Handlers<CsvRow[]> = {
  fit: ({ parameters }) =>
    Object.entries(parameters).map(([parameter, summary]) => ({ parameter, ...summary })),
  volatility: ({ dates, filtered, smoothed, viterbi }) =>
    viterbi.volatility.map((decoded, day) => ({
      ...(dates ? { date: dates[day] } : { index: day }),
      filtered_mean: filtered.mean[day],
      filtered_lower: filtered.lower[day],
      filtered_upper: filtered.upper[day],
      smoothed_mean: smoothed.mean[day],
      smoothed_lower: smoothed.lower[day],
      smoothed_upper: smoothed.upper[day],
      viterbi: decoded,
    })),
  forecast: ({ steps }) =>
    steps.map(({ step, method, volatility, daily, cumulative }) => ({
      step,
      method,
      ...prefixed('volatility', volatility),
      ...prefixed('daily', returnCells(daily)),
      ...prefixed('cumulative', returnCells(cumulative)),
    })),
  backtest: ({ days }) => days.map(({ risk, ...day }) => ({ ...day, ...riskCells(risk) })),
  comparison: ({ models }) =>
    models.map(({ model, logMarginalLikelihood, probability, dic, lps, warnings }) => ({
      model,
      logMarginalLikelihood,
      probability,
      dic,
      lps,
      warnings: warnings.map(({ code }) => code).join(' '),
    })),
  study: ({ parameters }) =>
    Object.entries(parameters).map(([parameter, recovery]) => ({ parameter, ...recovery })),
  simulation: ({ returns, logVariance, ranges }) =>
    returns.map((y, day) => ({
      return: y,
      logVariance: logVariance[day],
      ...(ranges && { range: ranges[day] }),
    })),
};

/**
 * A result's main table as CSV: parameters for a fit, a row a day for a backtest, and so on.
 *
 * @example
 * await writeFile('volatility.csv', toCsv(await volatility(result)));
 */
export function toCsv(result: Result): string {
  const rows = handle(ROWS, result);
  return csvLine(Object.keys(rows[0])) + rows.map((row) => csvLine(Object.values(row))).join('');
}
