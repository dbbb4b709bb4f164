// The paper's Monte Carlo experiment: simulate, fit, and see how well the truth is recovered.
import { fromFailure, isFaultOfInput, toFailure, type Failure } from '../errors.js';
import { fit } from '../inference/fit.js';
import { checkSettings, INFERENCE_OPTIONS, type InferenceOptions } from '../inference/options.js';
import type { Fit } from '../inference/result.js';
import { LIMITS } from '../limits.js';
import { filled } from '../math/linear.js';
import { deriveSeed } from '../math/random.js';
import { mean, sum } from '../math/statistics.js';
import { checkModel, type ModelName } from '../model/compose.js';
import {
  byParameter,
  exampleParameters,
  named,
  type ByParameter,
  type Parameters,
} from '../model/parameters.js';
import { simulate } from '../model/simulate.js';
import {
  checkControl,
  quiet,
  RUN_OPTIONS,
  type Control,
  type RunOptions,
} from '../native/control.js';
import { checkRegressors, nestRegressors, type Regressors } from '../series/regressors.js';
import { FEWEST_RETURNS } from '../series/screening.js';
import { checkCount, checkKeys } from '../validate.js';
import { merged, warning, type Warning } from '../warnings.js';
import { mapConcurrently } from '../workers/stream.js';
import { defineTask } from '../workers/task.js';
import { runShared } from '../workers/workers.js';

export interface StudyOptions<Name extends ModelName = ModelName>
  extends InferenceOptions, RunOptions {
  model?: Name;
  /** The true values. Any left out are the paper's. */
  parameters?: Partial<Parameters>;
  /** 1,500 by default. */
  length?: number;
  /** 300 by default. */
  replicates?: number;
  /** The same for every replicate. Their coefficients are 0 unless they are given. */
  regressors?: Regressors;
}

/** How the posterior means did, over the replicates that were fitted. Relative figures are null for a truth of 0. */
export interface Recovery {
  truth: number;
  mean: number;
  /** Mean relative bias. */
  mrb: number | null;
  /** Mean relative absolute deviation. */
  mrad: number | null;
  relativeMse: number | null;
  /** The share of all replicates whose 95% interval holds the truth. A failed one is a miss. */
  coverage: number;
}

export interface Study<Name extends ModelName = ModelName> {
  kind: 'study';
  model: Name;
  length: number;
  replicates: number;
  failed: number;
  parameters: ByParameter<Recovery, Name>;
  /** `seed` reproduces the replicate with simulate and fit. */
  failures: (Failure & { replicate: number; seed: number })[];
  warnings: Warning[];
}

interface Replicate {
  model: ModelName;
  parameters: Parameters;
  length: number;
  seed: number;
  regressors: Regressors;
  options: InferenceOptions;
}

type Outcome = Pick<Fit, 'parameters' | 'warnings'> | Failure;

async function runReplicate(
  { options, ...design }: Replicate,
  { signal }: Control,
): Promise<Outcome> {
  try {
    const { model, seed, regressors } = design;
    const { returns, ranges } = simulate(design);
    const { parameters, warnings } = await fit(returns, {
      ...options,
      ranges,
      regressors,
      model,
      seed,
      signal,
      threads: 1,
    });
    return { parameters, warnings };
  } catch (error) {
    if (isFaultOfInput(error)) return toFailure(error);
    throw error;
  }
}

export const replicateTask = defineTask('dist/checking/study.js', 'replicateTask', runReplicate);

/**
 * Simulates and fits many series on worker threads. A seed gives the same result on any number.
 *
 * @example
 * const { parameters } = await study({ model: 'svm-t', length: 3000, replicates: 300 });
 */
export function study<Name extends ModelName = 'svm-t'>(
  options?: StudyOptions<Name>,
): Promise<Study<Name>>;
export async function study(options: StudyOptions = {}): Promise<Study> {
  const own = ['model', 'parameters', 'length', 'replicates', 'regressors'] as const;
  const given = checkKeys('the options of study', options, [
    ...own,
    ...INFERENCE_OPTIONS,
    ...RUN_OPTIONS,
  ]);
  const { length: givenLength = 1500, replicates: givenReplicates = 300 } = given;
  const length = checkCount('length', givenLength, FEWEST_RETURNS, LIMITS.returns);
  const replicates = checkCount('replicates', givenReplicates, 1, LIMITS.replicates);
  const columns = checkRegressors(given.regressors, length, 'day', (day) => `index ${day}`);
  const { model, plan } = checkSettings(given, {
    model: checkModel(given.model, Object.keys(columns)),
  });
  const parameters = exampleParameters(model, given.parameters);
  const regressors = nestRegressors(columns);
  const control = checkControl(given);
  const inference = JSON.parse(
    JSON.stringify(Object.fromEntries(INFERENCE_OPTIONS.map((name) => [name, given[name]]))),
  ) as InferenceOptions;

  const seeds = filled(replicates, (replicate) => deriveSeed(plan.seed, replicate));
  let finished = 0;
  const outcomes = await mapConcurrently(
    seeds,
    control.threads,
    control.signal,
    async (seed, _, signal) => {
      const replicate = {
        model: model.name,
        parameters,
        length,
        seed,
        regressors,
        options: inference,
      };
      const outcome = await runShared(replicateTask, replicate, { ...quiet(control), signal });
      control.report('replicates', ++finished / replicates);
      return outcome;
    },
  );

  const fits = outcomes.filter((outcome) => 'parameters' in outcome);
  const failures = outcomes.flatMap((outcome, replicate) =>
    'code' in outcome ? [{ replicate, seed: seeds[replicate], ...outcome }] : [],
  );
  const failed = `${failures.length} of ${replicates} replicates failed`;
  if (fits.length === 0)
    throw fromFailure(failures[0], `${failed}. The first: ${failures[0].message}`);
  const warnings = merged(
    fits.map((outcome) => outcome.warnings),
    'replicates',
  );
  if (failures.length > 0) {
    const message = `${failed}, and count as misses in the coverage. The first: ${failures[0].message}`;
    warnings.push(warning('REPLICATES_FAILED', message));
  }
  const recovery = byParameter(model, ({ name }): Recovery => {
    const truth = parameters[name];
    const summaries = fits.map((outcome) => named(outcome.parameters)[name]);
    const relative = (measure: (error: number) => number): number | null =>
      truth === 0
        ? null
        : mean(summaries.map((summary) => measure((summary.mean - truth) / truth)));
    return {
      truth,
      mean: mean(summaries.map((summary) => summary.mean)),
      mrb: relative((error) => error),
      mrad: relative(Math.abs),
      relativeMse: relative((error) => error * error),
      coverage:
        sum(summaries.map(({ lower, upper }) => Number(lower <= truth && truth <= upper))) /
        replicates,
    };
  });
  return {
    kind: 'study',
    model: model.name,
    length,
    replicates,
    failed: failures.length,
    parameters: recovery,
    failures,
    warnings,
  };
}
