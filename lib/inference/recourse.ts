// What 'auto' does when its model goes wrong on a series: it holds the parameter at fault, and says so.
import { VolgridError } from '../errors.js';
import type { SeriesSummary } from '../series/summary.js';
import { isRecord } from '../validate.js';
import { warning } from '../warnings.js';
import type { Settings } from './options.js';
import type { Fit } from './result.js';

/** Nothing, if the user chose the model or that parameter's prior. */
function holding(
  settings: Settings,
  name: string,
  value: number,
  reason: string,
): Settings | undefined {
  const priors = isRecord(settings.priors) ? settings.priors : { base: settings.priors };
  if (!settings.isAuto || name in priors) return undefined;
  const message = `'auto' has held ${name} at ${value.toPrecision(2)}, because ${reason}.`;
  return {
    ...settings,
    priors: { ...priors, [name]: value },
    warnings: [...settings.warnings, warning('PARAMETER_HELD', message, { severity: 'note' })],
  };
}

/** Half-way to the centre of its prior, since a series that fails may be of any kind. */
const MODERATE_LEVERAGE = -0.3;

/** A short series cannot rule out a rho next to -1, where no grid is fine enough. */
export function holdingLeverage(settings: Settings, error: unknown): Settings | undefined {
  const failed =
    error instanceof VolgridError && error.code === 'NUMERICAL_FAILURE' && !settings.grid;
  return failed
    ? holding(
        settings,
        'rho',
        MODERATE_LEVERAGE,
        'the fit could not be computed with the leverage free',
      )
    : undefined;
}

/** One false alarm in 370 series, and fewer in practice, since the two estimates share their errors. */
const CLEAR_GAP = 3;

/** Whether a mean return is too far from the series' own to be believed. */
export function contradicts({ mean, sd, observations }: SeriesSummary, drift: number): boolean {
  return Math.abs(drift - mean) > (CLEAR_GAP * sd) / Math.sqrt(observations);
}

/**
 * The likelihood takes the mean mostly from calm days. Where those rise and stormy days fall, as in
 * a volatility index, it finds a drift that the series as a whole does not have.
 */
export function holdingDrift(
  settings: Settings,
  { estimate, summary, series }: Fit,
): Settings | undefined {
  const { beta0 = 0 } = estimate;
  const explained = Object.keys(series.regressors?.mean ?? {}).length > 0;
  if (explained || !contradicts(summary, beta0)) return undefined;
  const reason = `that is the mean of the returns, and the model's own estimate of ${beta0.toPrecision(2)} would compound into a drift that they do not show`;
  return holding(settings, 'beta0', summary.mean, reason);
}
