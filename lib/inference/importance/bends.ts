// How the posterior curves: as nu, phi, sigma or rho leaves the mode, the later coordinates shift and
// spread. A small sigma, for one, says little of rho, and lets it wander.
import { filled, type Vector } from '../../math/linear.js';
import { clamp, largest } from '../../math/statistics.js';
import { armFor } from '../mode/newton.js';
import type { Peak } from '../mode/start.js';
import { Posterior } from '../posterior.js';
import { Frame, type Bending } from './frame.js';

/** The measurements are this many SDs from the mode on either side. */
const ANCHOR = 2.5;
/** Further out than this many anchors, a bend carries on straight and a spread stays as it is. */
const TRUSTED = 1.5;
/** A measured SD is kept within this factor of the frame's, and a centre within this many SDs. */
const MOST = { spread: 2.5, shift: 3 };

/** The centre and the log SD of each coordinate, with the others held. */
interface Slice {
  centres: Float64Array;
  logSds: Float64Array;
}

class Bends implements Bending {
  constructor(
    private readonly atMode: Slice,
    private readonly axes: { axis: number; below: Slice; above: Slice }[],
  ) {}

  /** The largest shift that was measured, in SDs. */
  get size(): number {
    const slices = this.axes.flatMap(({ below, above }) => [below, above]);
    return largest(slices.map(({ centres }) => largest(centres.map(Math.abs))));
  }

  /** The map is triangular, so its Jacobian is the product of the spreads. */
  apply(x: Vector): { bent: Vector; logJacobian: number } {
    const { centres, logSds } = this.atMode;
    const { axes } = this;
    const bent = x.slice();
    let logJacobian = 0;
    for (let i = 0; i < x.length; i++) {
      const centre = centres[i];
      let shift = centre;
      let spread = logSds[i];
      for (let k = 0; k < axes.length && axes[k].axis < i; k++) {
        const { axis, below, above } = axes[k];
        const t = x[axis] / ANCHOR;
        const near = Math.min(Math.max(t, -TRUSTED), TRUSTED);
        const down = below.centres[i] - centre;
        const up = above.centres[i] - centre;
        shift += (t * (up - down) + near * (2 * t - near) * (up + down)) / 2;
        spread += Math.abs(near) * ((t < 0 ? below : above).logSds[i] - logSds[i]);
      }
      bent[i] = shift + x[i] * Math.exp(spread);
      logJacobian += spread;
    }
    return { bent, logJacobian };
  }
}

async function measure(posterior: Posterior, frame: Frame): Promise<Bends | undefined> {
  const { priors, size } = posterior.space;
  const axes = filled(size - 1, (axis) => axis).filter((axis) =>
    ['longTailed', 'skewed'].includes(priors[axis].parameter.shape),
  );
  if (axes.length === 0) return undefined;
  const anchors = [
    [axes[0], 0],
    ...axes.flatMap((axis) => [
      [axis, -ANCHOR],
      [axis, ANCHOR],
    ]),
  ];
  const arm = armFor(posterior.noise, 1);
  const placed = anchors.flatMap(([axis, at]) => {
    const anchor = filled(size, (i) => (i === axis ? at : 0));
    const arms = filled(size - axis - 1, (k) =>
      [-arm, arm].map((step) => anchor.with(axis + 1 + k, step)),
    );
    return [anchor, ...arms.flat()].map((x) => frame.place(x));
  });
  const heights = (await posterior.logDensities(placed.map(({ point }) => point))).map(
    (density, k) => density + placed[k].logJacobian,
  );
  if (!heights.every(Number.isFinite)) return undefined;
  const [atMode, ...slices] = anchors.map(([axis]): Slice => {
    const [middle] = heights.splice(0, 1);
    const slice = { centres: new Float64Array(size), logSds: new Float64Array(size) };
    for (let i = axis + 1; i < size; i++) {
      const [below, above] = heights.splice(0, 2);
      const curvature = clamp(
        (2 * middle - below - above) / arm ** 2,
        MOST.spread ** -2,
        MOST.spread ** 2,
      );
      slice.centres[i] = clamp((above - below) / (2 * arm * curvature), -MOST.shift, MOST.shift);
      slice.logSds[i] = -Math.log(curvature) / 2;
    }
    return slice;
  });
  return new Bends(
    atMode,
    axes.map((axis, k) => ({ axis, below: slices[2 * k], above: slices[2 * k + 1] })),
  );
}

/** After a shift of more SDs than this, the other measurements were made in the wrong place. */
const LARGE_SHIFT = 0.9;
const MOST_PASSES = 3;

/** A sharply curved posterior is measured again through what has been found. */
export async function measureBends(posterior: Posterior, peak: Peak): Promise<Bending> {
  const passes: Bends[] = [];
  const all: Bending = {
    apply: (x) =>
      passes.reduceRight(
        (inner, pass) => {
          const { bent, logJacobian } = pass.apply(inner.bent);
          return { bent, logJacobian: logJacobian + inner.logJacobian };
        },
        { bent: x, logJacobian: 0 },
      ),
  };
  while (passes.length < MOST_PASSES && (passes.at(-1)?.size ?? Infinity) > LARGE_SHIFT) {
    const found = await measure(posterior, new Frame(posterior, peak, true, all));
    if (!found) break;
    passes.push(found);
  }
  return all;
}
