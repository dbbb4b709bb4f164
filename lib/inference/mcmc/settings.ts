import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { checkChoice, checkCount, checkKeys, optional } from '../../validate.js';

export type McmcPreset = 'tuned' | 'paper';

/** 'tuned' by default. 'paper' is the paper's own sampler, which needs far more iterations. */
export type McmcOptions =
  | McmcPreset
  | {
      preset?: McmcPreset;
      chains?: number;
      /** Iterations of each chain that are discarded. */
      warmup?: number;
      /** Iterations of each chain after that. */
      iterations?: number;
      /** Keep one iteration in this many. */
      thin?: number;
    };

export interface McmcSettings {
  preset: McmcPreset;
  chains: number;
  warmup: number;
  iterations: number;
  thin: number;
}

const PRESETS: Record<McmcPreset, McmcSettings> = {
  tuned: { preset: 'tuned', chains: 4, warmup: 400, iterations: 2000, thin: 1 },
  paper: { preset: 'paper', chains: 1, warmup: 50_000, iterations: 50_000, thin: 25 },
};

/** Split R-hat and Geweke's score cannot be computed from fewer. */
const FEWEST_KEPT = 20;

/** `draws`, if given, is how many to keep over all the chains. */
export function checkMcmc(value: unknown = {}, draws: number | undefined): McmcSettings {
  const known = ['preset', 'chains', 'warmup', 'iterations', 'thin'] as const;
  const given = checkKeys('mcmc', typeof value === 'string' ? { preset: value } : value, known);
  const base = PRESETS[checkChoice('mcmc.preset', given.preset ?? 'tuned', ['tuned', 'paper'])];
  const count = (name: Exclude<keyof McmcSettings, 'preset'>, least: number, limit: number) =>
    optional(given[name], (n) => checkCount(`mcmc.${name}`, n, least, limit)) ?? base[name];
  if (draws !== undefined && given.iterations !== undefined) {
    throw new VolgridError(
      'INVALID_OPTION',
      'draws and mcmc.iterations set the same thing: give one.',
    );
  }
  const chains = count('chains', 1, LIMITS.chains);
  const thin = count('thin', 1, LIMITS.iterations);
  const iterations =
    draws === undefined
      ? count('iterations', 1, LIMITS.iterations)
      : thin * Math.ceil(draws / chains);
  const kept = Math.floor(iterations / thin);
  if (kept < FEWEST_KEPT) {
    throw new VolgridError(
      'INVALID_OPTION',
      `Each chain would keep ${kept} draws, and needs ${FEWEST_KEPT}. Raise draws or mcmc.iterations, or lower mcmc.thin.`,
    );
  }
  if (kept * chains > LIMITS.draws) {
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `The chains would keep ${kept * chains} draws, and the limit is ${LIMITS.draws}. Raise mcmc.thin.`,
    );
  }
  return {
    preset: base.preset,
    chains,
    warmup: count('warmup', 0, LIMITS.iterations),
    iterations,
    thin,
  };
}
