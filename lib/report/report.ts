import { VolgridError, type Warning } from '../errors.js';
import { checkPath, writeAtomically, type Path } from '../io/files.js';
import { RUN_OPTIONS, type RunOptions } from '../native/control.js';
import { volatility } from '../prediction/volatility.js';
import { checkKeys, checkText, invalid } from '../validate.js';
import { kindOf, type Results } from './results.js';

export type Reportable = Results[Exclude<keyof Results, 'simulation'>];

interface ReportOptions extends RunOptions {
  title?: string;
  /** Lines under the title, such as the notes of readSeries. */
  notes?: readonly string[];
  /** To show beside the results' own, such as those of readSeries. */
  warnings?: readonly Warning[];
}

function byKind(given: readonly unknown[]): Partial<Results> {
  const entries = given.map((result) => [kindOf(result), result] as const);
  const results: Partial<Results> = Object.fromEntries(entries);
  if (given.length === 0 || results.simulation || Object.keys(results).length < given.length) {
    throw new VolgridError(
      'INVALID_OPTION',
      'A report takes one or more results of different kinds: a fit, volatility, forecast, backtest, comparison or study.',
    );
  }
  return results;
}

/**
 * Writes one self-contained HTML page that works offline. A fit brings its volatility path along.
 *
 * @example
 * await writeReport('report.html', [result, await forecast(result)], { title: 'S&P 500' });
 */
export async function writeReport(
  path: Path,
  results: Reportable | readonly Reportable[],
  options: ReportOptions = {},
): Promise<void> {
  const given = checkKeys('the options of writeReport', options, [
    'title',
    'notes',
    'warnings',
    ...RUN_OPTIONS,
  ]);
  const { title = 'Volatility report', notes = [], warnings = [], ...run } = given;
  if (!Array.isArray(notes)) throw invalid('notes', 'an array of strings', notes);
  if (!Array.isArray(warnings)) throw invalid('warnings', 'an array of warnings', warnings);
  const file = checkPath(path);
  const parts = byKind([results].flat());
  if (parts.fit) parts.volatility ??= await volatility(parts.fit, run as RunOptions);
  const { renderPage } = await import('./page.js');
  await writeAtomically(
    file,
    await renderPage(parts, checkText('title', title), notes.map(String), warnings as Warning[]),
  );
}
