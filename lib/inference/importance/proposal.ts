// The importance density: normal variables, reshaped one by one, then placed in the frame.
import {
  addScaled,
  apply,
  cholesky,
  dot,
  filled,
  logDiagonal,
  matrixOf,
  numbersOf,
  solveLower,
  type Matrix,
  type Vector,
} from '../../math/linear.js';
import { sobolCoordinate } from '../../math/sobol.js';
import { addon } from '../../native/addon.js';
import { DRAW_COST, eachInTurn, type Control } from '../../native/control.js';
import type { Frame } from './frame.js';
import { marginalOfSample, type Marginal } from './marginals.js';

export interface Proposal {
  frame: Frame;
  marginals: Marginal[];
  /** All the draws are spread `overall` times wider, and a share `scale` times more again along the axes that are not normal. */
  wide: { overall: number; share: number; scale: number };
  /** A correction learnt from an earlier sample. */
  affine?: { centre: Vector; lower: Matrix };
}

interface Proposed {
  /** The point in the frame's coordinates. */
  x: Vector;
  point: Vector;
  logDensity: number;
}

/** Erring wide bounds the weights, and puts more draws at the ends of the intervals. */
export const FIRST_WIDE = { overall: 1.1, share: 1 / 4, scale: 1.4 };
export const NO_WIDER = { overall: 1, share: 0, scale: 1 };
const ADAPTED_WIDE = { overall: 1.05, share: 1 / 4, scale: 1.6 };

let latest = { key: '', normals: [] as Float64Array[] };
/** More than this are not worth their memory. */
const MOST_KEPT = 1024;

/** A column of Sobol points for each axis, as normal variables. The assets of a panel all ask for the same. */
function normalsFor(
  size: number,
  count: number,
  seed: number,
): (axis: number, index: number) => number {
  const key = [size, count, seed].join();
  const native = addon();
  const columns = () => filled(size, (axis) => sobolCoordinate(axis, count, seed));
  if (count > MOST_KEPT) {
    const uniforms = columns();
    return (axis, index) => native.normalQuantile(uniforms[axis][index]);
  }
  if (key !== latest.key)
    latest = {
      key,
      normals: columns().map((own) =>
        numbersOf(count, (index) => native.normalQuantile(own[index])),
      ),
    };
  const { normals } = latest;
  return (axis, index) => normals[axis][index];
}

export function propose(
  proposal: Proposal,
  count: number,
  seed: number,
  control: Control,
): Promise<Proposed[]> {
  const { frame, marginals, wide, affine } = proposal;
  const size = marginals.length;
  const normalAt = normalsFor(size, count, seed);
  const wideCount = Math.round(wide.share * count);
  const wideOdds = wideCount / (count - wideCount) / wide.scale ** frame.oddAxes;
  const logConstant =
    Math.log(1 - wideCount / count) -
    (size * Math.log(2 * Math.PI)) / 2 -
    (affine ? logDiagonal(affine.lower) : 0);
  const pointAt = (index: number) => {
    const shaped: Vector = [];
    let [squared, oddSquared] = [0, 0];
    let stretch = 1;
    for (let axis = 0; axis < size; axis++) {
      const isOdd = axis < frame.oddAxes;
      const normal = (isOdd && index < wideCount ? wide.scale : 1) * normalAt(axis, index);
      const { value, slope } = marginals[axis].at(wide.overall * normal);
      shaped.push(value);
      if (isOdd) oddSquared += normal * normal;
      else squared += normal * normal;
      stretch *= wide.overall * slope;
    }
    const x = affine ? addScaled(affine.centre, 1, apply(affine.lower, shaped)) : shaped;
    const { point, logJacobian } = frame.place(x);
    const mixture =
      Math.exp(-oddSquared / 2) + wideOdds * Math.exp(-oddSquared / (2 * wide.scale * wide.scale));
    return {
      x,
      point,
      logDensity: logConstant - squared / 2 + Math.log(mixture / stretch) - logJacobian,
    };
  };
  return eachInTurn(filled(count, Number), DRAW_COST, pointAt, control);
}

/** A proposal with the mean, covariance and marginal shapes of a weighted sample. */
export function adapt(proposal: Proposal, xs: Vector[], weights: number[]): Proposal {
  const columns = proposal.marginals.map((_, axis) => xs.map((x) => x[axis]));
  const centre = columns.map((column) => dot(column, weights));
  const offsets = columns.map((column, axis) => column.map((value) => value - centre[axis]));
  const weighted = offsets.map((column) => column.map((value, i) => value * weights[i]));
  const lower = cholesky(matrixOf(centre.length, (i, j) => dot(weighted[i], offsets[j])));
  if (!Number.isFinite(logDiagonal(lower))) return proposal;
  const whitened = xs.map((x) => solveLower(lower, addScaled(x, -1, centre)));
  return {
    frame: proposal.frame,
    marginals: centre.map((_, axis) =>
      marginalOfSample(
        whitened.map((x) => x[axis]),
        weights,
      ),
    ),
    wide: ADAPTED_WIDE,
    affine: { centre, lower },
  };
}
