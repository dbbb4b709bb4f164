// Forecasts over many periods that the series' own history contradicts.
import { contradicts } from '../inference/recourse.js';
import type { Fit } from '../inference/result.js';
import { largest } from '../math/statistics.js';
import { warning, type Warning } from '../warnings.js';

/** Drifts of this many SDs of the forecast are a sixth, and a sixteenth, of a 1% VaR. */
const NOTABLE_DRIFT = { fromVolatility: 0.45, constant: 0.15 };

/** The mean and the SD of the return from the first step to each. */
export type Outlook = readonly { mean: number | null; standardDeviation: number | null }[];

/**
 * Without leverage, beta2 stands in for it: falls come with high volatility, so the fit makes high
 * volatility a cause of falls, and after a crash forecasts more of them.
 */
function driftWarnings({ model, estimate, summary, series }: Fit, outlook: Outlook): Warning[] {
  const { beta0 = 0, beta1 = 0, beta2 = 0 } = estimate;
  // The user has said what the days ahead hold, and may well expect them to be unusual.
  if (beta2 === 0 && Object.keys(series.regressors?.mean ?? {}).length > 0) return [];
  const shares = outlook.map(({ mean, standardDeviation }, step) => {
    if (mean === null || standardDeviation === null) return 0;
    const drift = beta2 === 0 ? beta0 / (1 - beta1) : mean / (step + 1);
    return contradicts(summary, drift)
      ? ((step + 1) * Math.abs(drift - summary.mean)) / standardDeviation
      : 0;
  });
  const step = shares.indexOf(largest(shares));
  if (step === 0 && beta2 === 0) return [];
  if (!(shares[step] > NOTABLE_DRIFT[beta2 === 0 ? 'constant' : 'fromVolatility'])) return [];
  const message =
    beta2 === 0
      ? `${model} expects a return of ${(beta0 / (1 - beta1)).toPrecision(2)} a period, but the series' own mean is ${summary.mean.toPrecision(2)}. By step ${step + 1} that gap weighs on the risk figures.`
      : `By step ${step + 1} the expected return is ${outlook[step].mean?.toPrecision(2)}. That is a drift which ${model} makes from the volatility, through beta2, and it weighs on the risk figures. It is seldom real.`;
  return [warning('DRIFT_DOMINATES', message)];
}

/** Moves over the horizon must have under this share of the variance that independent periods would give. */
const NOTABLE_REVERSION = 0.45;
/** And its logarithm must be this many standard errors from zero, which allows for clustered volatility. */
const CLEAR_REVERSION = 5;
const FEWEST_HORIZONS = 8;

/** The models take a price to wander freely, where a volatility index or a spread comes back. */
function reversionWarnings({ series, summary }: Fit, horizon: number): Warning[] {
  const { returns } = series;
  const days = Math.min(horizon, Math.floor(returns.length / FEWEST_HORIZONS));
  if (days < 2) return [];
  let [move, squares] = [0, 0];
  const offset = (day: number): number => (returns[day] ?? summary.mean) - summary.mean;
  for (let day = 0; day < returns.length; day++) {
    move += offset(day) - (day >= days ? offset(day - days) : 0);
    squares += move * move;
  }
  // Lo and MacKinlay's variance ratio, and its standard error under a random walk.
  const ratio = squares / (days * summary.observations * summary.sd ** 2);
  const error = Math.sqrt((2 * (2 * days - 1) * (days - 1)) / (3 * days * returns.length));
  if (!(ratio < NOTABLE_REVERSION && Math.log(ratio) < -CLEAR_REVERSION * error)) return [];
  const message = `The series keeps returning to a level: over ${days} periods it has moved only ${Math.sqrt(ratio).toFixed(2)} times as far as the model lets it. The risk figures over many periods are much too high. Use a short horizon, or fit returns of the length that you need.`;
  return [warning('REVERTS_TO_LEVEL', message)];
}

export function horizonWarnings(fit: Fit, outlook: Outlook): Warning[] {
  return [...driftWarnings(fit, outlook), ...reversionWarnings(fit, outlook.length)];
}
