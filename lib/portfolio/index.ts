// The 'volgrid/portfolio' entry. Whatever is exported here has to keep working.
import '../native/bundled.js';

// # Panels
export { readPanel, type PanelOptions } from './read-panel.js';
export type { Panel, PanelInput, StoredPanel, AssetWarning } from './panel.js';

// # Fitting many assets
export { fit, type PortfolioFitOptions } from './fit.js';
export type { PortfolioFit } from './result.js';
export type { AssetFitter } from './asset.js';
export { update } from './update.js';
export type { Copula } from './copula.js';
export type { CopulaParameters } from '../native/requests.js';
export { saveFit, loadFit } from './saved.js';

// # The risk of a book
export {
  forecast,
  type PortfolioForecastOptions,
  type PortfolioForecast,
  type BookRisk,
  type BookLosses,
} from './forecast.js';
export type { Positions } from './positions.js';
export type { WorstDay } from './history.js';
export type { JointOptions, JointLabels } from './joint-paths.js';
export { scenarios, type PortfolioScenarioOptions, type PortfolioScenarios } from './scenarios.js';
export {
  backtest,
  type PortfolioBacktestOptions,
  type PortfolioBacktest,
  type BookTests,
} from './backtest.js';
export type { BookDay } from './periods.js';
