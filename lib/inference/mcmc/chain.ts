// Runs one chain. It is a task, so that chains can run side by side in workers.
import { setImmediate } from 'node:timers/promises';
import { Random } from '../../math/random.js';
import { checkModel, type ModelName } from '../../model/compose.js';
import type { ByParameter } from '../../model/parameters.js';
import type { Draw } from '../../model/parts/part.js';
import type { PriorSpec } from '../../model/priors/spec.js';
import { Space } from '../../model/space.js';
import { stopIfAborted, type Control } from '../../native/control.js';
import { defineTask } from '../../workers/task.js';
import { Sampler, type Guide } from './sampler.js';
import type { McmcSettings } from './settings.js';
import { ChainState } from './state.js';

interface ChainInput {
  model: ModelName;
  priors: ByParameter<PriorSpec>;
  scale: number;
  returns: Float64Array;
  y0: number;
  start: Draw;
  guide: Guide;
  settings: McmcSettings;
  seed: number;
}

export interface ChainOutput {
  draws: Draw[];
  /** For each day, sums over the draws: of exp(h / 2), and of h and h^2 about the reference. */
  sums: Record<'volatility' | 'offset' | 'square', Float64Array>;
  moves: Record<string, { accepted: number; proposed: number }>;
}

/** How long the chain runs before it looks for a request to stop. */
const TURN_MS = 20;

/**
 * The reference path is far smoother than a draw, and given it sigma would collapse. So the start
 * takes shocks of the right size, which fade fast enough to keep it near the reference.
 */
function startingPath({ guide, start }: ChainInput, random: Random): Float64Array {
  let deviation = 0;
  return guide.reference.mean.map((mean) => {
    deviation = 0.85 * start.phi * deviation + 0.95 * start.sigma * random.normal();
    return mean + deviation;
  });
}

async function runChain(input: ChainInput, control: Control): Promise<ChainOutput> {
  const { returns, guide, settings } = input;
  const model = checkModel(input.model);
  const random = new Random(input.seed);
  const { priors } = new Space(model, input.priors, input.scale);
  const state = new ChainState(
    model.family,
    priors,
    input.start,
    startingPath(input, random),
    returns,
    input.y0,
  );
  const sampler = new Sampler(state, random, settings.preset === 'tuned' ? guide : undefined);

  const draws: Draw[] = [];
  const [volatility, offset, square] = [0, 1, 2].map(() => new Float64Array(state.days));
  const total = settings.warmup + settings.iterations;
  let turnEnds = 0;
  for (let iteration = 1; iteration <= total; iteration++) {
    sampler.warmingUp = iteration <= settings.warmup;
    if (performance.now() > turnEnds) {
      control.report(sampler.warmingUp ? 'warm-up' : 'sampling', iteration / total);
      await setImmediate();
      stopIfAborted(control);
      turnEnds = performance.now() + TURN_MS;
    }
    sampler.sweep();
    if (sampler.warmingUp || (iteration - settings.warmup) % settings.thin !== 0) continue;
    draws.push(state.draw);
    for (let t = 0; t < state.days; t++) {
      const distance = state.h[t] - guide.reference.mean[t];
      volatility[t] += Math.exp(state.h[t] / 2);
      offset[t] += distance;
      square[t] += distance * distance;
    }
  }
  return { draws, sums: { volatility, offset, square }, moves: sampler.steps };
}

export const chainTask = defineTask('dist/inference/mcmc/chain.js', 'chainTask', runChain);
