// The library's results, by their kinds.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Residuals } from '../checking/residuals.js';
import type { Study } from '../checking/study.js';
import type { Fit } from '../inference/result.js';
import type { Simulation } from '../model/simulate.js';
import type { PortfolioBacktest } from '../portfolio/book/backtest.js';
import type { PortfolioForecast } from '../portfolio/book/forecast.js';
import type { PortfolioScenarios } from '../portfolio/book/scenarios.js';
import type { PortfolioFit } from '../portfolio/fit/result.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Scenarios } from '../prediction/scenarios.js';
import type { Volatility } from '../prediction/volatility.js';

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
  portfolioFit: PortfolioFit;
  portfolioForecast: PortfolioForecast;
  portfolioScenarios: PortfolioScenarios;
  portfolioBacktest: PortfolioBacktest;
}

export type Result = Results[keyof Results];
export type Reportable = Results[Exclude<keyof Results, 'simulation'>];
