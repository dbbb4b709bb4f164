// The figures of series, forecasts and residuals.
import type { Backtest } from '../checking/backtest.js';
import type { Residuals } from '../checking/residuals.js';
import type { Fit } from '../inference/result.js';
import { filled } from '../math/linear.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Scenarios } from '../prediction/scenarios.js';
import type { Volatility } from '../prediction/volatility.js';
import { lossOf, probabilityOf, type Measure, type Side } from '../risk/levels.js';
import type { ChartSpec, Line } from './browser/chart-spec.js';
import { BLUE, edge, GREY, ORANGE, PALETTE, RED, SHADE } from './chart-style.js';
import { timeAxis } from './time-axis.js';
import { adjectiveOf, nounOf, percent, unitsOf } from './words.js';

const inUnits = (quantity: string, measure: Measure): string =>
  `${quantity} (${unitsOf(measure).replace(/^the /, '')})`;

/** The VaR as a return, which is where it is drawn. */
const boundLabel = (level: number, side: Side): string =>
  `${side === 'long' ? 'minus ' : ''}the ${percent(level)} VaR`;

export function volatilityChart(paths: Volatility, fit: Fit | undefined): ChartSpec {
  const { dates, period, smoothed } = paths;
  const { axis, remark, highest, lowest, average } = timeAxis(
    dates,
    smoothed.mean.length,
    nounOf(period),
  );
  const sizes = fit?.series.returns.map((y) => (y === null ? null : Math.abs(y)));
  const sampled = fit?.diagnostics.mcmc?.volatility.mean;
  const behind: Line[] = sizes
    ? [{ label: 'absolute return', values: highest(sizes), colour: '#d0d5dd', style: 'area' }]
    : [];
  return {
    title: `Smoothed ${adjectiveOf(period).toLowerCase()} volatility exp(v/2)${remark}`,
    ...axis,
    yLabel: inUnits('volatility', paths),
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

export function fanChart(ahead: Forecast): ChartSpec {
  const { steps, side, period } = ahead;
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
    xLabel: `${nounOf(period)}s ahead`,
    yLabel: inUnits('return', ahead),
    lines: [
      ...[0.975, 0.025, 0.9, 0.1, 0.75, 0.25].map((probability) => edge(quantile(probability))),
      { label: 'median', values: quantile(0.5), colour: BLUE, style: 'line' },
      {
        label: boundLabel(level, side),
        values: quantile(probabilityOf(level, side)),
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

export function violationChart(tested: Backtest): ChartSpec {
  const { days, levels, side, horizon, period } = tested;
  const { axis, remark, highest, lowest, average } = timeAxis(
    days.map(({ date }) => date),
    days.length,
    horizon > 1 ? 'period' : nounOf(period),
    horizon > 1 ? 0 : days[0].index,
  );
  const returns = days.map((day) => day.return);
  // The rarest level last, so that its marks lie on top.
  const ordered = [...levels.keys()].sort((a, b) => levels[b].level - levels[a].level);
  const perLevel = ordered.flatMap((k, place): Line[] => {
    const colour = place === ordered.length - 1 ? RED : ['#f79009', ...PALETTE][place % 5];
    const name = percent(levels[k].level);
    return [
      {
        label: boundLabel(levels[k].level, side),
        values: average(days.map(({ risk }) => lossOf(risk[k].valueAtRisk, side))),
        colour,
        style: 'thin',
      },
      {
        label: `${name} violation`,
        values: (side === 'long' ? lowest : highest)(
          days.map((day) => (day.risk[k].violation ? day.return : null)),
        ),
        colour,
        style: 'marks',
      },
    ];
  });
  return {
    title: `Returns against Value at Risk${remark}`,
    ...axis,
    yLabel: inUnits('return', tested),
    lines: [
      { label: 'return', values: lowest(returns), colour: GREY, style: 'dots' },
      ...(remark ? [{ values: highest(returns), colour: GREY, style: 'dots' } as const] : []),
      ...perLevel,
    ],
    bands: [],
    small: false,
  };
}

/** In normal scores. Dots that are closer than this overlap. */
const QQ_STEP = 0.025;

export function qqChart({ qq: all }: Pick<Backtest, 'qq'>): ChartSpec {
  const cellOf = (k: number): number => Math.floor(all[k].expected / QQ_STEP);
  const qq = all.filter((_, k) => k === 0 || cellOf(k) > cellOf(k - 1));
  const expected = qq.map((point) => point.expected);
  return {
    title: 'QQ plot of the pseudo-residuals',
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
    bands: [{ upper: 0, lower: 1, colour: SHADE, label: '95% envelope' }],
    small: false,
  };
}

/** Dots are two pixels wide or more. */
const MOST_DOTS = 550;

export function residualChart({ dates, period, pseudoResiduals }: Residuals): ChartSpec {
  const { axis, remark, highest, lowest } = timeAxis(
    dates,
    pseudoResiduals.length,
    nounOf(period),
    0,
    MOST_DOTS,
  );
  const limit = (value: number): Line => ({
    values: axis.x.map(() => value),
    colour: RED,
    style: 'dashed',
  });
  return {
    title: `Pseudo-residuals through time${remark}`,
    ...axis,
    yLabel: 'pseudo-residual',
    lines: [
      { label: 'pseudo-residual', values: lowest(pseudoResiduals), colour: BLUE, style: 'dots' },
      ...(remark
        ? [{ values: highest(pseudoResiduals), colour: BLUE, style: 'dots' } as const]
        : []),
      { ...limit(-3.29), label: 'passed once in 1,000 under a right model' },
      limit(3.29),
    ],
    bands: [],
    small: false,
  };
}

const SHOWN_PATHS = 40;

export function scenarioChart(drawn: Scenarios): ChartSpec {
  const { horizon, paths, period, returns } = drawn;
  const shown = Math.min(paths, SHOWN_PATHS);
  return {
    title: `The cumulative return on ${shown} of the ${paths} paths`,
    x: filled(horizon + 1, (step) => step),
    dated: false,
    xLabel: `${nounOf(period)}s ahead`,
    yLabel: inUnits('return', drawn),
    lines: filled(shown, (path) => {
      let total = 0;
      const values = filled(
        horizon + 1,
        (step) => (total += step > 0 ? returns[path * horizon + step - 1] : 0),
      );
      return { values, colour: `${BLUE}70`, style: 'thin' };
    }),
    bands: [],
    small: false,
  };
}
