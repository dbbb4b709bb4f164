// A fit, as CSV, tables, charts and words.
import type { Fit } from '../../inference/result.js';
import { describeModel, modelOf } from '../../model/compose.js';
import type { ParameterName } from '../../model/parameters.js';
import { plural } from '../../plural.js';
import type { Kind, Table } from '../kind.js';
import { priorCharts, traceCharts } from '../parameter-charts.js';
import { figure, nounOf, spanOf, unitsOf } from '../words.js';

function summaryTable({ summary, series }: Fit): Table {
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

function parameterTable({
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
  const described = modelOf(model, parameters);
  const rows = Object.entries(parameters).map(([key, { mean, sd, lower, median, upper, mcse }]) => {
    const name = key as ParameterName;
    const labelled = `${name}: ${described.parameters.find((own) => own.name === name)?.label ?? ''}`;
    if ('fixed' in (priors[name] ?? {}))
      return header.map((_, column) => [labelled, figure(mean), 'fixed'][column] ?? '');
    const chain = mcmc?.parameters[name];
    return [
      labelled,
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
    title: `${model}: ${describeModel(described)}`,
    header,
    rows,
    notes: [
      'Each parameter lies from 2.5% to 97.5% with a probability of 95%. mcse is the error that sampling leaves in its mean.',
      `To compare models: log marginal likelihood ${criteria.logMarginalLikelihood.toFixed(2)} (higher is better); misfit by DIC ${criteria.dic.toFixed(2)} and by LPS ${criteria.lps.toFixed(4)} (lower is better)`,
      ...sampling,
      `Grid: ${gridAutomatic ? 'automatic' : 'as given'}, ${grid.points} points, log likelihood checked to ${figure(gridError, 1)}`,
    ],
  };
}

function findings({ model, parameters, series, summary }: Fit): string[] {
  const noun = nounOf(series.period);
  const { phi, rho, skew } = parameters;
  // The averages carry a shock on after phi has let it go.
  const remembers = modelOf(model, parameters).averages.length > 0;
  const halfLife = Math.log(0.5) / Math.log(Math.abs(phi.median));
  const fading =
    halfLife < 1
      ? `A shock to volatility is gone within a ${noun}.`
      : `A shock to volatility takes about ${figure(halfLife, 2)} ${noun}s to halve.`;
  const found = remembers ? [] : [fading];
  if (skew && skew.upper < 0) found.push('Large falls are more likely than large rises.');
  if (skew && skew.lower > 0) found.push('Large rises are more likely than large falls.');
  if (rho && rho.sd > 0) {
    if (rho.upper < 0) found.push('Falls raise volatility more than rises do.');
    else if (rho.lower > 0) found.push('Rises raise volatility more than falls do.');
    else found.push('There is no clear leverage effect.');
  }
  return [
    `Fitted ${model} to ${plural(summary.observations, 'return')}${spanOf(series.dates)}.`,
    ...(found.length > 0 ? [found.join(' ')] : []),
  ];
}

export const FIT: Kind<Fit> = {
  fields: ['model', 'parameters', 'diagnostics', 'posterior', 'series'],
  rows: ({ parameters }) =>
    Object.entries(parameters).map(([parameter, summary]) => ({ parameter, ...summary })),
  tables: (fit) => [parameterTable(fit), summaryTable(fit)],
  sections: (fit) => ({
    Parameters: [parameterTable(fit), summaryTable(fit)],
    'Prior against posterior': [priorCharts(fit)],
    Traces: [traceCharts(fit)],
  }),
  judge: (fit) => ({ findings: findings(fit) }),
};
