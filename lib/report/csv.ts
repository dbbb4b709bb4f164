// Each result's main table, in full precision.
import { constants } from 'node:buffer';
import { VolgridError } from '../errors.js';
import type { ReturnForecast } from '../prediction/forecast.js';
import type { Risk } from '../risk/levels.js';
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

function quotedCells({ annualisedStandardDeviation, risk }: ReturnForecast): CsvRow {
  const losses = risk.flatMap((own) =>
    (['percent', 'money'] as const).map((kind) => {
      const { valueAtRisk, expectedShortfall } = own[kind] ?? {};
      return own[kind]
        ? {
            [`var_${kind}_${own.level}`]: valueAtRisk,
            [`es_${kind}_${own.level}`]: expectedShortfall,
          }
        : {};
    }),
  );
  return { annualised_sd: annualisedStandardDeviation, ...merged(losses) };
}

const ROWS: Handlers<Iterable<CsvRow>> = {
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
      filtered_annualised_sd: filtered.annualisedStandardDeviation?.[day],
      smoothed_annualised_sd: smoothed.annualisedStandardDeviation?.[day],
    })),
  forecast: ({ steps, side }) =>
    steps.map(({ step, method, volatility, daily, cumulative }) => ({
      step,
      method,
      ...prefixed('volatility', volatility),
      ...prefixed('daily', returnCells(daily)),
      ...prefixed('cumulative', returnCells(cumulative)),
      ...prefixed('daily', quotedCells(daily)),
      ...prefixed('cumulative', quotedCells(cumulative)),
      side,
    })),
  *scenarios({ horizon, returns, volatility }) {
    for (let index = 0; index < returns.length; index++) {
      const [path, step] = [Math.floor(index / horizon) + 1, (index % horizon) + 1];
      yield { path, step, return: returns[index], volatility: volatility[index] };
    }
  },
  residuals: ({ dates, pseudoResiduals }) =>
    pseudoResiduals.map((pseudoResidual, day) => ({
      ...(dates ? { date: dates[day] } : { index: day }),
      pseudoResidual,
    })),
  backtest: ({ days, side }) =>
    days.map(({ risk, ...day }) => ({ ...day, ...riskCells(risk), side })),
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

const CHUNK_CHARACTERS = 1 << 16;

export function* csvChunks(result: Result): Generator<string> {
  let lines: string[] | undefined;
  let size = 0;
  for (const row of handle(ROWS, result)) {
    const line = csvLine(Object.values(row));
    (lines ??= [csvLine(Object.keys(row))]).push(line);
    if ((size += line.length) < CHUNK_CHARACTERS) continue;
    yield lines.splice(0).join('');
    size = 0;
  }
  yield lines?.join('') ?? '';
}

/**
 * A result's main table as CSV: parameters for a fit, a row a day for a backtest, and so on.
 *
 * @example
 * await writeFile('volatility.csv', toCsv(await volatility(result)));
 */
export function toCsv(result: Result): string {
  let text = '';
  for (const chunk of csvChunks(result)) {
    if (text.length + chunk.length > constants.MAX_STRING_LENGTH) {
      throw new VolgridError(
        'LIMIT_EXCEEDED',
        'The table is too long for one string. Ask for fewer rows, or use the command with --csv.',
      );
    }
    text += chunk;
  }
  return text;
}
