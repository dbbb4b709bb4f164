import { residuals } from '../checking/residuals.js';
import type { Fit } from '../inference/result.js';
import { checkControl } from '../native/control.js';
import { forecast } from '../prediction/forecast.js';
import { volatilityToDraw } from '../prediction/volatility.js';
import type { Reportable } from '../report/results.js';
import type { Flags } from './flags.js';
import { futureOf } from './future.js';
import type { SeriesSession } from './series-session.js';

/** What a fit's report shows. Without the regressors' future there is no forecast to show. */
export async function withForecast(
  result: Fit,
  session: SeriesSession,
  flags: Flags,
): Promise<Reportable[]> {
  if (result.series.regressors && !flags.future) return [result];
  const regressors = futureOf(result, flags, session.nextRegressors);
  const { seed, side, position } = flags;
  const shown = await Promise.all([
    volatilityToDraw(result, checkControl(session.running)),
    residuals(result, session.running),
    forecast(result, { ...session.running, seed, regressors, side, position }),
  ]);
  return [result, ...shown];
}
