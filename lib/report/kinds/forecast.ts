// A forecast, as CSV, tables, a chart and words.
import { plural } from '../../plural.js';
import type { Forecast, ReturnForecast } from '../../prediction/forecast.js';
import type { QuotedRisk } from '../../risk/money.js';
import { lossOf, probabilityOf } from '../../risk/sides.js';
import type { ChartSpec, Line } from '../browser/chart-spec.js';
import { merged, prefixed, riskCells, type CsvRow } from '../cells.js';
import { BLUE, edge, RED } from '../chart-style.js';
import { FIRST_LABELS, type Kind, type Table } from '../kind.js';
import {
  adjectiveOf,
  amount,
  boundLabel,
  figure,
  inUnits,
  money,
  nounOf,
  percent,
  unitsOf,
} from '../words.js';

function returnCells({ mean, standardDeviation, quantiles, risk }: ReturnForecast): CsvRow {
  const points = quantiles.map(({ probability, value }) => ({
    [`quantile_${probability}`]: value,
  }));
  return { mean, sd: standardDeviation, ...merged(points), ...riskCells(risk) };
}

function quotedCells({ annualisedStandardDeviation, risk }: ReturnForecast): CsvRow {
  const losses = risk.flatMap((own) =>
    (['percent', 'money'] as const).map((kind) => {
      const { valueAtRisk, expectedShortfall } = own[kind] ?? {};
      return own[kind]
        ? {
            [`var_${kind}_${own.level}`]: valueAtRisk,
            [`es_${kind}_${own.level}`]: expectedShortfall,
          }
        : {};
    }),
  );
  return { annualised_sd: annualisedStandardDeviation, ...merged(losses) };
}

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

function forecastTables(ahead: Forecast): Table[] {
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
    title: `${title}, in ${unitsOf(ahead)}${steps[0].daily.risk[0].percent ? ', and losses in percent' : ''}`,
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
    notes: [
      'The Value at Risk (VaR) is the loss that has that chance of being exceeded. The Expected Shortfall (ES) is the mean loss when it is.',
    ],
  };
  return [
    ...(position === null ? [] : [inMoney]),
    returnTable('cumulative', `Cumulative return from ${noun} 1`, [
      ...signNotes(ahead),
      `The first ${noun} is exact and later ones are simulated. All average over the posterior.`,
    ]),
    returnTable('daily', `Each ${noun}'s return`, []),
    {
      title: `${adjectiveOf(period)} volatility under ${model}${origin ? `, after ${origin}` : ''}, in ${unitsOf(ahead)}`,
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
  ];
}

function fanChart(ahead: Forecast): ChartSpec {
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

function lossInWords(risk: QuotedRisk, { units, side }: Forecast): string {
  const inMoney = risk.money ? ` (${money(risk.money.valueAtRisk)})` : '';
  if (risk.percent) return `losing more than ${figure(risk.percent.valueAtRisk, 3)}%${inMoney}`;
  if (units === 'points') return `losing more than ${amount(risk.valueAtRisk, units)}${inMoney}`;
  // These may be log returns, which are not losses.
  return `a return ${side === 'long' ? 'below' : 'above'} ${amount(lossOf(risk.valueAtRisk, side), units)}`;
}

function findings(ahead: Forecast): string[] {
  const { steps, horizon, side, period } = ahead;
  const [next] = steps[0].daily.risk;
  const [whole] = steps[horizon - 1].cumulative.risk;
  const later =
    horizon > 1
      ? `, and of ${lossInWords(whole, ahead)} over ${plural(horizon, nounOf(period))}`
      : '';
  return [
    `${side === 'long' ? 'There is' : 'A short position has'} a ${percent(next.level)} chance of ${lossInWords(next, ahead)} in the ${ahead.origin ? `${nounOf(period)} after ${ahead.origin}` : `next ${nounOf(period)}`}${later}.`,
  ];
}

export const FORECAST: Kind<Forecast> = {
  fields: ['model', 'origin', 'horizon', 'steps'],
  rows: ({ steps, side }) =>
    steps.map(({ step, method, volatility, daily, cumulative }) => ({
      step,
      method,
      ...prefixed('volatility', volatility),
      ...prefixed('daily', returnCells(daily)),
      ...prefixed('cumulative', returnCells(cumulative)),
      ...prefixed('daily', quotedCells(daily)),
      ...prefixed('cumulative', quotedCells(cumulative)),
      side,
    })),
  added: { ...FIRST_LABELS, side: 'long', position: null },
  tables: forecastTables,
  sections: (ahead) => ({ Forecast: [fanChart(ahead), ...forecastTables(ahead)] }),
  judge: (ahead) => ({ findings: findings(ahead) }),
};
