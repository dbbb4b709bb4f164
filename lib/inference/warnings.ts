// The reasons to doubt a posterior.
import type { Model } from '../model/compose.js';
import { stationarySd } from '../model/parts/dynamics.js';
import { boundsOf } from '../model/priors/density.js';
import type { Screening } from '../series/screening.js';
import { inRange, type Range } from '../validate.js';
import { warning, type Warning } from '../warnings.js';
import type { OtherMode } from './approximate.js';
import { HIGHEST_SAFE_K } from './importance/pareto.js';
import type { Sample } from './importance/rounds.js';
import type { Fit } from './result.js';

/** With fewer effective draws, an interval's ends are off by a quarter of an SD or more. */
export const LEAST_ESS = 100;

export function weightWarnings(
  { ess, paretoK }: Sample,
  leastEss: number,
  affected: string,
): Warning[] {
  const warnings: Warning[] = [];
  if (paretoK >= HIGHEST_SAFE_K) {
    warnings.push(
      warning(
        'HIGH_PARETO_K',
        `A few draws carry most of the weight (Pareto k ${paretoK.toFixed(2)}, above ${HIGHEST_SAFE_K}), so ${affected} may be wrong.`,
      ),
    );
  }
  if (ess < leastEss) {
    warnings.push(
      warning(
        'LOW_ESS',
        `The importance sample is worth only ${ess.toFixed(0)} independent draws, so ${affected} may be imprecise.`,
      ),
    );
  }
  return warnings;
}

/** A second mode with less than this moves no interval by much. */
const NOTABLE_SHARE = 0.02;

export function modeWarning(other: OtherMode | undefined): Warning[] {
  if (!other || !(other.share > NOTABLE_SHARE)) return [];
  const { phi, sigma } = other.draw;
  return [
    warning(
      'MULTIPLE_MODES',
      `The posterior has a second mode, near phi ${phi.toFixed(2)} and sigma ${sigma.toPrecision(2)}, with roughly ${(100 * other.share).toFixed(0)}% of the probability, which the result may leave out. Use a longer series.`,
    ),
  ];
}

/** A half-life of about a year: longer than most samples can tell from no reversion at all. */
const PHI_NEAR_ONE = 0.997;
/** Log variance that wanders less than this moves volatility by under 8%. */
const FLAT_LOG_VARIANCE = 0.15;

/** A half-life of over five years: the interval's end does not rule out a random walk. */
const PHI_AT_ONE = 0.9995;
/** A p-value for no clustering, above which there is no clear sign of any. */
const UNCLEAR_CLUSTERING = 0.01;
/** The interval is against the lower bound within the lesser of these shares: of it, and of the span. */
const NEAR_LOWER = { ofBound: 0.15, ofSpan: 0.02 };
/** Shares of the span. The prior thins out towards the bound, so even normal errors stop short. */
const NEAR_UPPER = { median: 0.37, upper: 0.15 };

function boundWarning(
  model: Model,
  { parameters: { nu }, priors }: Pick<Fit, 'parameters' | 'priors'>,
): Warning[] {
  const parameter = model.parameters.find(({ name }) => name === 'nu');
  if (!parameter || !nu || !priors.nu || 'fixed' in priors.nu) return [];
  const [lower, upper] = boundsOf(parameter, priors.nu);
  const span = upper - lower;
  if (nu.lower - lower < Math.min(NEAR_LOWER.ofBound * lower, NEAR_LOWER.ofSpan * span)) {
    const message = `nu is against its lower bound of ${lower}: the tails are as heavy as the prior allows. Look for data errors.`;
    return [warning('NU_AT_BOUND', message)];
  }
  if (upper - nu.median < NEAR_UPPER.median * span && upper - nu.upper < NEAR_UPPER.upper * span) {
    const message = `nu is against its upper bound of ${upper}: the errors may well be normal.`;
    return [warning('NU_AT_BOUND', message, { severity: 'note' })];
  }
  return [];
}

export function posteriorWarnings(
  model: Model,
  fit: Pick<Fit, 'parameters' | 'priors'>,
  screening: Screening,
): Warning[] {
  const { phi, sigma } = fit.parameters;
  const warnings = boundWarning(model, fit);
  const flat = stationarySd({ mu: 0, phi: phi.median, sigma: sigma.median }) < FLAT_LOG_VARIANCE;
  if (phi.sd > 0 && (screening.clusteringP > UNCLEAR_CLUSTERING || flat)) {
    warnings.push(
      warning(
        'NO_CLUSTERING',
        'The series shows no clear volatility clustering, so phi and sigma mostly reflect their priors. A constant volatility may serve as well; a longer series would tell.',
      ),
    );
  }
  if (phi.sd > 0 && (phi.median > PHI_NEAR_ONE || phi.upper > PHI_AT_ONE)) {
    warnings.push(
      warning(
        'PHI_NEAR_ONE',
        `phi may be as high as ${phi.upper.toFixed(4)}: the volatility barely reverts, so mu and long forecasts depend on the prior. Look for a change of regime, and fit each one apart.`,
      ),
    );
  }
  return warnings;
}

/** The paper's priors leave room for a typical move from a tenth of a percent to ten percent. */
const PAPER_SCALES: Range = { lowest: 0.1, highest: 10, open: true };

export function scaleWarning(scale: number): Warning[] {
  if (inRange(scale, PAPER_SCALES)) return [];
  return [
    warning(
      'PRIOR_SCALE',
      `The paper's priors assume percent returns, but a typical move here is ${scale.toPrecision(2)}. Use the default priors, which suit any units, or convert the returns to percent.`,
    ),
  ];
}
