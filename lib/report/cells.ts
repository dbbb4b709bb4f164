// The cells of a row of CSV.
import type { Risk } from '../risk/levels.js';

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

export function riskCells(risks: readonly (Risk & { violation?: boolean })[]): CsvRow {
  return merged(
    risks.map(({ level, valueAtRisk, expectedShortfall, violation }) => ({
      [`var_loss_${level}`]: valueAtRisk,
      [`es_loss_${level}`]: expectedShortfall,
      ...(violation !== undefined && { [`violation_${level}`]: violation }),
    })),
  );
}
