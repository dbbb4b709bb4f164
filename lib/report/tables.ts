// Results as tables for people. The command line and the HTML report both show these.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Residuals } from '../checking/residuals.js';
import type { Study } from '../checking/study.js';
import type { Fit } from '../inference/result.js';
import { describeModel, modelOf } from '../model/compose.js';
import type { ParameterName } from '../model/parameters.js';
import { plural } from '../plural.js';
import type { Volatility } from '../prediction/volatility.js';
import type { ResidualTests } from '../risk/residual-tests.js';
import {
  adjectiveOf,
  figure,
  nounOf,
  percent,
  pValue,
  spanOf,
  testedOf,
  unitsOf,
} from './words.js';

export interface Table {
  title: string;
  header: string[];
  rows: string[][];
  notes: string[];
}

export function summaryTable({ summary, series }: Fit): Table {
  const { observations, mean, sd, minimum, maximum, skewness, kurtosis } = summary;
  return {
    title: `Returns${series.units ? ` in ${unitsOf(series)}` : ''}${spanOf(series.dates)}`,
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

export function volatilityTable(paths: Volatility): Table {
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
    title: `${adjectiveOf(period)} volatility exp(v/2), in ${unitsOf(paths)}: the last ${days.length} of ${plural(viterbi.volatility.length, nounOf(period))}`,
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

function residualNote({ jarqueBeraP, ljungBoxP, ljungBoxSquaredP }: ResidualTests): string {
  return `Pseudo-residuals: Jarque-Bera p ${pValue(jarqueBeraP)}, Ljung-Box p ${pValue(ljungBoxP)}, and for their squares ${pValue(ljungBoxSquaredP)}. A p under 0.05 rejects the model.`;
}

export function residualTable(checked: Residuals): Table {
  const { model, observations, dates, mean, sd, skewness, kurtosis } = checked;
  return {
    title: `Pseudo-residuals of ${model} on the ${observations} returns that were fitted${spanOf(dates)}`,
    header: ['', 'mean', 'sd', 'skewness', 'kurtosis'],
    rows: [
      ['observed', ...[mean, sd, skewness, kurtosis].map((value) => value.toFixed(3))],
      ['a right model', '0', '1', '0', '3'],
    ],
    notes: [residualNote(checked)],
  };
}

export function backtestTable(tested: Backtest): Table {
  const { model, side, days, levels, refits, logScore } = tested;
  const span = spanOf([days[0].date, days[days.length - 1].lastDate ?? days[days.length - 1].date]);
  return {
    title: `Backtest of ${model}${side === 'short' ? ', short side,' : ''} on ${testedOf(tested)}${span}${refits.length > 1 ? `, with ${refits.length} fits` : ''}`,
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
    notes: [residualNote(tested), `Mean log score ${logScore.toFixed(4)}: higher is better.`],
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
