// The options of a fit, checked once and turned into plain values.
import { VolgridError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { checkModel, type Model, type ModelName } from '../model/compose.js';
import type { SeriesOptions } from '../model/data.js';
import { LEVERAGE } from '../model/parts/dynamics.js';
import { resolvePriors, type Priors } from '../model/priors/resolve.js';
import type { RunOptions } from '../native/control.js';
import type { Grid } from '../native/requests.js';
import { checkChoice, checkCount, checkSeed, optional } from '../validate.js';
import type { Plan, ProposalKind } from './importance/rounds.js';
import { checkGrid } from './likelihood/resolution.js';
import { checkMcmc, type McmcOptions, type McmcSettings } from './mcmc/settings.js';
import type { Method } from './result.js';

export interface InferenceOptions {
  /** 'importance' by default. */
  method?: Method;
  /** By default, the paper's priors applied to the series divided by its own scale. */
  priors?: Priors;
  /** Draws in the result. By default as many as it takes for the weights to be trusted. */
  draws?: number;
  /** 'normal' is the paper's plain proposal at the mode, with no adaptation. */
  proposal?: ProposalKind;
  /** For method 'mcmc'. */
  mcmc?: McmcOptions;
  /** 1 by default. */
  seed?: number;
  /** Automatic by default. Either way it is verified. */
  grid?: Grid;
}

export interface FitOptions extends InferenceOptions, SeriesOptions, RunOptions {
  /** 'svm-t' by default. */
  model?: ModelName;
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
  priors: unknown;
  grid: Grid | undefined;
  plan: Plan;
  mcmc: McmcSettings | undefined;
}

/** docs/accuracy.md has what this many achieve. */
const DEFAULT_DRAWS = 512;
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
      }
    : { proposal, seed, draws, mostDraws: draws, enough: draws / 3 };
}

export function checkSettings(
  given: Partial<Record<keyof InferenceOptions | 'model', unknown>>,
): Settings {
  const model = checkModel(given.model);
  const { method = 'importance', proposal = 'adaptive' } = given;
  const exact = checkChoice('method', method, ['importance', 'mcmc']) === 'mcmc';
  const draws = optional(given.draws, (n) => checkCount('draws', n, FEWEST_DRAWS, LIMITS.draws));
  if (exact && model.parts.includes(LEVERAGE)) {
    throw new VolgridError(
      'UNSUPPORTED',
      `The MCMC sampler has no leverage, so it cannot fit ${model.name}. Use method 'importance', or a model without -lev.`,
    );
  }
  if (!exact && given.mcmc !== undefined) {
    throw new VolgridError('INVALID_OPTION', "The mcmc option needs method: 'mcmc'.");
  }
  resolvePriors(model, given.priors, 1);
  return {
    model,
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
