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
export type Handlers<Output> = { [Kind in keyof Results]: (result: Results[Kind]) => Output };

const TELLTALES: Record<keyof Results, string> = {
  fit: 'posterior',
  volatility: 'viterbi',
  forecast: 'steps',
  scenarios: 'paths',
  residuals: 'pseudoResiduals',
  backtest: 'refits',
  comparison: 'best',
  study: 'replicates',
  simulation: 'logVariance',
};

export function kindOf(result: unknown): keyof Results {
  const found = Object.entries(TELLTALES).find(([, key]) => isRecord(result) && key in result);
  if (!found) throw invalid('the result', "what one of the library's calls returned", result);
  return found[0] as keyof Results;
}

/** A result that an earlier release made, with the fields that have been added since. */
export function upgraded<Given>(result: Given): Given {
  const kind = kindOf(result);
  if (!['forecast', 'volatility', 'backtest'].includes(kind) || 'period' in (result as object))
    return result;
  const labels = { period: null, periodsPerYear: null, compounding: 'log', side: 'long' };
  return { ...labels, position: null, horizon: 1, ljungBoxSquaredP: NaN, ...result };
}

export function handle<Output>(handlers: Handlers<Output>, result: Result): Output {
  return (handlers[kindOf(result)] as (result: Result) => Output)(upgraded(result));
}
