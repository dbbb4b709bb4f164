import { isFaultOfInput, toFailure, VolgridError, type Failure } from '../errors.js';
import { FIT_OPTIONS, fitSeries } from '../inference/fit.js';
import { checkSettings, type FitOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { mean, normaliseLogs } from '../math/statistics.js';
import { chooseModel, type Chosen } from '../model/auto.js';
import { withAverages } from '../model/averages.js';
import { PAPER_MODELS, type Model, type ModelChoice, type ModelName } from '../model/compose.js';
import { checkControl } from '../native/control.js';
import { checkSeries } from '../series/check.js';
import type { Returns, Series } from '../series/data.js';
import { checkKeys, invalid, isRecord } from '../validate.js';
import { checkWarnings, judgedByAge, merged, warning, type Warning } from '../warnings.js';
import { mapConcurrently } from '../workers/stream.js';

export interface CompareOptions extends Omit<FitOptions, 'model' | 'averages'> {
  /** By default the paper's eight, which have no leverage. */
  models?: readonly ModelChoice[];
}

export type Criterion = 'logMarginalLikelihood' | 'dic' | 'lps';

export interface RankedModel
  extends Record<Criterion, number>, Pick<Fit, 'parameters' | 'priors' | 'warnings'> {
  model: ModelName;
  /** The chance that it is the right one among these models, if each was equally likely beforehand. */
  probability: number;
  /** 1 is the best. */
  rank: Record<Criterion, number>;
}

export interface Comparison {
  kind: 'comparison';
  observations: number;
  /** By marginal likelihood, the best first. */
  models: RankedModel[];
  best: Record<Criterion, ModelName>;
  failures: (Failure & { model: ModelName })[];
  warnings: Warning[];
}

/** One choice for each distinct model. */
function checkModels(series: Series, choices: unknown = PAPER_MODELS): Chosen[] {
  if (!Array.isArray(choices) || choices.length === 0)
    throw invalid('models', 'an array of model names', choices);
  const chosen = Array.from(choices, (choice: unknown) => chooseModel(choice ?? null, series));
  return [...new Map(chosen.map((entry) => [entry.model.name, entry])).values()];
}

/** An override applies to the models that have its parameter. */
function priorsFor(model: Model, models: Model[], priors: unknown): unknown {
  if (!isRecord(priors)) return priors;
  const has = (candidate: Model, key: string): boolean => candidate.names.includes(key);
  return Object.fromEntries(
    Object.entries(priors).filter(
      ([key]) => has(model, key) || !models.some((other) => has(other, key)),
    ),
  );
}

function rank(fits: Fit[]): RankedModel[] {
  const { weights } = normaliseLogs(fits.map(({ criteria }) => criteria.logMarginalLikelihood));
  const ranked = fits.map(
    ({ model, criteria, parameters, priors, warnings }, index): RankedModel => {
      const place = (criterion: Criterion, sign: number): number =>
        1 +
        fits.filter((other) => sign * other.criteria[criterion] < sign * criteria[criterion])
          .length;
      const { logMarginalLikelihood, dic, lps } = criteria;
      return {
        model,
        logMarginalLikelihood,
        probability: weights[index],
        dic,
        lps,
        rank: {
          logMarginalLikelihood: place('logMarginalLikelihood', -1),
          dic: place('dic', 1),
          lps: place('lps', 1),
        },
        parameters,
        priors,
        warnings,
      };
    },
  );
  return ranked.sort((a, b) => b.logMarginalLikelihood - a.logMarginalLikelihood);
}

/**
 * Fits several models to the same observations and ranks them.
 *
 * @example
 * const { models } = await compare(returns, { models: ['svm-t', 'svm-t-lev'] });
 */
export async function compare(returns: Returns, options: CompareOptions = {}): Promise<Comparison> {
  const known = FIT_OPTIONS.filter((name) => name !== 'model' && name !== 'averages');
  const given = checkKeys('the options of compare', options, ['models', ...known]);
  const plain = checkSeries(returns, given);
  const chosen = checkModels(plain, given.models);
  const models = chosen.map(({ model }) => model);
  const jobs = chosen.map((each) => ({
    settings: checkSettings(
      { ...given, priors: priorsFor(each.model, models, given.priors) },
      each,
    ),
    series: withAverages(each.model, each.series),
  }));
  const ofFile = judgedByAge(checkWarnings(given.warnings), plain.dates);
  const control = checkControl(given);

  const progress = models.map(() => 0);
  const threads = Math.max(1, Math.floor(control.threads / models.length));
  const outcomes = await mapConcurrently(
    jobs,
    control.threads,
    control.signal,
    async ({ series, settings }, index, signal) => {
      const report = (_: string, fraction: number): void => {
        progress[index] = fraction;
        control.report(`fitting ${settings.model.name}`, mean(progress));
      };
      try {
        return (await fitSeries(series, settings, { threads, signal, report })).result;
      } catch (error) {
        if (isFaultOfInput(error)) return error;
        throw error;
      }
    },
  );

  const fits = outcomes.filter((outcome): outcome is Fit => !(outcome instanceof VolgridError));
  if (fits.length === 0) throw outcomes[0] as VolgridError;
  const failures = outcomes.flatMap((outcome, index) =>
    outcome instanceof VolgridError ? [{ model: models[index].name, ...toFailure(outcome) }] : [],
  );
  const ranked = rank(fits);
  const first = (criterion: Criterion): ModelName =>
    ranked.toSorted((a, b) => a.rank[criterion] - b.rank[criterion])[0].model;
  control.report('done', 1);
  return {
    kind: 'comparison',
    observations: fits[0].summary.observations,
    models: ranked,
    best: {
      logMarginalLikelihood: first('logMarginalLikelihood'),
      dic: first('dic'),
      lps: first('lps'),
    },
    failures,
    warnings: [
      ...ofFile,
      ...merged(
        fits.map((fit) => fit.warnings),
        'models',
      ),
      ...failures.map(({ model, message }): Warning =>
        warning('MODEL_FAILED', `${model} could not be fitted and is left out. ${message}`),
      ),
    ],
  };
}
