// Whether a value is a whole, usable fit. It may have come from a file, a request or a queue.
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { sum } from '../math/statistics.js';
import { checkAverages, usesRanges } from '../model/averages.js';
import { MODEL_NAMES, modelOf, NAME_FORM, type Model, type ModelName } from '../model/compose.js';
import { checkParameters } from '../model/parameters.js';
import { resolvePriors } from '../model/priors/resolve.js';
import { upgradeSeries } from '../model/stored-series.js';
import {
  between,
  damaged,
  each,
  finite,
  flag,
  listOf,
  numberList,
  oneOf,
  orAbsent,
  orNull,
  record,
  satisfying,
  text,
  type Check,
} from '../schema.js';
import { PERIODS } from '../series/calendar.js';
import { COMPOUNDINGS } from '../series/data.js';
import { checkRegressors, requireRegressors } from '../series/regressors.js';
import { inRange, isRecord } from '../validate.js';
import { checkWarnings, WARNING_LIST } from '../warnings.js';
import { checkGrid, FINEST_TIER } from './likelihood/resolution.js';
import type { Fit } from './result.js';

const aReturn = between(-LIMITS.returnSize, LIMITS.returnSize);

const OUTLINE = record({
  model: satisfying(`a name of the form ${NAME_FORM}`, (name) =>
    MODEL_NAMES.includes(name as ModelName),
  ),
  method: oneOf(['importance', 'mcmc']),
  seed: between(0, Number.MAX_SAFE_INTEGER),
  criteria: record(
    each(['dic', 'lps', 'logMarginalLikelihood', 'meanDeviance', 'logLikelihood'], finite),
  ),
  diagnostics: record({
    ...each(['ess', 'paretoK', 'rounds', 'likelihoodEvaluations', 'gridError'], finite),
    grid: record(each(['points', 'lower', 'upper'], finite)),
    gridAutomatic: flag,
    gridLevel: oneOf(filled(FINEST_TIER, (tier) => tier)),
  }),
  warnings: WARNING_LIST,
  summary: record(
    each(
      ['observations', 'missing', 'mean', 'sd', 'minimum', 'maximum', 'skewness', 'kurtosis'],
      finite,
    ),
  ),
  reading: orAbsent(record({})),
  posterior: record({ weights: listOf(between(0, 1)) }),
  series: record({
    returns: numberList(-LIMITS.returnSize, LIMITS.returnSize, undefined, true),
    units: orNull(text),
    y0: aReturn,
  }),
});

/** Tables show every entry, so one that the model lacks must be whole too. */
const keysOf = (table: unknown): string[] => (isRecord(table) ? Object.keys(table) : []);

function detailOf(fit: Fit, model: Model): Check {
  const days = fit.series.returns.length;
  const draws = model.parameters.map(({ name, range }): [string, Check] => {
    const valid = satisfying(
      `a valid ${name}`,
      (value) => typeof value === 'number' && inRange(value, range),
    );
    return [name, listOf(valid, fit.posterior.weights.length)];
  });
  const priors: unknown = fit.priors;
  const free = model.names.filter(
    (name) => isRecord(priors) && isRecord(priors[name]) && !('fixed' in priors[name]),
  );
  const mcmc = record({
    ...each(
      ['chains', 'warmup', 'iterations', 'thin'],
      between(0, LIMITS.iterations * LIMITS.draws),
    ),
    parameters: record(
      each(
        [...free, ...keysOf(fit.diagnostics.mcmc?.parameters)],
        record(each(['ess', 'rHat', 'geweke', 'inefficiency'], finite)),
      ),
    ),
    acceptance: satisfying(
      'rates',
      (rates) => isRecord(rates) && Object.values(rates).every(Number.isFinite),
    ),
    volatility: record(each(['mean', 'lower', 'upper'], listOf(finite, days))),
  });
  return record({
    priors: record(
      each(
        model.names,
        satisfying(
          'a whole prior',
          (prior) => isRecord(prior) && ('fixed' in prior || 'distribution' in prior),
        ),
      ),
    ),
    parameters: record(
      each(
        [...model.names, ...keysOf(fit.parameters)],
        record(each(['mean', 'sd', 'lower', 'median', 'upper', 'mcse'], finite)),
      ),
    ),
    posterior: record({
      draws: record(Object.fromEntries(draws)),
      ...(fit.posterior.logLikelihoods !== undefined && {
        logLikelihoods: listOf(finite, fit.posterior.weights.length),
      }),
      weights: satisfying(
        'weights that sum to 1',
        () => Math.abs(sum(fit.posterior.weights) - 1) < 1e-6,
      ),
    }),
    series: record({
      dates: orNull(listOf(text, days)),
      ...('period' in fit.series && {
        period: orNull(oneOf(PERIODS)),
        periodsPerYear: orNull(between(1e-3, 1e9)),
        compounding: oneOf(COMPOUNDINGS),
      }),
      ranges: usesRanges(model) ? numberList(0, LIMITS.returnSize, days, true) : oneOf([undefined]),
      returns: satisfying(
        `the ${fit.summary.observations + fit.summary.missing} returns that were fitted`,
        () => days > 0 && days === fit.summary.observations + fit.summary.missing,
      ),
    }),
    diagnostics: record({
      mcmc: fit.method === 'mcmc' ? mcmc : oneOf([undefined]),
      reweightedDays: orAbsent(finite),
    }),
  });
}

export function checkFit(
  value: unknown,
  remedy = 'Pass a result of fit() or loadFit(), unchanged.',
): Fit {
  try {
    OUTLINE(value, 'fit');
    const fit = value as Fit;
    const model = modelOf(fit.model, fit.estimate);
    detailOf(fit, model)(fit, 'fit');
    checkParameters(model, fit.estimate);
    resolvePriors(model, fit.priors, 1);
    const { regressors, returns, averages } = fit.series;
    requireRegressors(
      model.regressors,
      checkRegressors(regressors, returns.length, 'return', String),
      'for each return',
    );
    checkAverages(model, averages, () => NaN);
    if (!fit.diagnostics.gridAutomatic) checkGrid(fit.diagnostics.grid);
    const series = upgradeSeries(fit.series);
    const isCurrent =
      series === fit.series && fit.kind === 'fit' && fit.warnings.every(({ severity }) => severity);
    return isCurrent ? fit : { ...fit, kind: 'fit', series, warnings: checkWarnings(fit.warnings) };
  } catch (cause) {
    throw damaged(cause, remedy);
  }
}
