// A fit's residuals, as CSV, a table, charts and words.
import type { Residuals } from '../../checking/residuals.js';
import type { ChartSpec, Line } from '../browser/chart-spec.js';
import { BLUE, RED } from '../chart-style.js';
import type { Kind, Table } from '../kind.js';
import {
  qqChart,
  residualFaults,
  residualNote,
  SIGNIFICANCE,
  thresholdNote,
  weighFaults,
} from '../pseudo-residuals.js';
import { timeAxis } from '../time-axis.js';
import { nounOf, spanOf } from '../words.js';

function residualTable(checked: Residuals): Table {
  const { model, observations, dates, mean, sd, skewness, kurtosis } = checked;
  return {
    title: `Pseudo-residuals of ${model} on the ${observations} returns that were fitted${spanOf(dates)}`,
    header: ['', 'mean', 'sd', 'skewness', 'kurtosis'],
    rows: [
      ['observed', ...[mean, sd, skewness, kurtosis].map((value) => value.toFixed(3))],
      ['a right model', '0', '1', '0', '3'],
    ],
    notes: [residualNote(checked), thresholdNote(SIGNIFICANCE / 3)],
  };
}

/** Dots are two pixels wide or more. */
const MOST_DOTS = 550;

function residualChart({ dates, period, pseudoResiduals }: Residuals): ChartSpec {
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

export const RESIDUALS: Kind<Residuals> = {
  fields: ['model', 'pseudoResiduals', 'qq'],
  rows: ({ dates, pseudoResiduals }) =>
    pseudoResiduals.map((pseudoResidual, day) => ({
      ...(dates ? { date: dates[day] } : { index: day }),
      pseudoResidual,
    })),
  tables: (checked) => [residualTable(checked)],
  sections: (checked) => ({
    Residuals: [residualTable(checked), qqChart(checked), residualChart(checked)],
  }),
  judge(checked) {
    const faults = residualFaults(checked, checked.pseudoResiduals);
    const { findings, isSound } = weighFaults(
      faults,
      'No test finds fault with how the model fits its own data.',
    );
    return { findings, outcome: isSound ? 'passed' : 'misfit' };
  },
};
