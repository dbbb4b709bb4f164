// Method 'mcmc': starts the chains, runs them side by side, and judges them together.

import { addScaled, apply, cholesky, dot, filled, matrixOf } from '../../math/linear.js';
import { deriveSeed, Random } from '../../math/random.js';
import { mean, sum } from '../../math/statistics.js';
import type { ByParameter } from '../../model/parameters.js';
import { DYNAMICS } from '../../model/parts/dynamics.js';
import type { Draw } from '../../model/parts/part.js';
import type { PriorSpec } from '../../model/priors/spec.js';
import { DRAW_COST, pause, type Control } from '../../native/control.js';
import type { Series } from '../../series/data.js';
import { spanOn } from '../../series/halts.js';
import { warning, type Warning } from '../../warnings.js';
import { runJob } from '../../workers/run-job.js';
import { mapConcurrently } from '../../workers/stream.js';
import { runShared } from '../../workers/workers.js';
import type { Approximation } from '../approximate.js';
import type { WeightedDraws } from '../importance/rounds.js';
import { toProblem } from '../likelihood/batch.js';
import { TIERS } from '../likelihood/resolution.js';
import type { Band, ChainDiagnostics, McmcDiagnostics } from '../result.js';
import { LEAST_ESS } from '../warnings.js';
import { chainTask, type ChainOutput } from './chain.js';
import { diagnose } from './convergence.js';
import type { Guide } from './sampler.js';
import type { McmcSettings } from './settings.js';

interface ChainsRequest {
  /** It places the starts and shapes the proposals. The chains' target owes nothing to it. */
  approximation: Approximation;
  priors: ByParameter<PriorSpec>;
  settings: McmcSettings;
  seed: number;
}

interface Chains {
  draws: Draw[];
  weights: number[];
  ess: number;
  estimate: Draw;
  atEstimate: number;
  /** Some of the draws with their grid likelihoods, for the DIC. */
  scored: WeightedDraws;
  diagnostics: McmcDiagnostics;
  warnings: Warning[];
}

/** Chains start this many posterior SDs apart, so that R-hat has something to detect. */
const OVERDISPERSION = 2;
const HIGHEST_R_HAT = 1.02;
/** One false alarm in 300 fits of seven parameters. */
const HIGHEST_GEWEKE = 3.5;
const SCORED_DRAWS = 2048;

/** The chains know no halts, so a return that spans one is scaled to a single day's. */
function perDay(series: Series): Series {
  const returns = series.returns.map((y, day) => y / Math.sqrt(spanOn(series, day)));
  return { ...series, returns, idle: null };
}

async function guideFrom({ approximation }: ChainsRequest, control: Control): Promise<Guide> {
  const { posterior, sample, verification } = approximation;
  const { subject, space, tier } = posterior;
  const problem = toProblem(
    { ...subject, series: perDay(subject.series), grid: undefined },
    [verification.estimate],
    TIERS[tier + 1],
  );
  const { smoothed } = await runJob('smooth', problem, control);
  const path = smoothed.logVariance;
  // For a normal h, E exp(h / 2) = exp(mean / 2 + variance / 8).
  const halfVariance = path.map((h, t) => 4 * Math.log(smoothed.mean[t]) - 2 * h);

  const priors = DYNAMICS.parameters.flatMap(({ name }) =>
    space.priors.filter((prior) => prior.name === name),
  );
  const offsets = priors.map(({ name, transform }) =>
    sample.draws.map((draw, i) => {
      const offset = transform.free(draw[name]) - transform.free(verification.estimate[name]);
      return offset * Math.sqrt(sample.weights[i]);
    }),
  );
  return {
    reference: {
      mean: path,
      variance: path.map((h, t) => Math.exp(halfVariance[t] + h)),
      inverseVariance: path.map((h, t) => Math.exp(halfVariance[t] - h)),
    },
    spread: cholesky(
      matrixOf(priors.length, (i, j) => dot(offsets[i], offsets[j]) + (i === j ? 1e-8 : 0)),
    ),
  };
}

function startOf({ approximation }: ChainsRequest, seed: number): Draw {
  const { space } = approximation.posterior;
  const { mode, axes } = approximation.warmStart;
  const random = new Random(seed);
  const offset = apply(
    axes,
    axes.map(() => random.normal()),
  );
  const { draw, logPrior } = space.unpack(addScaled(space.pack(mode), OVERDISPERSION, offset));
  return logPrior > -Infinity ? draw : mode;
}

/** The band is that of a normal h with the draws' mean and SD, which spares storing the paths. */
function volatilityOf(chains: ChainOutput[], reference: Float64Array): Band {
  const count = sum(chains.map(({ draws }) => draws.length));
  const average = (name: keyof ChainOutput['sums'], t: number): number =>
    chains.reduce((total, { sums }) => total + sums[name][t], 0) / count;
  const edge = (sds: number): number[] =>
    filled(reference.length, (t) => {
      const offset = average('offset', t);
      const sd = Math.sqrt(Math.max(0, average('square', t) - offset * offset));
      return Math.exp((reference[t] + offset + sds * sd) / 2);
    });
  return {
    mean: filled(reference.length, (t) => average('volatility', t)),
    lower: edge(-1.96),
    upper: edge(1.96),
  };
}

function acceptanceOf(chains: ChainOutput[]): Record<string, number> {
  const used = Object.keys(chains[0].moves).filter((name) => chains[0].moves[name].proposed > 0);
  return Object.fromEntries(
    used.map((name) => [
      name,
      mean(chains.map(({ moves }) => moves[name].accepted / moves[name].proposed)),
    ]),
  );
}

function convergenceWarnings({ parameters, acceptance }: McmcDiagnostics): Warning[] {
  const faults = Object.entries(parameters as Record<string, ChainDiagnostics>).flatMap(
    ([name, { ess, rHat, geweke }]) => [
      ...(rHat > HIGHEST_R_HAT ? [`R-hat of ${name} is ${rHat.toFixed(2)}`] : []),
      ...(ess < LEAST_ESS ? [`ESS of ${name} is ${ess.toFixed(0)}`] : []),
      ...(Math.abs(geweke) > HIGHEST_GEWEKE
        ? [`Geweke's score of ${name} is ${geweke.toFixed(1)}`]
        : []),
    ],
  );
  if (acceptance.logVariance < 0.1) faults.push('the volatility path almost never moves');
  if (faults.length === 0) return [];
  const message = `The chains have not converged: ${faults.join('; ')}. Raise mcmc.warmup and mcmc.iterations, and use the 'tuned' preset.`;
  return [warning('NOT_CONVERGED', message)];
}

const evenWeights = (count: number): number[] => filled(count, () => 1 / count);

export async function runChains(request: ChainsRequest, control: Control): Promise<Chains> {
  const { priors, settings } = request;
  const { posterior } = request.approximation;
  const { space, subject, tier } = posterior;
  const { returns, y0 } = perDay(subject.series);
  const { scale } = posterior.screening;
  const guide = await guideFrom(request, control);
  const progress = filled(settings.chains, () => 0);
  const chains = await mapConcurrently(
    progress,
    control.threads,
    control.signal,
    (_, index, signal) => {
      const seed = deriveSeed(request.seed, 1000 + index);
      const start = startOf(request, seed + 1);
      const report = (stage: string, fraction: number): void => {
        progress[index] = fraction;
        control.report(stage, 0.99 * mean(progress));
      };
      const input = {
        model: space.model.name,
        priors,
        scale,
        returns,
        y0,
        start,
        guide,
        settings,
        seed,
      };
      return runShared(chainTask, input, { threads: 1, signal, report });
    },
  );

  const draws = chains.flatMap((chain) => chain.draws);
  const weights = evenWeights(draws.length);
  const estimate = space.centreOf(draws, weights);
  const stride = Math.ceil(draws.length / SCORED_DRAWS);
  const scored = draws.filter((_, index) => index % stride === 0);
  // The chains know no grid, and may be where a user's own does not reach.
  const anywhere = posterior.atTier(tier, { ...subject, grid: undefined });
  const { values } = await anywhere.likelihoods(scored);
  const [atEstimate] = (await anywhere.finer().likelihoods([estimate])).values;

  const free = space.model.names.filter((name) => space.indexOf(name) >= 0);
  const parameters: Record<string, ChainDiagnostics> = {};
  for (const name of free) {
    parameters[name] = diagnose(chains.map((chain) => chain.draws.map((draw) => draw[name])));
    await pause(DRAW_COST * draws.length, control);
  }
  const diagnostics: McmcDiagnostics = {
    chains: settings.chains,
    warmup: settings.warmup,
    iterations: settings.iterations,
    thin: settings.thin,
    parameters,
    acceptance: acceptanceOf(chains),
    volatility: volatilityOf(chains, guide.reference.mean),
  };
  const sizes = Object.values(parameters).map(({ ess }) => ess);
  return {
    draws,
    weights,
    ess: sizes.length > 0 ? Math.min(...sizes) : draws.length,
    estimate,
    atEstimate,
    scored: {
      draws: scored,
      logLikelihoods: Array.from(values),
      weights: evenWeights(scored.length),
    },
    diagnostics,
    warnings: convergenceWarnings(diagnostics),
  };
}
