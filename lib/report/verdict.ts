// What the results come to, in plain words.
import { someOf } from '../plural.js';
import { doubtIf, isDoubt, merged, type Warning } from '../warnings.js';
import { kindOf } from './kinds/index.js';
import type { Reportable } from './results.js';

export interface Verdict {
  sound: boolean;
  /** The risk and what makes it, if a forecast is among the results. */
  answer: string[];
  headline: string;
  findings: string[];
  doubts: Warning[];
  notes: Warning[];
}

/** Each once, and those that say the same of several assets as one. The doubts come first. */
export function condensed(warnings: readonly Warning[]): Warning[] {
  const groups = new Map<string, Warning[]>();
  for (const own of merged([warnings])) {
    const said = own.asset === undefined ? own.message : own.message.slice(`${own.asset}: `.length);
    groups.set(said, [...(groups.get(said) ?? []), own]);
  }
  return Array.from(groups, ([said, group]) => {
    const assets = group.flatMap(({ asset }) => asset ?? []);
    const message = assets.length > 0 ? `${someOf(assets)}: ${said}` : said;
    return { code: group[0].code, message, severity: doubtIf(group.some(isDoubt)) };
  }).sort((a, b) => Number(isDoubt(b)) - Number(isDoubt(a)));
}

/** `others` are warnings that belong to none of the results, such as the reader's. */
export function verdictOn(results: readonly Reportable[], others: readonly Warning[]): Verdict {
  const raised = [...others, ...results.flatMap((result) => result.warnings)];
  const warnings = condensed(raised);
  const doubts = warnings.filter(isDoubt);
  const judged = results.flatMap((result) => kindOf(result).judge?.(result) ?? []);
  const outcomes = new Set(judged.map(({ outcome }) => outcome));
  const doubt = outcomes.has('rejected')
    ? 'The backtest finds fault with these forecasts.'
    : doubts.length > 0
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
        : `No ${warnings.length > 0 ? 'doubts' : 'warnings'}. The forecasts have not been tested.`),
    findings: judged
      .flatMap(({ findings }) => findings)
      .filter((finding) => !answer.includes(finding)),
    doubts,
    notes: warnings.slice(doubts.length),
  };
}
