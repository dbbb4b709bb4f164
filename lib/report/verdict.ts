// What the results come to, in plain words.
import type { Warning, WarningCode } from '../errors.js';
import { someOf } from '../plural.js';
import type { AssetWarning } from '../portfolio/panel/panel.js';
import { kindOf } from './kinds/index.js';
import type { Reportable } from './results.js';

export interface Verdict {
  sound: boolean;
  /** The risk and what makes it, if a forecast is among the results. */
  answer: string[];
  headline: string;
  findings: string[];
  warnings: Warning[];
}

/** Each once, and those that say the same of several assets as one. */
export function condensed(warnings: readonly AssetWarning[]): Warning[] {
  const groups = new Map<string, { code: WarningCode; assets: Set<string> }>();
  for (const { code, message, asset } of warnings) {
    const said = asset === undefined ? message : message.slice(`${asset}: `.length);
    const group = groups.get(said) ?? { code, assets: new Set() };
    if (asset !== undefined) group.assets.add(asset);
    groups.set(said, group);
  }
  return Array.from(groups, ([said, { code, assets }]) => ({
    code,
    message: assets.size > 0 ? `${someOf([...assets])}: ${said}` : said,
  }));
}

/** `others` are warnings that belong to none of the results, such as the reader's. */
export function verdictOn(results: readonly Reportable[], others: readonly Warning[]): Verdict {
  const raised = [...others, ...results.flatMap((result) => result.warnings)];
  const warnings = condensed(raised);
  const judged = results.flatMap((result) => kindOf(result).judge?.(result) ?? []);
  const outcomes = new Set(judged.map(({ outcome }) => outcome));
  const doubt = outcomes.has('rejected')
    ? 'The backtest finds fault with these forecasts.'
    : warnings.length > 0
      ? 'Read the warnings before you use these results.'
      : outcomes.has('misfit')
        ? 'The residuals show something that the model misses.'
        : undefined;
  const ahead = results.find(({ kind }) => kind === 'forecast' || kind === 'portfolioForecast');
  const answer = (ahead && kindOf(ahead).judge?.(ahead).findings) ?? [];
  return {
    answer,
    sound: !doubt,
    headline:
      doubt ??
      (outcomes.has('passed')
        ? `Every check passed.${results.some(({ kind }) => /backtest/i.test(kind)) ? '' : ' A backtest would test the forecasts on unseen data.'}`
        : 'No warnings. The forecasts have not been tested.'),
    findings: judged
      .flatMap(({ findings }) => findings)
      .filter((finding) => !answer.includes(finding)),
    warnings,
  };
}
