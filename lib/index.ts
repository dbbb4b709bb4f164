// The public interface. Whatever is exported here has to keep working.
// `npm run docs` makes docs/api.md from it, with these headings.
import './native/bundled.js';

// # Reading files
export { readSeries } from './io/series/read-series.js';
export type { SeriesFile } from './io/series/series-file.js';
export type { ReadOptions, Timing, InputKind } from './io/table/options.js';
export type { DecimalMark } from './io/cells/numbers.js';
export type { DateOrder } from './io/cells/dates.js';
export type { Path } from './io/path.js';

// # Fitting
export { fit } from './inference/fit.js';
export { update, type UpdateOptions } from './inference/update/update.js';
export type { FitOptions, InferenceOptions } from './inference/options.js';
export type { SeriesOptions, Returns, Compounding } from './series/data.js';
export type { RunOptions, Progress } from './native/control.js';
export type { Regressors, Equation } from './series/regressors.js';
export type { Priors, PriorBase } from './model/priors/resolve.js';
export type { PriorSpec, PriorBounds } from './model/priors/spec.js';
export type { McmcOptions, McmcPreset } from './inference/mcmc/settings.js';
export type { ProposalKind } from './inference/importance/rounds.js';
export type { Grid } from './native/requests.js';

// # A fit
export type {
  Fit,
  ParameterSummary,
  Criteria,
  Diagnostics,
  McmcDiagnostics,
  ChainDiagnostics,
  Band,
  Method,
} from './inference/result.js';
export type { SeriesSummary } from './series/summary.js';
export type { StoredSeries } from './model/stored-series.js';
export type { Calendar, Period } from './series/calendar.js';
export type { Build } from './native/binding.js';
export { saveFit, loadFit } from './io/saved/fit.js';
export type { SaveOptions } from './io/saved/envelope.js';

// # Models and parameters
export type { ModelName, ModelChoice, ModelOf } from './model/compose.js';
export type { FamilyName } from './model/families.js';
export type {
  Parameters,
  ByParameter,
  ParameterName,
  ParameterOf,
  IfPart,
} from './model/parameters.js';
export { simulate, type SimulateOptions, type Simulation } from './model/simulate.js';
export { logLikelihood, type LikelihoodOptions } from './inference/likelihood/log-likelihood.js';

// # Forecasts and risk
export {
  forecast,
  type ForecastOptions,
  type Forecast,
  type ForecastStep,
  type ReturnForecast,
} from './prediction/forecast.js';
export type { AheadOptions } from './prediction/ahead.js';
export type { Risk, Losses } from './risk/levels.js';
export type { Side } from './risk/sides.js';
export type { RiskOptions, QuotedRisk } from './risk/money.js';
export type { Measure } from './risk/measure.js';
export type { Labels } from './prediction/labels.js';
export { scenarios, type ScenarioOptions, type Scenarios } from './prediction/scenarios.js';
export {
  volatility,
  type VolatilityOptions,
  type Volatility,
  type VolatilityPath,
} from './prediction/volatility.js';

// # The live filter
export { createFilter } from './prediction/filter.js';
export type {
  Filter,
  FilterOptions,
  FilterUpdate,
  FilterUpdateOptions,
  DayOptions,
} from './prediction/filter-types.js';
export type { FilterState, FilterPlace } from './prediction/filter-state.js';

// # Checking a model
export { backtest, type BacktestOptions, type Backtest } from './checking/backtest.js';
export type { LevelTests } from './risk/coverage.js';
export type { BacktestDay } from './checking/periods.js';
export type { Refit } from './checking/refits.js';
export { residuals, type Residuals } from './checking/residuals.js';
export type { ResidualTests } from './risk/residual-tests.js';
export type { QqPoint } from './risk/qq.js';
export {
  compare,
  type CompareOptions,
  type Comparison,
  type RankedModel,
  type Criterion,
} from './checking/compare.js';
export { study, type StudyOptions, type Study, type Recovery } from './checking/study.js';

// # Many fits
export {
  createPool,
  type PoolOptions,
  type Pool,
  type InPool,
  type SeriesToFit,
  type FitOutcome,
} from './pool/pool.js';

// # Tables and reports
export { toCsv } from './report/csv.js';
export { writeReport, type ReportOptions } from './report/report.js';
export type { Result, Results, Reportable } from './report/results.js';

// # Errors and warnings
export { VolgridError, type Failure, type ErrorCode, type Remedy } from './errors.js';
export type { Warning, Severity } from './warnings.js';
export type { WarningCode } from './warning-codes.js';
