// Forecasts and scenarios as tables for people.
import { mean, sortedQuantile, sum } from '../math/statistics.js';
import { plural } from '../plural.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Scenarios } from '../prediction/scenarios.js';
import type { QuotedRisk } from '../risk/levels.js';
import type { Table } from './tables.js';
import { adjectiveOf, figure, money, nounOf, percent, unitsOf } from './words.js';

function signNotes(ahead: Forecast): string[] {
  const { side, units, steps } = ahead;
  const move = side === 'long' ? 'a fall' : 'a rise';
  const losses = steps[0].daily.risk[0].percent
    ? `VaR and ES are losses of a ${side} position, in percent of its value: a positive number is ${move}.`
    : `VaR and ES are losses of a ${side} position, in ${unitsOf(ahead)}: a positive number is ${move}.`;
  const caution =
    'If these are log returns, large ones are not percentage losses: give the units (--units) to have them converted.';
  return [
    `${losses} In the other columns a fall is negative.`,
    ...(units === null ? [caution] : []),
  ];
}

export function forecastTables(ahead: Forecast): Table[] {
  const { model, origin, period, periodsPerYear, position, side, steps } = ahead;
  const noun = nounOf(period);
  const riskHeader = steps[0].daily.risk.flatMap(({ level }) => [
    `VaR ${percent(level)}`,
    `ES ${percent(level)}`,
  ]);
  const lossCells = (risk: QuotedRisk): string[] => {
    const { valueAtRisk, expectedShortfall } = risk.percent ?? risk;
    return [valueAtRisk, expectedShortfall].map(
      (value) => figure(value) + (risk.percent && value !== null ? '%' : ''),
    );
  };
  const returnTable = (kind: 'daily' | 'cumulative', title: string, notes: string[]): Table => ({
    title: `${title}, in ${unitsOf(ahead)}`,
    header: [noun, 'mean', 'sd', '2.5%', '97.5%', ...riskHeader],
    rows: steps.map(({ step, [kind]: { mean, standardDeviation, quantiles, risk } }) => {
      const ends = quantiles.filter(
        ({ probability }) => probability === 0.025 || probability === 0.975,
      );
      const figures = [mean, standardDeviation, ...ends.map(({ value }) => value)];
      return [String(step), ...figures.map((value) => figure(value)), ...risk.flatMap(lossCells)];
    }),
    notes,
  });
  const annualised = steps[0].daily.annualisedStandardDeviation;
  const inMoney: Table = {
    title: `Cumulative loss in money, on a ${side} position of ${money(position)}`,
    header: [noun, ...riskHeader],
    rows: steps.map(({ step, cumulative }) => [
      String(step),
      ...cumulative.risk
        .flatMap((risk) => [risk.money?.valueAtRisk, risk.money?.expectedShortfall])
        .map((value) => money(value ?? null)),
    ]),
    notes: [],
  };
  return [
    {
      title: `${adjectiveOf(period)} volatility exp(v/2) under ${model}${origin ? `, after ${origin}` : ''}, in ${unitsOf(ahead)}`,
      header: [noun, 'mean', '2.5%', 'median', '97.5%', ...(annualised ? ['annualised sd'] : [])],
      rows: steps.map(({ step, volatility, daily }) => [
        String(step),
        ...[
          ...Object.values(volatility),
          ...(annualised ? [daily.annualisedStandardDeviation] : []),
        ].map((value) => figure(value)),
      ]),
      notes: annualised
        ? [
            `The annualised sd is that of the ${noun}'s return, with ${plural(periodsPerYear ?? 0, noun)} a year.`,
          ]
        : [],
    },
    returnTable('daily', `Each ${noun}'s return`, []),
    returnTable('cumulative', `Cumulative return from ${noun} 1`, [
      ...signNotes(ahead),
      `The first ${noun} is exact and later ones are simulated. All average over the posterior.`,
    ]),
    ...(position === null ? [] : [inMoney]),
  ];
}

export function scenarioTable(drawn: Scenarios): Table {
  const { model, origin, period, horizon, paths, returns } = drawn;
  const totals = Float64Array.from({ length: paths }, (_, path) =>
    sum(returns.subarray(path * horizon, (path + 1) * horizon)),
  ).sort();
  const probabilities = [0, 0.01, 0.05, 0.5, 0.95, 0.99, 1];
  return {
    title: `The return over ${plural(horizon, nounOf(period))} on ${plural(paths, 'path')} of ${model}${origin ? `, after ${origin}` : ''}, in ${unitsOf(drawn)}`,
    header: ['mean', 'lowest', ...probabilities.slice(1, -1).map(percent), 'highest'],
    rows: [
      [
        mean(totals),
        ...probabilities.map((probability) => sortedQuantile(totals, probability)),
      ].map((value) => figure(value)),
    ],
    notes: [],
  };
}
