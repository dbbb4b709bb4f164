// From weighted draws to what a fit reports, and what it warns of.
import type { Warning } from '../errors.js';
import { dot, filled } from '../math/linear.js';
import { sum, weightedQuantiles } from '../math/statistics.js';
import type { Screening } from '../model/screening.js';
import { boundsOf } from '../model/priors.js';
import type { ByParameter } from '../model/models.js';
import type { Space } from '../model/space.js';
import { pause, type Control } from '../native/control.js';
import type { Transform } from '../model/transforms.js';
import { addon } from '../native/addon.js';
import type { OtherMode } from './approximate.js';
import type { Sample, WeightedDraws } from './importance.js';
import { effectiveSize, HIGHEST_SAFE_K } from './pareto.js';
import type { Criteria, Fit, McmcDiagnostics, ParameterSummary } from './result.js';
import type { Verification } from './verification.js';

const PROBABILITIES = [0.025, 0.5, 0.975];
const WINDOW = filled(9, (k) => k / 4 - 1);

/**
 * Each quantile is the mean of its neighbours in a window of normal scores, on the unconstrained
 * scale. There they lie nearly on a line, so this removes noise and adds next to no bias.
 */
function smoothQuantiles(values: number[], weights: number[], transform: Transform): number[] {
  const special = addon();
  const halfWidth = Math.min(0.45, 1.5 * effectiveSize(weights) ** -0.2);
  const around = PROBABILITIES.flatMap((probability) =>
    WINDOW.map((offset) =>
      special.normalCdf(special.normalQuantile(probability) + halfWidth * offset),
    ),
  );
  const free = weightedQuantiles(values, weights, around).map((value) => transform.free(value));
  return PROBABILITIES.map(() =>
    transform.natural(sum(free.splice(0, WINDOW.length)) / WINDOW.length),
  );
}

/** A fixed parameter has no transform. */
function summariseParameter(
  values: number[],
  weights: number[],
  transform: Transform | undefined,
): ParameterSummary {
  if (!transform) {
    const [value] = values;
    return { mean: value, sd: 0, lower: value, median: value, upper: value, mcse: 0 };
  }
  const mean = dot(values, weights);
  let variance = 0;
  let errorVariance = 0;
  for (let i = 0; i < values.length; i++) {
    const term = weights[i] * (values[i] - mean) ** 2;
    variance += term;
    errorVariance += weights[i] * term;
  }
  const [lower, median, upper] = smoothQuantiles(values, weights, transform);
  // The error of independent draws. Sobol points do better, so it errs on the safe side.
  return { mean, sd: Math.sqrt(variance), lower, median, upper, mcse: Math.sqrt(errorVariance) };
}

export async function summarisePosterior(
  space: Space,
  { draws, weights }: Pick<WeightedDraws, 'draws' | 'weights'>,
  mcmc: McmcDiagnostics | undefined,
  control: Control,
): Promise<{ columns: ByParameter<number[]>; parameters: ByParameter<ParameterSummary> }> {
  const columns = {} as ByParameter<number[]>;
  const parameters = {} as ByParameter<ParameterSummary>;
  for (const name of space.model.parameters) {
    const values = draws.map((draw) => draw[name]);
    const summary = summariseParameter(
      values,
      weights,
      space.priors.find((prior) => prior.name === name)?.transform,
    );
    const ess = mcmc?.parameters[name]?.ess;
    columns[name] = values;
    parameters[name] = ess ? { ...summary, mcse: summary.sd / Math.sqrt(ess) } : summary;
    await pause(draws.length, control);
  }
  return { columns, parameters };
}

export function criteriaOf(
  sample: WeightedDraws & { logMarginalLikelihood: number },
  { atEstimate, bias }: Pick<Verification, 'atEstimate' | 'bias'>,
  observations: number,
): Criteria {
  const meanDeviance = -2 * (dot(sample.logLikelihoods, sample.weights) + bias);
  return {
    dic: 2 * meanDeviance + 2 * atEstimate,
    lps: -atEstimate / observations,
    logMarginalLikelihood: sample.logMarginalLikelihood + bias,
    meanDeviance,
    logLikelihood: atEstimate,
  };
}

/** With fewer effective draws, an interval's ends are off by a quarter of an SD or more. */
export const LEAST_ESS = 100;

export function weightWarnings(
  { ess, paretoK }: Sample,
  leastEss: number,
  affected: string,
): Warning[] {
  const remedy =
    "Use more draws, fix a parameter that the data cannot identify, or use method 'mcmc'.";
  const warnings: Warning[] = [];
  if (paretoK >= HIGHEST_SAFE_K) {
    warnings.push({
      code: 'HIGH_PARETO_K',
      message: `A few draws carry most of the weight (Pareto k ${paretoK.toFixed(2)}, above ${HIGHEST_SAFE_K}), so ${affected} may be wrong. ${remedy}`,
    });
  }
  if (ess < leastEss) {
    warnings.push({
      code: 'LOW_ESS',
      message: `The importance sample is worth only ${ess.toFixed(0)} independent draws, so ${affected} may be imprecise. ${remedy}`,
    });
  }
  return warnings;
}

/** A second mode with less than this moves no interval by much. */
const NOTABLE_SHARE = 0.02;

export function modeWarning(other: OtherMode | undefined): Warning[] {
  if (!other || !(other.share > NOTABLE_SHARE)) return [];
  const { phi, sigma } = other.draw;
  return [
    {
      code: 'MULTIPLE_MODES',
      message: `The posterior has a second mode, near phi ${phi.toFixed(2)} and sigma ${sigma.toPrecision(2)}, with roughly ${(100 * other.share).toFixed(0)}% of the probability, which the result may leave out. Use priors that rule one out, or a longer series.`,
    },
  ];
}

/** A half-life of about a year: longer than most samples can tell from no reversion at all. */
const PHI_NEAR_ONE = 0.997;
/** Log variance that wanders less than this moves volatility by under 8%. */
const FLAT_LOG_VARIANCE = 0.15;

function boundWarning({
  parameters: { nu },
  priors,
}: Pick<Fit, 'parameters' | 'priors'>): Warning[] {
  if (!nu || !priors.nu || 'fixed' in priors.nu) return [];
  const [lower, upper] = boundsOf('nu', priors.nu);
  const span = upper - lower;
  if (nu.lower - lower < Math.min(0.15 * lower, 0.02 * span)) {
    const message = `nu is against its lower bound of ${lower}: the tails are as heavy as the prior allows. Look for data errors, or lower the bound with priors: { nu: { lower } }.`;
    return [{ code: 'NU_AT_BOUND', message }];
  }
  // The prior thins out towards the bound, so even normal errors stop well short of it.
  if (upper - nu.median < 0.37 * span && upper - nu.upper < 0.15 * span) {
    const message = `nu is against its upper bound of ${upper}: the errors may well be normal. Compare with the normal model, or raise the bound with priors: { nu: { upper } }.`;
    return [{ code: 'NU_AT_BOUND', message }];
  }
  return [];
}

export function posteriorWarnings(
  fit: Pick<Fit, 'parameters' | 'priors'>,
  screening: Screening,
): Warning[] {
  const { phi, sigma } = fit.parameters;
  const warnings = boundWarning(fit);
  const flat = sigma.median < FLAT_LOG_VARIANCE * Math.sqrt(1 - phi.median ** 2);
  if (phi.sd > 0 && (screening.clusteringP > 0.01 || flat)) {
    warnings.push({
      code: 'NO_CLUSTERING',
      message:
        'The series shows no clear volatility clustering, so phi and sigma mostly reflect their priors. A constant volatility may serve as well; a longer series would tell.',
    });
  }
  if (phi.sd > 0 && (phi.median > PHI_NEAR_ONE || phi.upper > 0.9995)) {
    warnings.push({
      code: 'PHI_NEAR_ONE',
      message: `phi may be as high as ${phi.upper.toFixed(4)}: the volatility barely reverts, so mu and long forecasts depend on the prior. Look for a change of regime, and fit each one apart.`,
    });
  }
  return warnings;
}

/** The paper's priors leave room for a typical move from a tenth of a percent to ten percent. */
export function scaleWarning(scale: number): Warning[] {
  if (scale > 0.1 && scale < 10) return [];
  return [
    {
      code: 'PRIOR_SCALE',
      message: `The paper's priors assume percent returns, but a typical move here is ${scale.toPrecision(2)}. Use the default priors, which suit any units, or convert the returns to percent.`,
    },
  ];
}
