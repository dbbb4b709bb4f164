// What a fit's residuals and a backtest both show of their pseudo-residuals.
import type { Backtest } from '../checking/backtest.js';
import type { ResidualTests } from '../risk/residual-tests.js';
import type { ChartSpec } from './browser/chart-spec.js';
import { BLUE, edge, GREY, RED, SHADE } from './chart-style.js';
import { pValue } from './words.js';

export function residualNote({ jarqueBeraP, ljungBoxP, ljungBoxSquaredP }: ResidualTests): string {
  return `Pseudo-residuals: Jarque-Bera p ${pValue(jarqueBeraP)}, Ljung-Box p ${pValue(ljungBoxP)}, and for their squares ${pValue(ljungBoxSquaredP)}. A p under 0.05 rejects the model.`;
}

const SIGNIFICANCE = 0.05;

export function residualFaults({
  jarqueBeraP,
  ljungBoxP,
  ljungBoxSquaredP,
}: ResidualTests): [number, string][] {
  return [
    [jarqueBeraP, 'the pseudo-residuals are not normal'],
    [ljungBoxP, 'the pseudo-residuals are correlated'],
    [ljungBoxSquaredP, 'some clustering of volatility is left unexplained'],
  ];
}

export const rejectedAmong = (tests: [number, string][]): string[] =>
  tests.filter(([p]) => p < SIGNIFICANCE).map(([, meaning]) => meaning);

/** Dots that are closer than this, in normal scores, overlap. */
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
