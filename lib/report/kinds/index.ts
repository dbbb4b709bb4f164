// Every kind of result, and how to tell which one a value is.
import { invalid, isRecord } from '../../validate.js';
import type { Kind } from '../kind.js';
import { PORTFOLIO_BACKTEST } from '../portfolio/backtest.js';
import { PORTFOLIO_FIT } from '../portfolio/fit.js';
import { PORTFOLIO_FORECAST } from '../portfolio/forecast.js';
import { PORTFOLIO_SCENARIOS } from '../portfolio/scenarios.js';
import type { Result, Results } from '../results.js';
import { BACKTEST } from './backtest.js';
import { COMPARISON } from './comparison.js';
import { FIT } from './fit.js';
import { FORECAST } from './forecast.js';
import { RESIDUALS } from './residuals.js';
import { SCENARIOS } from './scenarios.js';
import { SIMULATION } from './simulation.js';
import { STUDY } from './study.js';
import { VOLATILITY } from './volatility.js';

/** A verdict takes them in this order. */
export const KINDS: { [Name in keyof Results]: Kind<Results[Name]> } = {
  comparison: COMPARISON,
  volatility: VOLATILITY,
  fit: FIT,
  residuals: RESIDUALS,
  forecast: FORECAST,
  scenarios: SCENARIOS,
  backtest: BACKTEST,
  study: STUDY,
  simulation: SIMULATION,
  portfolioForecast: PORTFOLIO_FORECAST,
  portfolioBacktest: PORTFOLIO_BACKTEST,
  portfolioScenarios: PORTFOLIO_SCENARIOS,
  portfolioFit: PORTFOLIO_FIT,
};

export const kindOf = <Own extends Result>({ kind }: Own): Kind<Own> => KINDS[kind] as Kind<Own>;

/** The result with its kind, and with any other field that has been added since its release. */
export function checkResult(value: unknown): Result {
  const given = isRecord(value) ? value : {};
  const found = Object.entries(KINDS).find(
    ([kind, { fields }]) =>
      (given.kind ?? kind) === kind && fields.every((field) => field in given),
  );
  if (!found) throw invalid('the result', "what one of the library's calls returned", value);
  return { ...found[1].added, ...given, kind: found[0] } as Result;
}
