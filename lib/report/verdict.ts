// What the results come to, in plain words.
import type { Warning } from '../errors.js';
import { kindOf } from './kinds/index.js';
import type { Reportable } from './results.js';

export interface Verdict {
  sound: boolean;
  headline: string;
  findings: string[];
  warnings: Warning[];
}

/** `others` are warnings that belong to none of the results, such as the reader's. */
export function verdictOn(results: readonly Reportable[], others: readonly Warning[]): Verdict {
  const raised = [...others, ...results.flatMap((result) => result.warnings)];
  const warnings = [...new Map(raised.map((warning) => [warning.message, warning])).values()];
  const judged = results.flatMap((result) => kindOf(result).judge?.(result) ?? []);
  const outcomes = new Set(judged.map(({ outcome }) => outcome));
  const doubt = outcomes.has('rejected')
    ? 'The backtest finds fault with these forecasts.'
    : warnings.length > 0
      ? 'Read the warnings before you use these results.'
      : outcomes.has('misfit')
        ? 'The residuals show something that the model misses.'
        : undefined;
  return {
    sound: !doubt,
    headline:
      doubt ??
      (outcomes.has('passed')
        ? 'Every check passed.'
        : 'No warnings. The forecasts have not been tested.'),
    findings: judged.flatMap(({ findings }) => findings),
    warnings,
  };
}
