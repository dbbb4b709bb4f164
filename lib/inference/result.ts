import type { ModelName } from '../model/compose.js';
import type { ByParameter, Parameters } from '../model/parameters.js';
import type { PriorSpec } from '../model/priors/spec.js';
import type { StoredSeries } from '../model/stored-series.js';
import type { Build } from '../native/binding.js';
import type { Grid } from '../native/requests.js';
import type { SeriesSummary } from '../series/summary.js';
import type { Warning } from '../warnings.js';

export type Method = 'importance' | 'mcmc';

export interface ParameterSummary {
  mean: number;
  sd: number;
  /** The 2.5% point. */
  lower: number;
  median: number;
  /** The 97.5% point. */
  upper: number;
  /** The Monte Carlo standard error of the mean. */
  mcse: number;
}

export interface Criteria {
  /** Deviance information criterion: lower is better. */
  dic: number;
  /** Log predictive score, minus the log likelihood for each return: lower is better. */
  lps: number;
  /** Higher is better. */
  logMarginalLikelihood: number;
  meanDeviance: number;
  /** The log likelihood at `estimate`. */
  logLikelihood: number;
}

export interface ChainDiagnostics {
  ess: number;
  /** Split R-hat: near 1 when the chains agree. */
  rHat: number;
  /** Geweke's z score: near 0 when each chain's start agrees with its end. */
  geweke: number;
  /** Kept draws for each effective one. */
  inefficiency: number;
}

/** The volatility on each day, in the units of the returns, with its 95% band. */
export interface Band {
  mean: number[];
  lower: number[];
  upper: number[];
}

export interface McmcDiagnostics {
  chains: number;
  warmup: number;
  iterations: number;
  thin: number;
  /** Only the free parameters have an entry. */
  parameters: Partial<Record<keyof Parameters, ChainDiagnostics>>;
  /** The share of proposals accepted, by kind of move. */
  acceptance: Record<string, number>;
  volatility: Band;
}

export interface Diagnostics {
  /** The effective sample size. For MCMC, the least among the parameters. */
  ess: number;
  /** Whether a few draws carry too much of the weight. It is sound below 0.7. */
  paretoK: number;
  /** Rounds of drawing. More than one means that the first draws were not enough. */
  rounds: number;
  likelihoodEvaluations: number;
  /** The user's grid, or the states that the automatic one visited. */
  grid: Grid;
  gridAutomatic: boolean;
  /** 0 for ordinary series, higher when the returns needed a finer grid. */
  gridLevel: number;
  /** How much a finer, wider grid changed the log likelihood. */
  gridError: number;
  mcmc?: McmcDiagnostics;
  /** The build that computed it. A fit saved by version 0.1.0 does not say. */
  build?: Build;
  /** The days that `update` has added since the last full fit. */
  reweightedDays?: number;
}

/** Plain data, which survives JSON and structured cloning unchanged. */
export interface Fit<Name extends ModelName = ModelName> {
  kind: 'fit';
  model: Name;
  method: Method;
  seed: number;
  parameters: ByParameter<ParameterSummary, Name>;
  /** One value for each parameter: the posterior mean on its unconstrained scale. */
  estimate: Parameters<Name>;
  criteria: Criteria;
  diagnostics: Diagnostics;
  warnings: Warning[];
  summary: SeriesSummary;
  /** The priors as they were applied, in the units of the returns. */
  priors: ByParameter<PriorSpec, Name>;
  /** The weights sum to one. MCMC draws come chain after chain. */
  posterior: {
    weights: number[];
    draws: ByParameter<number[], Name>;
    /** The log likelihood of each importance draw. `update` carries them on. */
    logLikelihoods?: number[];
  };
  series: StoredSeries;
  /** The options of `readSeries` with which the command read the file, if it needed any. `volgrid update` uses them again. */
  reading?: Record<string, unknown>;
}
