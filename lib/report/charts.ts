// What each figure of the report shows.
import type { Backtest } from '../checking/backtest.js';
import type { Fit } from '../inference/result.js';
import { filled } from '../math/linear.js';
import { weightedQuantiles } from '../math/statistics.js';
import { modelOf } from '../model/compose.js';
import { byParameter, named } from '../model/parameters.js';
import type { Parameter } from '../model/parts/part.js';
import { buildPrior } from '../model/priors/density.js';
import type { Distribution } from '../model/priors/spec.js';
import { spreadsOf } from '../model/regressors.js';
import { Space } from '../model/space.js';
import type { Forecast } from '../prediction/forecast.js';
import { subjectOf } from '../prediction/from-fit.js';
import type { Volatility } from '../prediction/volatility.js';
import { percent } from './tables.js';
import { timeAxis } from './time-axis.js';
import type { ChartSpec, Line } from './browser/chart-spec.js';

const [BLUE, ORANGE, RED, GREY] = ['#175cd3', '#dc6803', '#b42318', '#98a2b3'];
const PALETTE = [BLUE, ORANGE, '#079455', '#9e4fd1'];
const SHADE = '#175cd330';

const edge = (values: Line['values']): Line => ({ values, colour: BLUE, style: 'hidden' });
const inUnits = (quantity: string, units: string | null): string =>
  `${quantity} (${units ?? 'units of the returns'})`;

function freeParameters({ model, priors }: Fit): [Parameter, Distribution][] {
  return modelOf(model, priors).parameters.flatMap((parameter): [Parameter, Distribution][] => {
    const spec = named(priors)[parameter.name];
    return 'fixed' in spec ? [] : [[parameter, spec]];
  });
}

export function priorCharts(fit: Fit): ChartSpec[] {
  const { weights } = fit.posterior;
  const { model, series } = subjectOf(fit);
  // The priors of mu and beta0 are for regressors at their means, so those are what is drawn.
  const space = new Space(model, fit.priors, 1, spreadsOf(series.regressors));
  const columns = named(fit.posterior.draws);
  const draws = weights.map((_, i) =>
    space.centred(byParameter(model, ({ name }) => columns[name][i])),
  );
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
    const grid = filled(80, (k) => low + width * ((1.7 * k) / 79 - 0.35));
    const posterior = grid.map((u) => {
      const height = points.reduce(
        (sum, point, i) => sum + weights[i] * Math.exp(-(((u - point) / bandwidth) ** 2) / 2),
        0,
      );
      return height / (bandwidth * Math.sqrt(2 * Math.PI) * transform.slope(u));
    });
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

export function volatilityChart(
  { dates, units, smoothed }: Volatility,
  fit: Fit | undefined,
): ChartSpec {
  const { axis, remark, highest, lowest, average } = timeAxis(dates, smoothed.mean.length);
  const sizes = fit?.series.returns.map((y) => (y === null ? null : Math.abs(y)));
  const sampled = fit?.diagnostics.mcmc?.volatility.mean;
  const behind: Line[] = sizes
    ? [{ label: 'absolute return', values: highest(sizes), colour: '#d0d5dd', style: 'area' }]
    : [];
  return {
    title: `Smoothed daily volatility exp(v/2)${remark}`,
    ...axis,
    yLabel: inUnits('volatility', units),
    lines: [
      ...behind,
      edge(highest(smoothed.upper)),
      edge(lowest(smoothed.lower)),
      { label: 'posterior mean', values: average(smoothed.mean), colour: BLUE, style: 'line' },
      ...(sampled
        ? [
            {
              label: 'MCMC mean',
              values: average(sampled),
              colour: ORANGE,
              style: 'dashed',
            } as const,
          ]
        : []),
    ],
    bands: [{ upper: behind.length, lower: behind.length + 1, colour: SHADE, label: '95% band' }],
    small: false,
  };
}

export function fanChart({ steps, units }: Forecast): ChartSpec {
  const quantile = (wanted: number): Line['values'] => [
    0,
    ...steps.map(
      ({ cumulative }) =>
        cumulative.quantiles.find(({ probability }) => probability === wanted)?.value ?? null,
    ),
  ];
  const { level } = steps[0].cumulative.risk[0];
  return {
    title: 'Forecast of the cumulative return',
    x: [0, ...steps.map(({ step }) => step)],
    dated: false,
    xLabel: 'days ahead',
    yLabel: inUnits('return', units),
    lines: [
      ...[0.975, 0.025, 0.9, 0.1, 0.75, 0.25].map((probability) => edge(quantile(probability))),
      { label: 'median', values: quantile(0.5), colour: BLUE, style: 'line' },
      {
        label: `minus the ${percent(level)} VaR`,
        values: quantile(level),
        colour: RED,
        style: 'dashed',
      },
    ],
    bands: [
      { upper: 0, lower: 1, colour: '#dbe6fa', label: '95%' },
      { upper: 2, lower: 3, colour: '#b7cdf4', label: '80%' },
      { upper: 4, lower: 5, colour: '#8fb2ee', label: '50%' },
    ],
    small: false,
  };
}

export function violationChart({ days, levels, units }: Backtest): ChartSpec {
  const { axis, remark, highest, lowest, average } = timeAxis(
    days.map(({ date }) => date),
    days.length,
    days[0].index,
  );
  const returns = days.map((day) => day.return);
  // The rarest level last, so that its marks lie on top.
  const ordered = [...levels.keys()].sort((a, b) => levels[b].level - levels[a].level);
  const perLevel = ordered.flatMap((k, place): Line[] => {
    const colour = place === ordered.length - 1 ? RED : ['#f79009', ...PALETTE][place % 5];
    const name = percent(levels[k].level);
    return [
      {
        label: `minus the ${name} VaR`,
        values: average(days.map(({ risk }) => -risk[k].valueAtRisk)),
        colour,
        style: 'thin',
      },
      {
        label: `${name} violation`,
        values: lowest(days.map((day) => (day.risk[k].violation ? day.return : null))),
        colour,
        style: 'marks',
      },
    ];
  });
  return {
    title: `Returns against Value at Risk${remark}`,
    ...axis,
    yLabel: inUnits('return', units),
    lines: [
      { label: 'return', values: lowest(returns), colour: GREY, style: 'dots' },
      ...(remark ? [{ values: highest(returns), colour: GREY, style: 'dots' } as const] : []),
      ...perLevel,
    ],
    bands: [],
    small: false,
  };
}

export function qqChart({ qq }: Backtest): ChartSpec {
  const expected = qq.map((point) => point.expected);
  return {
    title: 'QQ plot of the one-step pseudo-residuals',
    x: expected,
    dated: false,
    xLabel: 'normal quantile',
    yLabel: 'pseudo-residual',
    lines: [
      edge(qq.map(({ upper }) => upper)),
      edge(qq.map(({ lower }) => lower)),
      { label: 'a correct model', values: expected, colour: GREY, style: 'dashed' },
      {
        label: 'within the envelope',
        values: qq.map(({ observed }) => observed),
        colour: BLUE,
        style: 'dots',
      },
      {
        label: 'outside it',
        values: qq.map(({ observed, lower, upper }) =>
          observed < lower || observed > upper ? observed : null,
        ),
        colour: RED,
        style: 'dots',
      },
    ],
    bands: [{ upper: 0, lower: 1, colour: SHADE, label: '95% simulated envelope' }],
    small: false,
  };
}
