// Tells the library's results apart.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Residuals } from '../checking/residuals.js';
import type { Study } from '../checking/study.js';
import type { Fit } from '../inference/result.js';
import type { Simulation } from '../model/simulate.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Scenarios } from '../prediction/scenarios.js';
import type { Volatility } from '../prediction/volatility.js';
import { invalid, isRecord } from '../validate.js';
import type { Kind } from './kind.js';
import { BACKTEST } from './kinds/backtest.js';
import { COMPARISON } from './kinds/comparison.js';
import { FIT } from './kinds/fit.js';
import { FORECAST } from './kinds/forecast.js';
import { RESIDUALS } from './kinds/residuals.js';
import { SCENARIOS } from './kinds/scenarios.js';
import { SIMULATION } from './kinds/simulation.js';
import { STUDY } from './kinds/study.js';
import { VOLATILITY } from './kinds/volatility.js';

export interface Results {
  fit: Fit;
  volatility: Volatility;
  forecast: Forecast;
  scenarios: Scenarios;
  residuals: Residuals;
  backtest: Backtest;
  comparison: Comparison;
  study: Study;
  simulation: Simulation;
}

export type Result = Results[keyof Results];
export type Reportable = Results[Exclude<keyof Results, 'simulation'>];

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
