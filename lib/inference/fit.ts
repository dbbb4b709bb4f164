import { chooseModel } from '../model/auto.js';
import { withAverages } from '../model/averages.js';
import type { ModelChoice, ModelOf } from '../model/compose.js';
import { byParameter } from '../model/parameters.js';
import { baseOf } from '../model/priors/resolve.js';
import { storeSeries } from '../model/stored-series.js';
import { buildInUse } from '../native/addon.js';
import {
  checkControl,
  partOf,
  RUN_OPTIONS,
  stopIfAborted,
  type Control,
} from '../native/control.js';
import { requireHeap, requireHeapForDays } from '../native/heap.js';
import { checkSeries } from '../series/check.js';
import { SERIES_OPTIONS, type Returns, type Series } from '../series/data.js';
import { checkKeys } from '../validate.js';
import { checkWarnings, judgedByAge } from '../warnings.js';
import { approximate, type WarmStart } from './approximate.js';
import { Budget } from './budget.js';
import { examine } from './examine.js';
import { withDaysWeighed } from './influence.js';
import { MOMENT_TIER } from './likelihood/resolution.js';
import { judgeGrid } from './likelihood/verification.js';
import { misfitWarnings } from './misfit.js';
import {
  checkSettings,
  DEFAULT_DRAWS,
  INFERENCE_OPTIONS,
  type FitOptions,
  type Settings,
} from './options.js';
import { Posterior } from './posterior.js';
import { holdingDrift, holdingLeverage } from './recourse.js';
import type { Fit } from './result.js';
import { criteriaOf, summarisePosterior } from './summary.js';
import {
  LEAST_ESS,
  modeWarning,
  posteriorWarnings,
  scaleWarning,
  weightWarnings,
} from './warnings.js';

export const FIT_OPTIONS = [
  'model',
  'warnings',
  ...INFERENCE_OPTIONS,
  ...SERIES_OPTIONS,
  ...RUN_OPTIONS,
] as const;

/** The heap that MCMC takes for each draw that it keeps, and for each day. */
const BYTES_PER_KEPT_DRAW = 900;
const BYTES_PER_SAMPLED_DAY = 100;

/** The share of an MCMC fit's progress that goes to finding where the chains start. */
const START_OF_CHAINS = 0.01;

interface Fitted {
  result: Fit;
  posterior: Posterior;
  /** What the next fit of a similar series can start from. */
  warmStart?: WarmStart;
}

async function fitAsSet(
  series: Series,
  settings: Settings,
  control: Control,
  warm?: WarmStart,
): Promise<Fitted> {
  stopIfAborted(control);
  const { model, grid, plan, mcmc } = settings;
  requireHeapForDays(series.returns.length, 24 * (2 + model.regressors.length));
  if (mcmc) {
    const kept = Math.ceil((mcmc.chains * mcmc.iterations) / mcmc.thin);
    requireHeap(
      BYTES_PER_KEPT_DRAW * kept + BYTES_PER_SAMPLED_DAY * series.returns.length,
      `MCMC with ${kept} draws`,
      'Ask for fewer draws',
    );
  }
  const examined = examine(model, series, settings.priors);
  const { screening, priors, space } = examined;
  const subject = { model, series, grid, centre: 2 * Math.log(screening.scale) };
  // A grid that the user has chosen costs what it costs.
  const budget = new Budget(
    series.returns.length,
    grid ? Infinity : Math.max(plan.draws, DEFAULT_DRAWS),
    space.size,
  );
  const approximation = await approximate(
    new Posterior(
      subject,
      space,
      screening,
      partOf(control, 0, mcmc ? START_OF_CHAINS : 1),
      0,
      budget,
    ),
    plan,
    warm,
  );
  budget.lift();
  const { posterior, sample, rounds, verification, warmStart } = approximation;
  const { gridError, warnings: gridWarnings } = await judgeGrid(posterior, verification);
  const sampler = mcmc && (await import('./mcmc/run.js'));
  const exact =
    sampler &&
    (await sampler.runChains(
      { approximation, priors, settings: mcmc, seed: plan.seed },
      partOf(control, START_OF_CHAINS, 1),
    ));

  const { draws, weights } = exact ?? sample;
  const { columns, parameters } = await summarisePosterior(
    space,
    { draws, weights },
    exact?.diagnostics,
    control,
  );
  const centre = exact ?? verification;
  // A refit is used only for its centre, which takes fewer draws than an interval.
  const leastEss = warm ? Math.min(LEAST_ESS, plan.enough) : LEAST_ESS;
  const result: Fit = {
    kind: 'fit',
    model: model.name,
    method: exact ? 'mcmc' : 'importance',
    seed: plan.seed,
    parameters,
    estimate: byParameter(model, ({ name }) => centre.estimate[name]),
    criteria: criteriaOf(
      { ...sample, ...exact?.scored },
      { atEstimate: centre.atEstimate, bias: verification.bias },
      screening.summary.observations,
    ),
    diagnostics: {
      ess: (exact ?? sample).ess,
      paretoK: sample.paretoK,
      rounds,
      likelihoodEvaluations: posterior.evaluations,
      grid: grid ?? verification.visited,
      gridAutomatic: !grid,
      gridLevel: posterior.tier,
      gridError,
      ...(exact && { mcmc: exact.diagnostics }),
      build: buildInUse(),
    },
    warnings: [
      ...examined.warnings,
      ...settings.warnings,
      ...(baseOf(settings.priors) === 'paper' ? scaleWarning(screening.scale) : []),
      ...gridWarnings,
      ...modeWarning(approximation.otherMode),
      ...(space.size > 0
        ? weightWarnings(sample, leastEss, exact ? 'the marginal likelihood' : 'the posterior')
        : []),
      ...(exact?.warnings ?? []),
      ...posteriorWarnings(model, { parameters, priors }, screening),
      ...misfitWarnings(space, series, screening, centre.estimate),
    ],
    summary: screening.summary,
    priors,
    posterior: {
      weights,
      draws: columns,
      ...(!exact && {
        logLikelihoods: sample.logLikelihoods.map((value) => value + verification.bias),
      }),
    },
    series: storeSeries(model, series),
  };
  const weighed = await withDaysWeighed(result, subject, control, warmStart.tier === MOMENT_TIER);
  control.report('done', 1);
  return { result: weighed, warmStart, posterior };
}

/** `fit` on checked values and a series that has its averages. */
export async function fitSeries(
  series: Series,
  settings: Settings,
  control: Control,
  warm?: WarmStart,
): Promise<Fitted> {
  const again = async (held: Settings): Promise<Fitted> => ({
    ...(await fitSeries(series, held, control)),
    warmStart: undefined,
  });
  let fitted: Fitted;
  try {
    fitted = await fitAsSet(series, settings, control, warm);
  } catch (error) {
    const held = holdingLeverage(settings, error);
    if (!held) throw error;
    return again(held);
  }
  const held = holdingDrift(settings, fitted.result);
  return held ? again(held) : fitted;
}

/**
 * Fits a model to returns in any units. It runs off the event loop, and a seed gives the same
 * result on any number of threads. Read `warnings` before you use the result.
 *
 * @example
 * const { returns, dates, ranges, warnings } = await readSeries('prices.csv');
 * const result = await fit(returns, { model: 'auto', dates, ranges, warnings });
 * console.log(result.parameters.phi, result.warnings);
 */
export async function fit<Choice extends ModelChoice = 'svm-t'>(
  returns: Returns,
  options: FitOptions<Choice> = {},
): Promise<Fit<ModelOf<Choice>>> {
  const given = checkKeys('the options of fit', options, FIT_OPTIONS);
  const chosen = chooseModel(given.model, checkSeries(returns, given));
  const settings = checkSettings(given, chosen);
  const series = withAverages(chosen.model, chosen.series, given.averages);
  const ofFile = judgedByAge(checkWarnings(given.warnings), series.dates);
  const { result } = await fitSeries(series, settings, checkControl(given));
  return { ...result, warnings: [...ofFile, ...result.warnings] } as Fit<ModelOf<Choice>>;
}
