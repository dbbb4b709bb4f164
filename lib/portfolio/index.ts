// The 'volgrid/portfolio' entry. Whatever is exported here has to keep working.
import '../native/bundled.js';

// # Panels
export { readPanel, type PanelOptions } from './panel/read.js';
export type { Source } from './panel/files.js';
export type { CurrencyOptions } from './currencies/options.js';
export type { Panel, PanelInput, StoredPanel, AssetWarning } from './panel/panel.js';

// # Books
export { readBook, type BookOptions } from './holdings/read.js';
export type { AmountKind } from './holdings/headings.js';
export type {
  Book,
  BookInput,
  CashBalance,
  Listing,
  Unknown,
  ValuingOptions,
} from './book/book.js';
export type { Valuation } from './book/valuation.js';

// # Fitting many assets
export { fit, type PortfolioFitOptions } from './fit/fit.js';
export type { PortfolioFit } from './fit/result.js';
export type { AssetFitter } from './fit/asset.js';
export { update } from './fit/update.js';
export type { Tie } from './ties/layer.js';
export type { Group } from './panel/groups.js';
export type { Copula } from './fit/copula.js';
export type { CopulaParameters } from '../native/requests.js';
export { saveFit, loadFit } from './fit/saved.js';

// # The risk of a book
export {
  forecast,
  type PortfolioForecastOptions,
  type PortfolioForecast,
  type BookRisk,
  type BookLosses,
} from './book/forecast.js';
export type { Positions } from './book/positions.js';
export type { WorstDay } from './book/history.js';
export type { JointOptions, JointLabels } from './book/joint-paths.js';
export {
  scenarios,
  type PortfolioScenarioOptions,
  type PortfolioScenarios,
} from './book/scenarios.js';
export {
  backtest,
  type PortfolioBacktestOptions,
  type PortfolioBacktest,
  type BookTests,
} from './book/backtest.js';
export type { BookDay } from './book/periods.js';
