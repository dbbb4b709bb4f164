// What a fit's residuals and a backtest both show of their pseudo-residuals.
import type { Backtest } from '../checking/backtest.js';
import { autocovariances, moments } from '../math/statistics.js';
import { LAGS, type ResidualTests } from '../risk/residual-tests.js';
import type { ChartSpec } from './browser/chart-spec.js';
import { BLUE, edge, GREY, RED, SHADE } from './chart-style.js';
import { pValue } from './words.js';

export function residualNote({ jarqueBeraP, ljungBoxP, ljungBoxSquaredP }: ResidualTests): string {
  return `Pseudo-residuals: Jarque-Bera p ${pValue(jarqueBeraP)}, Ljung-Box p ${pValue(ljungBoxP)}, and for their squares ${pValue(ljungBoxSquaredP)}.`;
}

/** All the tests of a verdict share this chance of a false alarm. */
export const SIGNIFICANCE = 0.05;

/** Thousands of days show up faults smaller than these, which move a VaR by a few percent at most. */
const NOTABLE = { skewness: 0.15, kurtosis: 0.5, correlation: 0.04 };

/** A test's p-value, what its failure means, and whether the fault is large enough to matter. */
export type Fault = [p: number, meaning: string, matters?: boolean];

function isCorrelated(values: number[]): boolean {
  const [variance, ...covariances] = autocovariances(values, LAGS);
  return Math.hypot(...covariances) / Math.sqrt(LAGS) > NOTABLE.correlation * variance;
}

export function residualFaults(tests: ResidualTests, given: readonly (number | null)[]): Fault[] {
  const residuals = given.filter((residual) => residual !== null);
  const { skewness, kurtosis } = moments(residuals);
  const isSkewed = Math.abs(skewness) > NOTABLE.skewness;
  const isMisshapen = isSkewed || Math.abs(kurtosis - 3) > NOTABLE.kurtosis;
  const room = isSkewed
    ? `too little room for large ${skewness < 0 ? 'falls' : 'rises'}`
    : `too ${kurtosis > 3 ? 'little' : 'much'} room for extremes`;
  return [
    [tests.jarqueBeraP, `the forecasts have the wrong shape, with ${room}`, isMisshapen],
    [tests.ljungBoxP, 'one surprise tends to follow another', isCorrelated(residuals)],
    [
      tests.ljungBoxSquaredP,
      'some clustering of volatility is left unexplained',
      isCorrelated(residuals.map((z) => z * z)),
    ],
  ];
}

export const thresholdNote = (threshold: number): string =>
  `With this many tests, only a p under ${Number(threshold.toPrecision(2))} shows a fault, and it may be slight.`;

/** The faults that are beyond chance, in a sentence or two. */
export function weighFaults(
  faults: Fault[],
  ifNone: string,
  threshold = SIGNIFICANCE / faults.length,
): { findings: string[]; isSound: boolean } {
  const [large, slight] = [true, false].map((wanted) =>
    faults
      .filter(([p, , matters = true]) => p < threshold && matters === wanted)
      .map(([, meaning]) => meaning),
  );
  const findings = [
    ...(large.length > 0 ? [`Beyond what chance would explain, ${large.join('; ')}.`] : []),
    ...(slight.length > 0 ? [`Detectable, but too slight to matter: ${slight.join('; ')}.`] : []),
  ];
  return { findings: findings.length > 0 ? findings : [ifNone], isSound: large.length === 0 };
}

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
