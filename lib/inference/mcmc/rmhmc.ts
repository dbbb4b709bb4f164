// Riemannian manifold HMC (Girolami and Calderhead) for a small block of parameters.
import {
  addScaled,
  apply,
  cholesky,
  dot,
  logDiagonal,
  matrixOf,
  solveCholesky,
  type Matrix,
  type Vector,
} from '../../math/linear.js';
import type { Random } from '../../math/random.js';
import type { Draw } from '../../model/parts/part.js';
import type { Prior } from '../../model/priors/density.js';
import type { Conditional, Geometry } from './conditionals.js';

export function withValues(draw: Draw, priors: readonly Prior[], position: Vector): Draw {
  const moved = { ...draw };
  priors.forEach(({ name, transform }, i) => (moved[name] = transform.natural(position[i])));
  return moved;
}

export function positionOf(draw: Draw, priors: readonly Prior[]): Vector {
  return priors.map(({ name, transform }) => transform.free(draw[name]));
}

export function logPriorAt(priors: readonly Prior[], position: Vector): number {
  return priors.reduce((sum, prior, i) => sum + prior.logDensity(position[i]), 0);
}

/**
 * A conditional times the priors, on the unconstrained scale of its free parameters. The metric
 * takes each prior's typical curvature, not its local one, so it is positive under any prior.
 */
export function unconstrained(conditional: Conditional, priors: readonly Prior[], draw: Draw) {
  const at = priors.map(({ name }) => conditional.names.indexOf(name));
  return (position: Vector): Geometry => {
    const natural = conditional.at(withValues(draw, priors, position));
    const slopes = priors.map(({ transform }, i) => transform.slope(position[i]));
    const carried = (matrix: Matrix, i: number, j: number): number =>
      slopes[i] * slopes[j] * matrix[at[i]][at[j]];
    return {
      logDensity: natural.logDensity + logPriorAt(priors, position),
      gradient: priors.map(
        (prior, i) => natural.gradient[at[i]] * slopes[i] + prior.gradient(position[i]),
      ),
      metric: matrixOf(
        at.length,
        (i, j) => carried(natural.metric, i, j) + (i === j ? priors[i].sd ** -2 : 0),
      ),
      metricSlopes: priors.map(({ transform }, k) => {
        const bend = transform.bend(position[k]);
        return matrixOf(
          at.length,
          (i, j) =>
            slopes[k] * carried(natural.metricSlopes[at[k]], i, j) +
            (Number(i === k) + Number(j === k)) * bend * carried(natural.metric, i, j),
        );
      }),
    };
  };
}

interface Trajectory {
  stepSize: number;
  steps: number;
  /** This many fixed-point iterations, or as many as it takes. */
  fixedPoints: number | 'converged';
}

/** The implicit steps are reversible only as far as they are solved. */
const FIXED_POINT_TOLERANCE = 1e-8;
const MOST_FIXED_POINTS = 40;

function fixedPoint(
  start: Vector,
  map: (value: Vector) => Vector,
  count: Trajectory['fixedPoints'],
): Vector {
  let value = start;
  for (let done = 0; done < MOST_FIXED_POINTS; done++) {
    if (done === count) return value;
    const previous = value;
    value = map(previous);
    const moving = value.some(
      (x, i) => Math.abs(x - previous[i]) > FIXED_POINT_TOLERANCE * (1 + Math.abs(x)),
    );
    if (!moving) return value;
  }
  return value.map(() => NaN);
}

class Place {
  readonly lower: Matrix;
  /** The part of dH/d(position) that has no momentum in it. */
  private readonly pull: Vector;

  constructor(private readonly geometry: Geometry) {
    this.lower = cholesky(geometry.metric);
    this.pull = geometry.metricSlopes.map((slope, k) => {
      const trace = slope.reduce((sum, row, i) => sum + this.velocity(row)[i], 0);
      return trace / 2 - geometry.gradient[k];
    });
  }

  velocity(momentum: Vector): Vector {
    return solveCholesky(this.lower, momentum);
  }

  /** H = -log density + log det(G) / 2 + p' G^-1 p / 2 */
  energy(momentum: Vector): number {
    return (
      logDiagonal(this.lower) -
      this.geometry.logDensity +
      dot(momentum, this.velocity(momentum)) / 2
    );
  }

  energySlope(momentum: Vector): Vector {
    const velocity = this.velocity(momentum);
    return this.geometry.metricSlopes.map(
      (slope, k) => this.pull[k] - dot(velocity, apply(slope, velocity)) / 2,
    );
  }
}

/** One transition by the generalised leapfrog. Returns the new position if it was accepted. */
export function rmhmc(
  target: (position: Vector) => Geometry,
  start: Vector,
  { stepSize, steps, fixedPoints }: Trajectory,
  random: Random,
): Vector | undefined {
  const half = stepSize / 2;
  let position = start;
  let place = new Place(target(position));
  let momentum = apply(
    place.lower,
    start.map(() => random.normal()),
  );
  const before = place.energy(momentum);
  for (let step = 0; step < steps && position.every(Number.isFinite); step++) {
    const [from, origin, initial] = [place, position, momentum];
    const midway = fixedPoint(
      initial,
      (p) => addScaled(initial, -half, from.energySlope(p)),
      fixedPoints,
    );
    const halfMoved = addScaled(origin, half, from.velocity(midway));
    position = fixedPoint(
      addScaled(origin, stepSize, from.velocity(midway)),
      (u) => addScaled(halfMoved, half, solveCholesky(cholesky(target(u).metric), midway)),
      fixedPoints,
    );
    place = new Place(target(position));
    momentum = addScaled(midway, -half, place.energySlope(midway));
  }
  const after = place.energy(momentum);
  return Number.isFinite(after) && random.accepts(before - after) ? position : undefined;
}
