// Volatility paths, as CSV, a table, a chart and words.
import type { Fit } from '../../inference/result.js';
import { plural } from '../../plural.js';
import type { Volatility } from '../../prediction/volatility.js';
import type { ChartSpec, Line } from '../browser/chart-spec.js';
import { BLUE, edge, ORANGE, SHADE } from '../chart-style.js';
import { FIRST_LABELS, type Kind, type Table } from '../kind.js';
import { timeAxis } from '../time-axis.js';
import { adjectiveOf, amount, figure, inUnits, nounOf, spanOf, unitsOf } from '../words.js';

const LATEST_DAYS = 10;

function volatilityTable(paths: Volatility): Table {
  const { dates, period, periodsPerYear, filtered, smoothed, viterbi } = paths;
  const annualised = smoothed.annualisedStandardDeviation;
  const columns = [
    filtered.mean,
    filtered.lower,
    filtered.upper,
    smoothed.mean,
    smoothed.lower,
    smoothed.upper,
    viterbi.volatility,
    ...(annualised ? [annualised] : []),
  ];
  const days = [...viterbi.volatility.keys()].slice(-LATEST_DAYS);
  return {
    title: `${adjectiveOf(period)} volatility, in ${unitsOf(paths)}: the last ${days.length} of ${plural(viterbi.volatility.length, nounOf(period))}`,
    header: [
      dates ? 'date' : 'index',
      'filtered',
      '2.5%',
      '97.5%',
      'smoothed',
      '2.5%',
      '97.5%',
      'Viterbi',
      ...(annualised ? ['annualised sd'] : []),
    ],
    rows: days.map((day) => [
      dates?.[day] ?? String(day),
      ...columns.map((column) => figure(column[day])),
    ]),
    notes: [
      smoothed.includesParameterUncertainty
        ? 'Filtered and smoothed figures include parameter uncertainty; the Viterbi path does not.'
        : 'Every parameter is fixed, so no figure includes parameter uncertainty.',
      ...(annualised
        ? [
            `The annualised sd is from the smoothed figure, with ${plural(periodsPerYear ?? 0, nounOf(period))} a year.`,
          ]
        : []),
    ],
  };
}

function volatilityChart(paths: Volatility, fit: Fit | undefined): ChartSpec {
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
    title: `Smoothed ${adjectiveOf(period).toLowerCase()} volatility${remark}`,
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

function findings({
  smoothed: { mean, annualisedStandardDeviation },
  units,
  period,
}: Volatility): string[] {
  const latest = mean[mean.length - 1];
  const calmer = mean.filter((value) => value < latest).length / mean.length;
  const yearly = annualisedStandardDeviation?.at(-1);
  return [
    `${adjectiveOf(period)} volatility ends at ${amount(latest, units)}${yearly ? ` (an annualised standard deviation of ${amount(yearly, units)})` : ''}, higher than in ${(100 * calmer).toFixed(0)}% of the ${nounOf(period)}s.`,
  ];
}

export const VOLATILITY: Kind<Volatility> = {
  fields: ['filtered', 'smoothed', 'viterbi'],
  rows: ({ dates, filtered, smoothed, viterbi }) =>
    viterbi.volatility.map((decoded, day) => ({
      ...(dates ? { date: dates[day] } : { index: day }),
      filtered_mean: filtered.mean[day],
      filtered_lower: filtered.lower[day],
      filtered_upper: filtered.upper[day],
      smoothed_mean: smoothed.mean[day],
      smoothed_lower: smoothed.lower[day],
      smoothed_upper: smoothed.upper[day],
      viterbi: decoded,
      filtered_annualised_sd: filtered.annualisedStandardDeviation?.[day],
      smoothed_annualised_sd: smoothed.annualisedStandardDeviation?.[day],
    })),
  added: FIRST_LABELS,
  tables: (paths) => [volatilityTable(paths)],
  sections: (paths, fit) => ({ Volatility: [volatilityChart(paths, fit)] }),
  sketches: ({ dates, smoothed }) => [
    { title: `Volatility${spanOf(dates)}`, values: smoothed.mean },
  ],
  judge: (paths) => ({ findings: findings(paths) }),
};
