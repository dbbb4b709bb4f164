// The figures of the posterior.
import { allDraws, subjectOf } from '../inference/from-fit.js';
import type { Fit } from '../inference/result.js';
import { dot, filled, numbersOf } from '../math/linear.js';
import { sum, weightedQuantiles } from '../math/statistics.js';
import { modelOf } from '../model/compose.js';
import { named } from '../model/parameters.js';
import type { Parameter } from '../model/parts/part.js';
import { buildPrior } from '../model/priors/density.js';
import type { Distribution } from '../model/priors/spec.js';
import { Space } from '../model/space.js';
import { spreadsOf } from '../series/regressors.js';
import type { ChartSpec } from './browser/chart-spec.js';
import { ORANGE, PALETTE } from './chart-style.js';

function freeParameters({ model, priors }: Fit): [Parameter, Distribution][] {
  return modelOf(model, priors).parameters.flatMap((parameter): [Parameter, Distribution][] => {
    const spec = named(priors)[parameter.name];
    return 'fixed' in spec ? [] : [[parameter, spec]];
  });
}

const POINTS = 80;
/** Draws this many points beyond either end of a chart still add to it. */
const MARGIN = 25;

/** A kernel estimate at `first + k step`. Each draw is first shared between the two points around it. */
function densityOf(
  values: number[],
  weights: number[],
  first: number,
  step: number,
  bandwidth: number,
): number[] {
  const masses = new Float64Array(POINTS + 2 * MARGIN);
  values.forEach((value, i) => {
    const place = (value - first) / step + MARGIN;
    const below = Math.floor(place);
    if (below < 0 || below + 1 >= masses.length) return;
    masses[below] += weights[i] * (below + 1 - place);
    masses[below + 1] += weights[i] * (place - below);
  });
  const kernel = numbersOf(2 * MARGIN + 1, (k) =>
    Math.exp(-((((k - MARGIN) * step) / bandwidth) ** 2) / 2),
  );
  const area = step * sum(kernel);
  return filled(POINTS, (k) => dot(kernel, masses.subarray(k, k + kernel.length)) / area);
}

export function priorCharts(fit: Fit): ChartSpec[] {
  const { weights } = fit.posterior;
  const { model, series } = subjectOf(fit);
  // The priors of mu and beta0 are for regressors at their means, so those are what is drawn.
  const space = new Space(model, fit.priors, 1, spreadsOf(series.regressors));
  const columns = named(fit.posterior.draws);
  const draws = allDraws(fit).map((draw) => space.centred(draw));
  return freeParameters(fit).flatMap(([parameter, spec]): ChartSpec[] => {
    const { name, label } = parameter;
    const prior = buildPrior(parameter, spec, 1);
    const { transform } = prior;
    const values = draws.map((draw) => draw[name]);
    const [lower, upper] = weightedQuantiles(values, weights, [0.025, 0.975]);
    const moved = values[0] !== columns[name][0];
    const [low, high] = [transform.free(lower), transform.free(upper)];
    const width = high - low;
    if (!(width > 0 && width < Infinity)) return [];
    // A kernel estimate on the unconstrained scale, so that nothing spills over a bound.
    const bandwidth = 0.27 * width * fit.diagnostics.ess ** -0.2;
    const points = values.map((value) => transform.free(value));
    const [first, step] = [low - 0.35 * width, (1.7 * width) / (POINTS - 1)];
    const grid = filled(POINTS, (k) => first + k * step);
    const posterior = densityOf(points, weights, first, step, bandwidth).map(
      (height, k) => height / transform.slope(grid[k]),
    );
    return [
      {
        title: `${name}: ${label}${moved ? ', at typical regressors' : ''}`,
        x: grid.map((u) => transform.natural(u)),
        dated: false,
        xLabel: name,
        yLabel: 'density',
        lines: [
          { label: 'posterior', values: posterior, colour: '#175cd366', style: 'area' },
          {
            label: 'prior',
            values: grid.map((u) => Math.exp(prior.logDensity(u)) / transform.slope(u)),
            colour: ORANGE,
            style: 'line',
          },
        ],
        bands: [],
        small: true,
      },
    ];
  });
}

const TRACE_POINTS = 400;

export function traceCharts(fit: Fit): ChartSpec[] {
  const { mcmc } = fit.diagnostics;
  if (!mcmc) return [];
  const length = Math.floor(fit.posterior.weights.length / mcmc.chains);
  const stride = Math.ceil(length / TRACE_POINTS);
  const shown = filled(Math.ceil(length / stride), (k) => k * stride);
  return freeParameters(fit).map(([{ name }]) => ({
    title: `${name}: ${mcmc.chains === 1 ? 'one chain' : 'a colour for each chain'}`,
    x: shown.map((index) => (index + 1) * mcmc.thin),
    dated: false,
    xLabel: 'iteration after warm-up',
    yLabel: name,
    lines: filled(mcmc.chains, (chain) => ({
      values: shown.map((index) => named(fit.posterior.draws)[name][chain * length + index]),
      colour: `${PALETTE[chain % PALETTE.length]}99`,
      style: 'thin',
    })),
    bands: [],
    small: true,
  }));
}
