// Forecasts whose mean, and not their spread, decides the risk.
import type { Warning } from '../errors.js';
import type { Fit } from '../inference/result.js';
import { largest } from '../math/statistics.js';

/** A drift of this many SDs of the forecast is a sixth of a 1% VaR. */
const RULING_DRIFT = 0.45;

/**
 * Without leverage, beta2 stands in for it: falls come with high volatility, so the fit makes high
 * volatility a cause of falls, and after a crash forecasts more of them. `outlook` has the mean and
 * the SD of the cumulative return at each step.
 */
export function driftWarnings(
  { model, estimate, summary }: Fit,
  outlook: readonly { mean: number | null; standardDeviation: number | null }[],
): Warning[] {
  const { beta0 = 0, beta1 = 0, beta2 = 0 } = estimate;
  if (beta2 === 0) return [];
  // It must be both beta2's doing, and unlike what the series has done on average.
  const shares = outlook.map(({ mean, standardDeviation }, step) => {
    if (mean === null || standardDeviation === null) return 0;
    const [fromBeta2, unusual] = [beta0 / (1 - beta1), summary.mean].map(
      (usual) => mean - (step + 1) * usual,
    );
    return fromBeta2 * unusual > 0
      ? Math.min(Math.abs(fromBeta2), Math.abs(unusual)) / standardDeviation
      : 0;
  });
  const step = shares.indexOf(largest(shares));
  if (!(shares[step] > RULING_DRIFT)) return [];
  const message = `By step ${step + 1} the expected return is ${outlook[step].mean?.toPrecision(2)}, because ${model} turns today's volatility into a drift through beta2, and that drift rules the risk figures. It is seldom real: use model 'auto'.`;
  return [{ code: 'DRIFT_DOMINATES', message }];
}
