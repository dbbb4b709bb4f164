// The report of one book's backtest leads with its risk today, if all of it still trades.
import { isFaultOfInput } from '../../errors.js';
import type { PortfolioFit } from '../fit/result.js';
import type { PortfolioBacktest, PortfolioBacktestOptions } from './backtest.js';
import { forecast, type PortfolioForecast } from './forecast.js';

export async function withTodaysRisk(
  tested: PortfolioBacktest,
  { books, levels, seed, unknown, capital, threads, signal, onProgress }: PortfolioBacktestOptions,
  fitted: () => Promise<PortfolioFit>,
): Promise<(PortfolioBacktest | PortfolioForecast)[]> {
  const [positions, ...others] = Object.values(books);
  if (others.length > 0) return [tested];
  const options = {
    positions,
    horizon: tested.horizon,
    levels,
    seed,
    unknown,
    capital,
    threads,
    signal,
    onProgress,
  };
  try {
    return [tested, await forecast(await fitted(), options)];
  } catch (error) {
    if (isFaultOfInput(error)) return [tested];
    throw error;
  }
}
