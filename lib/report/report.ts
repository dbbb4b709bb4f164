import { residuals } from '../checking/residuals.js';
import { VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { checkPath, type Path } from '../io/path.js';
import { writeAtomically } from '../io/write.js';
import { checkControl, RUN_OPTIONS, type RunOptions } from '../native/control.js';
import { volatilityToDraw } from '../prediction/volatility.js';
import { checkKeys, checkText, invalid } from '../validate.js';
import { checkWarnings, type Warning } from '../warnings.js';
import { checkResult } from './kinds/index.js';
import { renderPage } from './page.js';
import type { Reportable, Results } from './results.js';

export interface ReportOptions extends RunOptions {
  title?: string;
  /** Lines under the title, such as the notes of readSeries. */
  notes?: readonly string[];
  /** To show beside the results' own, such as those of readSeries. */
  warnings?: readonly Warning[];
}

function byKind(given: readonly unknown[]): Partial<Results> {
  const results: Partial<Results> = Object.fromEntries(
    given.map(checkResult).map((result) => [result.kind, result]),
  );
  if (given.length === 0 || results.simulation || Object.keys(results).length < given.length) {
    throw new VolgridError(
      'INVALID_OPTION',
      'A report takes one or more results of different kinds: a fit, volatility, forecast, scenarios, residuals, backtest, comparison or study.',
    );
  }
  return results;
}

export async function reportOf(
  results: Reportable | readonly Reportable[],
  options: ReportOptions,
): Promise<string> {
  const given = checkKeys('the options of writeReport', options, [
    'title',
    'notes',
    'warnings',
    ...RUN_OPTIONS,
  ]);
  const { title = 'Volatility report', notes = [], warnings, ...run } = given;
  if (!Array.isArray(notes)) throw invalid('notes', 'an array of strings', notes);
  const others = checkWarnings(warnings);
  const parts = byKind([results].flat());
  if (parts.fit) {
    const fit = (parts.fit = checkFit(parts.fit));
    [parts.volatility, parts.residuals] = await Promise.all([
      parts.volatility ?? volatilityToDraw(fit, checkControl(run)),
      parts.residuals ?? residuals(fit, { ...(run as RunOptions), onProgress: undefined }),
    ]);
  }
  return renderPage(
    Object.values(parts) as Reportable[],
    checkText('title', title),
    notes.map(String),
    others,
  );
}

/**
 * Writes one self-contained HTML page that works offline. A fit brings its volatility path and residuals along.
 *
 * @example
 * await writeReport('report.html', [result, await forecast(result)], { title: 'S&P 500' });
 */
export async function writeReport(
  path: Path,
  results: Reportable | readonly Reportable[],
  options: ReportOptions = {},
): Promise<void> {
  await writeAtomically(checkPath(path), await reportOf(results, options));
}
