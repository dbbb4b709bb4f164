// Results as tables for people. The command line and the HTML report both show these.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Study } from '../checking/study.js';
import type { Fit } from '../inference/result.js';
import { describeModel, modelOf } from '../model/compose.js';
import type { ParameterName } from '../model/parameters.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Volatility } from '../prediction/volatility.js';

export interface Table {
  title: string;
  header: string[];
  rows: string[][];
  notes: string[];
}

/** Four significant digits; "none" for a moment that does not exist. */
export function figure(value: number | null, digits = 4): string {
  if (value === null) return 'none';
  if (value === 0) return '0';
  const size = Math.abs(value);
  if (size < 1e-5 || size >= 1e7) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(4))}%`;
const pValue = (p: number): string => (p < 0.001 ? '<0.001' : p.toFixed(3));
const unitsOf = (units: string | null): string => units ?? 'the units of the returns';
const spanOf = (dates: readonly (string | null)[] | null): string =>
  dates?.[0] ? `, ${dates[0]} to ${dates[dates.length - 1]}` : '';

export function summaryTable({ summary, series }: Fit): Table {
  const { observations, mean, sd, minimum, maximum, skewness, kurtosis } = summary;
  return {
    title: `Returns${series.units ? ` in ${series.units}` : ''}${spanOf(series.dates)}`,
    header: ['count', 'mean', 'sd', 'min', 'max', 'skewness', 'kurtosis'],
    rows: [
      [
        String(observations),
        ...[mean, sd, minimum, maximum, skewness, kurtosis].map((value) => figure(value)),
      ],
    ],
    notes: [],
  };
}

export function parameterTable({
  model,
  parameters,
  criteria,
  diagnostics,
  posterior,
  priors,
}: Fit): Table {
  const { mcmc, ess, paretoK, grid, gridAutomatic, gridError } = diagnostics;
  const header = [
    '',
    'mean',
    'sd',
    '2.5%',
    'median',
    '97.5%',
    'mcse',
    ...(mcmc ? ['ESS', 'R-hat', 'Geweke', 'IF'] : []),
  ];
  const rows = Object.entries(parameters).map(([key, { mean, sd, lower, median, upper, mcse }]) => {
    const name = key as ParameterName;
    if ('fixed' in (priors[name] ?? {}))
      return header.map((_, column) => [name, figure(mean), 'fixed'][column] ?? '');
    const chain = mcmc?.parameters[name];
    return [
      name,
      ...[mean, sd, lower, median, upper].map((value) => figure(value)),
      figure(mcse, 2),
      ...(chain
        ? [
            chain.ess.toFixed(0),
            chain.rHat.toFixed(3),
            chain.geweke.toFixed(2),
            chain.inefficiency.toFixed(1),
          ]
        : []),
    ];
  });
  const sampling = mcmc
    ? [
        `MCMC: ${mcmc.chains} chains of ${mcmc.iterations} iterations after ${mcmc.warmup} of warm-up`,
        `Accepted: ${Object.entries(mcmc.acceptance)
          .map(([move, rate]) => `${move} ${rate.toFixed(2)}`)
          .join(', ')}`,
      ]
    : [
        `Importance sampling: ${posterior.weights.length} draws, effective size ${ess.toFixed(0)}, Pareto k ${paretoK.toFixed(2)}`,
      ];
  return {
    title: `${model}: ${describeModel(modelOf(model, parameters))}`,
    header,
    rows,
    notes: [
      `Log marginal likelihood ${criteria.logMarginalLikelihood.toFixed(2)}, DIC ${criteria.dic.toFixed(2)}, LPS ${criteria.lps.toFixed(4)}`,
      ...sampling,
      `Grid: ${gridAutomatic ? 'automatic' : 'as given'}, ${grid.points} points, log likelihood checked to ${figure(gridError, 1)}`,
    ],
  };
}

const LATEST_DAYS = 10;

export function volatilityTable({ dates, units, filtered, smoothed, viterbi }: Volatility): Table {
  const columns = [
    filtered.mean,
    filtered.lower,
    filtered.upper,
    smoothed.mean,
    smoothed.lower,
    smoothed.upper,
    viterbi.volatility,
  ];
  const days = [...viterbi.volatility.keys()].slice(-LATEST_DAYS);
  return {
    title: `Daily volatility exp(v/2), in ${unitsOf(units)}: the last ${days.length} of ${viterbi.volatility.length} days`,
    header: [
      dates ? 'date' : 'index',
      'filtered',
      '2.5%',
      '97.5%',
      'smoothed',
      '2.5%',
      '97.5%',
      'Viterbi',
    ],
    rows: days.map((day) => [
      dates?.[day] ?? String(day),
      ...columns.map((column) => figure(column[day])),
    ]),
    notes: [
      smoothed.includesParameterUncertainty
        ? 'Filtered and smoothed figures include parameter uncertainty; the Viterbi path does not.'
        : 'Every parameter is fixed, so no figure includes parameter uncertainty.',
    ],
  };
}

export function forecastTables({ model, origin, units, steps }: Forecast): Table[] {
  const riskHeader = steps[0].daily.risk.flatMap(({ level }) => [
    `VaR ${percent(level)}`,
    `ES ${percent(level)}`,
  ]);
  const returnTable = (kind: 'daily' | 'cumulative', title: string, notes: string[]): Table => ({
    title: `${title}, in ${unitsOf(units)}`,
    header: ['day', 'mean', 'sd', '2.5%', '97.5%', ...riskHeader],
    rows: steps.map(({ step, [kind]: { mean, standardDeviation, quantiles, risk } }) => {
      const ends = quantiles.filter(
        ({ probability }) => probability === 0.025 || probability === 0.975,
      );
      const losses = risk.flatMap(({ valueAtRisk, expectedShortfall }) => [
        valueAtRisk,
        expectedShortfall,
      ]);
      return [
        String(step),
        ...[mean, standardDeviation, ...ends.map(({ value }) => value), ...losses].map((value) =>
          figure(value),
        ),
      ];
    }),
    notes,
  });
  return [
    {
      title: `Daily volatility exp(v/2) under ${model}${origin ? `, after ${origin}` : ''}, in ${unitsOf(units)}`,
      header: ['day', 'mean', '2.5%', 'median', '97.5%'],
      rows: steps.map(({ step, volatility }) => [
        String(step),
        ...Object.values(volatility).map((value) => figure(value)),
      ]),
      notes: [],
    },
    returnTable('daily', "Each day's return", []),
    returnTable('cumulative', 'Cumulative return from day 1', [
      'VaR and ES are losses: a positive number is a fall. In the other columns a fall is negative.',
      'Day 1 is exact and later days are simulated. All average over the posterior.',
    ]),
  ];
}

export function backtestTable({
  model,
  observations,
  days,
  levels,
  refits,
  jarqueBeraP,
  ljungBoxP,
  logScore,
}: Backtest): Table {
  return {
    title: `Backtest of ${model} on ${observations} days${spanOf(days.map(({ date }) => date))}${refits.length > 1 ? `, with ${refits.length} fits` : ''}`,
    header: [
      'VaR level',
      'violations',
      'expected',
      'Kupiec p',
      'independence p',
      'conditional p',
      'ES p',
      'Basel zone',
    ],
    rows: levels.map((tests) => [
      percent(tests.level),
      String(tests.violations),
      tests.expectedViolations.toFixed(1),
      ...[
        tests.unconditionalP,
        tests.independenceP,
        tests.conditionalP,
        tests.expectedShortfallP,
      ].map(pValue),
      tests.trafficLight,
    ]),
    notes: [
      `Pseudo-residuals: Jarque-Bera p ${pValue(jarqueBeraP)}, Ljung-Box p ${pValue(ljungBoxP)}. A p under 0.05 rejects the model.`,
      `Mean log score ${logScore.toFixed(4)}: higher is better.`,
    ],
  };
}

export function comparisonTable({ models, observations, best }: Comparison): Table {
  return {
    title: `Models ranked by marginal likelihood, on ${observations} returns`,
    header: ['model', 'log marginal likelihood', 'probability', 'DIC', 'LPS'],
    rows: models.map(({ model, logMarginalLikelihood, probability, dic, lps }) => [
      model,
      logMarginalLikelihood.toFixed(2),
      pValue(probability),
      dic.toFixed(2),
      lps.toFixed(4),
    ]),
    notes: [`Lower DIC and LPS are better. Best by DIC: ${best.dic}. Best by LPS: ${best.lps}.`],
  };
}

export function studyTable({ model, length, replicates, failed, parameters }: Study): Table {
  return {
    title: `${replicates} replicates of ${model}, ${length} returns each; ${failed} failed`,
    header: ['', 'true', 'mean', 'MRB', 'MRAD', 'relative MSE', 'coverage'],
    rows: Object.entries(parameters).map(
      ([name, { truth, mean, mrb, mrad, relativeMse, coverage }]) => [
        name,
        String(truth),
        ...[mean, mrb, mrad, relativeMse].map((value) => value?.toFixed(4) ?? 'none'),
        coverage.toFixed(3),
      ],
    ),
    notes: [
      'MRB is the mean relative bias of the posterior mean, and MRAD its mean relative absolute deviation.',
      `Coverage is of the 95% intervals, with a standard error of ${Math.sqrt((0.95 * 0.05) / replicates).toFixed(3)}.`,
    ],
  };
}
