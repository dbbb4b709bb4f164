// From weighted draws to what a fit reports.
import { dot, filled } from '../math/linear.js';
import { sum, weightedQuantiles } from '../math/statistics.js';
import type { Transform } from '../math/transforms.js';
import type { ByParameter, Named, ParameterName } from '../model/parameters.js';
import type { Space } from '../model/space.js';
import { addon } from '../native/addon.js';
import { DRAW_COST, pause, type Control } from '../native/control.js';
import { effectiveSize } from './importance/pareto.js';
import type { WeightedDraws } from './importance/rounds.js';
import type { Verification } from './likelihood/verification.js';
import type { Criteria, McmcDiagnostics, ParameterSummary } from './result.js';

const PROBABILITIES = [0.025, 0.5, 0.975];
const WINDOW = filled(9, (k) => k / 4 - 1);
/** A window of more normal scores than this would bend with a skewed posterior. */
const WIDEST_HALF_WINDOW = 0.45;

/** It narrows as the fifth root of the sample, like any kernel's bandwidth. */
const halfWindowFor = (ess: number): number => Math.min(WIDEST_HALF_WINDOW, 1.5 * ess ** -0.2);

/**
 * Each quantile is the mean of its neighbours in a window of normal scores, on the unconstrained
 * scale. There they lie nearly on a line, so this removes noise and adds next to no bias.
 */
function smoothQuantiles(values: number[], weights: number[], transform: Transform): number[] {
  const special = addon();
  const halfWidth = halfWindowFor(effectiveSize(weights));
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
    const offset = values[i] - mean;
    const term = weights[i] * offset * offset;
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
  const columns = {} as Named<number[]>;
  const parameters = {} as Named<ParameterSummary>;
  for (const name of space.model.names) {
    const values = draws.map((draw) => draw[name]);
    const summary = summariseParameter(
      values,
      weights,
      space.priors.find((prior) => prior.name === name)?.transform,
    );
    const ess = mcmc?.parameters[name as ParameterName]?.ess;
    columns[name] = values;
    parameters[name] = ess ? { ...summary, mcse: summary.sd / Math.sqrt(ess) } : summary;
    await pause(DRAW_COST * draws.length, control);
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
