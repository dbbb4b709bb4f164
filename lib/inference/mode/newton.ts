// Newton's method on finite differences. Each stencil is one batch of likelihoods, laid out along
// the current estimate of the posterior's own axes, where it is neither too narrow for the
// likelihood's rounding nor too wide for its curvature.
import {
  addScaled,
  apply,
  cholesky,
  dot,
  filled,
  gram,
  logDiagonal,
  matrixOf,
  numbersOf,
  solveLower,
  symmetricEigen,
  transpose,
  type Matrix,
  type Vector,
} from '../../math/linear.js';
import { centred, clamp, largest } from '../../math/statistics.js';
import { MOMENT_TIER } from '../likelihood/resolution.js';
import type { Posterior } from '../posterior.js';
import type { Peak } from './start.js';

/** The stencil's arms are at least this many SDs long. */
const SHORTEST_ARM = 0.5;
/** An arm's squared length over the likelihood's noise: it leaves the curvature right to about 8%. */
const SIGNAL_TO_NOISE = 30;
/** The stencil's arms, in SDs: longer where the noise would otherwise swamp the curvature. */
export const armFor = (noise: number, shortest = SHORTEST_ARM): number =>
  Math.max(shortest, Math.sqrt(SIGNAL_TO_NOISE * noise));
/** A step of fewer SDs than this is the last. It is still taken, and the proposal is fitted around where it lands. */
const CLOSE_ENOUGH = 2;
/** On the unconstrained scale, where 1 is a factor of about e. */
const LONGEST_STEP = 1.5;
const LONGEST_AXIS = 3;
/** An axis may grow this many times in a step, and a sound one changes by less than the second. */
const FASTEST_GROWTH = 4;
const SETTLED_CHANGE = 2;
const MOST_STEPS = 60;
/** A fall of this many SDs of the likelihood's noise is a real one. */
const REAL_FALL = 3;
/** The shares of a step that are tried when the whole overshot. */
const BACKTRACKS = filled(8, (k) => 0.7 * 0.55 ** k);
/** A search that gains less log density than this has stalled, and the last stall ends it. */
const LEAST_GAIN = 0.01;
const MOST_STALLS = 3;
/** What the axes shrink to after a step that gained nothing, and after an impossible arm. */
const SHRINK = { noGain: 0.5, impossible: 0.25 };

interface Quadratic {
  value: number;
  gradient: Vector;
  /** Minus the Hessian. Both are in units of the axes. */
  curvature: Matrix;
}

/** `value` is at the centre even when another point is impossible, and then nothing else is finite. */
async function fitQuadratic(posterior: Posterior, { point, axes }: Peak): Promise<Quadratic> {
  const size = point.length;
  const reach = armFor(posterior.noise);
  const arms = transpose(axes);
  const ahead = arms.map((arm) => addScaled(point, reach, arm));
  const behind = arms.map((arm) => addScaled(point, -reach, arm));
  const corners = ahead.flatMap((from, i) => filled(i, (j) => addScaled(from, reach, arms[j])));
  const [value, ...rest] = await posterior.logDensities([point, ...ahead, ...behind, ...corners]);
  const corner = (i: number, j: number): number => rest[2 * size + (i * (i - 1)) / 2 + j];
  return {
    value,
    gradient: filled(size, (i) => (rest[i] - rest[size + i]) / (2 * reach)),
    curvature: matrixOf(size, (i, j) =>
      i === j
        ? (2 * value - rest[i] - rest[size + i]) / reach ** 2
        : (rest[i] + rest[j] - value - corner(Math.max(i, j), Math.min(i, j))) / reach ** 2,
    ),
  };
}

const longest = (vector: Vector): number => largest(vector.map(Math.abs));

/** Where the density is not concave, the size of its curvature still gives a step uphill. */
function newtonStep(axes: Matrix, { gradient, curvature }: Quadratic) {
  const { values, vectors } = symmetricEigen(curvature);
  const sds = values.map((value, k) =>
    Math.min(
      1 / Math.sqrt(Math.abs(value)),
      FASTEST_GROWTH,
      LONGEST_AXIS / longest(apply(axes, vectors[k])),
    ),
  );
  const newAxes = transpose(vectors.map((vector, k) => apply(axes, vector).map((x) => x * sds[k])));
  const inSds = vectors.map((vector, k) => dot(vector, gradient) * sds[k]);
  const step = apply(newAxes, inSds);
  const share = Math.min(1, LONGEST_STEP / longest(step));
  return {
    axes: newAxes,
    step: step.map((x) => x * share),
    distance: Math.hypot(...inSds),
    settled: sds.every((sd) => sd === clamp(sd, 1 / SETTLED_CHANGE, SETTLED_CHANGE)),
  };
}

const scaled = (axes: Matrix, factor: number): Matrix =>
  axes.map((row) => row.map((x) => x * factor));

/** Stretches of days whose slopes are taken as independent, and the fewest days in each. */
const BLOCKS = { count: 128, days: 4 };
/** In SDs. A one-sided difference puts the mode off by half of it. */
const SHORT_ARM = 0.1;
const MOST_APPROACHES = 6;
/** Nearer than this many SDs, the true curvature is worth its cost. */
const NEAR = 3;

/**
 * Comes near the mode by Berndt, Hall, Hall and Hausman's method. The spread of the blocks' slopes
 * stands for the curvature, so a step needs one likelihood for each parameter, not for each pair.
 */
async function approach(posterior: Posterior, start: Peak): Promise<Peak> {
  const { space, subject, tier } = posterior;
  if (tier !== MOMENT_TIER || subject.series.returns.length < BLOCKS.count * BLOCKS.days)
    return start;
  let [peak, best] = [start, { peak: start, value: -Infinity }];
  for (let count = 0; count < MOST_APPROACHES; count++) {
    const { point, axes } = peak;
    const arms = transpose(axes);
    const [centre, ...ahead] = await posterior.byBlocks(
      [point, ...arms.map((arm) => addScaled(point, SHORT_ARM, arm))],
      BLOCKS.count,
    );
    const gradient = ahead.map(({ value }) => (value - centre.value) / SHORT_ARM);
    if (!(centre.value > best.value) || !gradient.every(Number.isFinite)) return best.peak;
    const slopes = ahead.map(({ blocks }) =>
      centred(numbersOf(BLOCKS.count, (k) => (blocks[k] - centre.blocks[k]) / SHORT_ARM)),
    );
    const inPriorSds = arms.map((arm) => numbersOf(arm.length, (k) => arm[k] / space.priors[k].sd));
    const curvature = matrixOf(
      point.length,
      (i, j) => dot(slopes[i], slopes[j]) + dot(inPriorSds[i], inPriorSds[j]),
    );
    const next = newtonStep(axes, { value: centre.value, gradient, curvature });
    best = { peak: { point, axes: next.axes }, value: centre.value };
    peak = { point: addScaled(point, 1, next.step), axes: next.axes };
    if (next.settled && next.distance < NEAR) break;
  }
  return peak;
}

/** The best estimate of the mode and its axes. The weights judge whether it was good enough. */
async function climb(posterior: Posterior, start: Peak): Promise<Peak> {
  let peak = start;
  let last: { point: Vector; value: number; step: Vector } | undefined;
  let stalls = 0;
  let measuredAxes = start.axes;
  for (let count = 0; count < MOST_STEPS && stalls < MOST_STALLS; count++) {
    const quadratic = await fitQuadratic(posterior, peak);
    if (last && !(quadratic.value >= last.value - REAL_FALL * posterior.noise)) {
      // The step overshot: look along it.
      const { point, step, value } = last;
      const trials = BACKTRACKS.map((share) => addScaled(point, share, step));
      const values = await posterior.logDensities(trials);
      const best = largest(values);
      if (!(best > value + LEAST_GAIN)) stalls++;
      peak =
        best > value
          ? { point: trials[values.indexOf(best)], axes: peak.axes }
          : { point, axes: scaled(peak.axes, SHRINK.noGain) };
      last = undefined;
    } else if (!quadratic.curvature.flat().every(Number.isFinite)) {
      if (quadratic.value === -Infinity) break;
      peak = { point: peak.point, axes: scaled(peak.axes, SHRINK.impossible) };
    } else {
      const { axes, step, distance, settled } = newtonStep(peak.axes, quadratic);
      last = { point: peak.point, value: quadratic.value, step };
      measuredAxes = axes;
      peak = { point: addScaled(peak.point, 1, step), axes };
      if (settled && distance < CLOSE_ENOUGH) return peak;
    }
  }
  return { point: last?.point ?? peak.point, axes: measuredAxes };
}

/** Closer than this many SDs, two searches have found the same mode. */
const DISTINCT_MODES = 4;
/** The rival's version of the same mode is used only if its log density is this much higher. */
const CLEARLY_HIGHER = 1;

export interface Mode {
  peak: Peak;
  /** Another mode, with its share of the two modes' probability by Laplace's approximation. */
  other?: { point: Vector; share: number };
}

export async function findMode(posterior: Posterior, starts: Peak[]): Promise<Mode> {
  const peaks: Peak[] = [];
  for (const start of starts) peaks.push(await climb(posterior, await approach(posterior, start)));
  if (peaks.length === 1) return { peak: peaks[0] };
  const heights = await posterior.logDensities(peaks.map(({ point }) => point));
  const lowers = peaks.map(({ axes }) => cholesky(gram(axes)));
  const gap = addScaled(peaks[0].point, -1, peaks[1].point);
  if (lowers.some((lower) => Math.hypot(...solveLower(lower, gap)) < DISTINCT_MODES)) {
    return { peak: peaks[heights[1] > heights[0] + CLEARLY_HIGHER ? 1 : 0] };
  }
  const logOdds = heights[1] + logDiagonal(lowers[1]) - heights[0] - logDiagonal(lowers[0]);
  const [peak, lesser] = logOdds > 0 ? peaks.reverse() : peaks;
  return { peak, other: { point: lesser.point, share: 1 / (1 + Math.exp(Math.abs(logOdds))) } };
}
