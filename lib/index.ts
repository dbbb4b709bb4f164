// The public interface. Whatever is exported here has to keep working.
export { VolgridError, type ErrorCode, type Warning, type WarningCode } from './errors.js';
export type { Grid } from './native/requests.js';
export type { Progress } from './native/control.js';

export type { ModelChoice, ModelName } from './model/compose.js';
export type { Parameters } from './model/parameters.js';
export type { Regressors } from './model/regressors.js';
export type { Priors } from './model/priors/resolve.js';
export { simulate, type SimulateOptions, type Simulation } from './model/simulate.js';

export { fit } from './inference/fit.js';
export { logLikelihood, type LikelihoodOptions } from './inference/likelihood/log-likelihood.js';
export type { FitOptions } from './inference/options.js';
export type { Fit } from './inference/result.js';

export { createFilter } from './prediction/filter.js';
export type { Filter, FilterOptions, FilterUpdate } from './prediction/filter-types.js';
export type { FilterState } from './prediction/filter-state.js';
export { forecast, type Forecast, type ForecastOptions } from './prediction/forecast.js';
export type { Side } from './prediction/risk.js';
export { scenarios, type ScenarioOptions, type Scenarios } from './prediction/scenarios.js';
export { update, type UpdateOptions } from './prediction/update.js';
export { volatility, type Volatility } from './prediction/volatility.js';

export { backtest, type Backtest, type BacktestOptions } from './checking/backtest.js';
export { compare, type CompareOptions, type Comparison } from './checking/compare.js';
export { residuals, type Residuals } from './checking/residuals.js';
export { study, type Study, type StudyOptions } from './checking/study.js';

export { readSeries, type SeriesFile } from './io/read-series.js';
export type { ReadOptions } from './io/reader/options.js';
export { loadFit, saveFit } from './io/saved-fit.js';

export { createPool, type Pool, type PoolOptions } from './pool/pool.js';
export { toCsv } from './report/csv.js';
export { writeReport } from './report/report.js';
