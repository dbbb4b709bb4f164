// The options of a fit, checked once and turned into plain values.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Chosen } from '../model/auto.js';
import { PAPER_MODELS, type Model, type ModelChoice } from '../model/compose.js';
import { resolvePriors, type Priors } from '../model/priors/resolve.js';
import type { RunOptions } from '../native/control.js';
import type { Grid } from '../native/requests.js';
import type { SeriesOptions } from '../series/data.js';
import { checkChoice, checkCount, checkSeed, optional } from '../validate.js';
import type { Warning } from '../warnings.js';
import type { Plan, ProposalKind } from './importance/rounds.js';
import { checkGrid } from './likelihood/resolution.js';
import { checkMcmc, type McmcOptions, type McmcSettings } from './mcmc/settings.js';
import type { Method } from './result.js';

export interface InferenceOptions {
  /** 'importance' by default. */
  method?: Method;
  /** 'default', 'paper', or overrides of either. The default ones adapt to the series' scale. */
  priors?: Priors;
  /** How many sets of parameters to draw, at least 32. By default 512, or up to about 16,000 if those are not enough. */
  draws?: number;
  /** Where the draws come from. 'normal' is the paper's plain normal distribution, which follows the posterior less well. */
  proposal?: ProposalKind;
  /** The settings of method 'mcmc'. */
  mcmc?: McmcOptions;
  /** 1 by default. */
  seed?: number;
  /** The values that the hidden log variance may take. Automatic by default, and checked either way. */
  grid?: Grid;
}

export interface FitOptions<Choice extends ModelChoice = ModelChoice>
  extends InferenceOptions, SeriesOptions, RunOptions {
  /** 'svm-t' by default. For forecasts, use 'auto'. */
  model?: Choice;
  /** Those of readSeries. They lead the result's own, and are saved with it. */
  warnings?: readonly Warning[];
}

export const INFERENCE_OPTIONS = [
  'method',
  'priors',
  'draws',
  'proposal',
  'mcmc',
  'seed',
  'grid',
] as const;

export interface Settings {
  model: Model;
  /** Whether a parameter that goes wrong may be held instead. */
  isAuto: boolean;
  /** Doubts about the choice of model. */
  warnings: Warning[];
  priors: unknown;
  grid: Grid | undefined;
  plan: Plan;
  mcmc: McmcSettings | undefined;
}

/** docs/accuracy.md has what this many achieve. */
export const DEFAULT_DRAWS = 512;
const MOST_AUTOMATIC_DRAWS = 8192;
const ENOUGH_DRAWS = 300;
const FEWEST_DRAWS = 32;

function planFor(draws: number | undefined, proposal: ProposalKind, seed: number): Plan {
  return draws === undefined
    ? {
        proposal,
        seed,
        draws: DEFAULT_DRAWS,
        mostDraws: MOST_AUTOMATIC_DRAWS,
        enough: ENOUGH_DRAWS,
        forIntervals: true,
      }
    : { proposal, seed, draws, mostDraws: draws, enough: draws / 3, forIntervals: false };
}

export function checkSettings(
  given: Partial<Record<keyof InferenceOptions, unknown>>,
  { model, isAuto = false, warnings = [] }: Pick<Chosen, 'model'> & Partial<Chosen>,
): Settings {
  const { method = 'importance', proposal = 'adaptive' } = given;
  const exact = checkChoice('method', method, ['importance', 'mcmc']) === 'mcmc';
  const draws = optional(given.draws, (n) => checkCount('draws', n, FEWEST_DRAWS, LIMITS.draws));
  if (exact && (!PAPER_MODELS.includes(model.name) || model.regressors.length > 0)) {
    throw new VolgridError(
      'UNSUPPORTED',
      `The MCMC sampler has only the paper's models, without leverage, skew, a constant mean or regressors, so it cannot fit ${model.name}${model.regressors.length > 0 ? ' with regressors' : ''}. Use method 'importance', or one of ${PAPER_MODELS.join(', ')}.`,
    );
  }
  if (!exact && given.mcmc !== undefined) {
    throw new VolgridError('INVALID_OPTION', "The mcmc option needs method: 'mcmc'.");
  }
  resolvePriors(model, given.priors, 1);
  return {
    model,
    isAuto,
    warnings,
    // A copy, because a backtest reads it again long after the call.
    priors: JSON.parse(JSON.stringify(given.priors ?? 'default')),
    grid: optional(given.grid, checkGrid),
    plan: planFor(
      exact ? undefined : draws,
      checkChoice('proposal', proposal, ['adaptive', 'normal']),
      checkSeed(given.seed),
    ),
    mcmc: exact ? checkMcmc(given.mcmc, draws) : undefined,
  };
}
