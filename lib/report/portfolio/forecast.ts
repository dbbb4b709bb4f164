// A book's forecast, as CSV, tables, pictures and words.
import { largest, sum } from '../../math/statistics.js';
import { plural, someOf } from '../../plural.js';
import type { BookRisk, PortfolioForecast } from '../../portfolio/book/forecast.js';
import { heldIn } from '../../portfolio/book/positions.js';
import { gainOf, isLogarithmic, unitSize, type Measure } from '../../risk/measure.js';
import type { Drawing, Kind, Table } from '../kind.js';
import { amount, figure, money, nounOf, percent } from '../words.js';
import { barsDrawing, correlationDrawing } from './drawings.js';

const MOST_SHOWN = 25;
/** Of the book's VaR. */
const NOTABLE_ERROR = 0.05;

/** The figure that the page is about: the whole horizon, at the first level. */
const mainRisk = ({ steps }: PortfolioForecast): BookRisk => steps[steps.length - 1].risk[0];

const overHorizon = ({ horizon, period }: PortfolioForecast): string =>
  `over ${plural(horizon, nounOf(period))}`;

/** The positions that matter most, and the rest as one. */
function largestParts(ahead: PortfolioForecast): [name: string, assets: string[]][] {
  const { contributions } = mainRisk(ahead);
  const bySize = heldIn(ahead.positions).sort(
    (a, b) => Math.abs(contributions[b].valueAtRisk) - Math.abs(contributions[a].valueAtRisk),
  );
  const rest = bySize.length > MOST_SHOWN + 1 ? bySize.splice(MOST_SHOWN) : [];
  bySize.sort((a, b) => contributions[b].valueAtRisk - contributions[a].valueAtRisk);
  return [
    ...bySize.map((asset): [string, string[]] => [asset, [asset]]),
    ...(rest.length > 0 ? [[`${rest.length} others`, rest] as [string, string[]]] : []),
  ];
}

/** As a change in price, which a log return is not. */
function moveInWords(move: number, measure: Measure): string {
  const verb = move < 0 ? 'falls' : 'rises';
  if (unitSize(measure.units) === undefined)
    return `${verb} ${amount(Math.abs(move), measure.units)}`;
  return `${verb} ${amount(100 * Math.abs(gainOf(move, measure)), 'percent')}${isLogarithmic(measure) ? ` (a log return of ${move})` : ''}`;
}

function findings(ahead: PortfolioForecast): string[] {
  const { origin, given } = ahead;
  const {
    level,
    valueAtRisk,
    expectedShortfall,
    contributions,
    alone,
    diversification,
    meanLoss,
    shareOfValue,
  } = mainRisk(ahead);
  const moves = Object.entries(given).map(
    ([asset, move]) => `${asset} first ${moveInWords(move, ahead)}`,
  );
  const greatest = largestParts(ahead).at(0)?.[0] ?? '';
  const inMoney = (loss: number): string =>
    ahead.inPercent
      ? `${figure(loss, 3)}%`
      : `${money(loss)}${ahead.currency ? ` ${ahead.currency}` : ''}`;
  return [
    `${moves.length > 0 ? `If ${moves.join(' and ')}, there` : 'There'} is a ${percent(level)} chance that the book loses more than ${inMoney(valueAtRisk)} ${overHorizon(ahead)}${origin ? ` after ${origin}` : ''}${moves.length > 0 ? ', counting that first move' : ''}. When it does, it loses ${inMoney(expectedShortfall)} on average.`,
    ...(ahead.inPercent
      ? [
          'The book is in weights, so every amount is in percent of its value. For money, give its capital (--capital).',
        ]
      : shareOfValue && ahead.value
        ? [
            `That VaR is ${figure(100 * shareOfValue.valueAtRisk, 3)}% of the book's value of ${inMoney(ahead.value)}${ahead.cash ? `, of which ${money(ahead.cash)} is cash` : ''}.`,
          ]
        : []),
    // A forecast from 0.3.0 has no mean.
    ...(moves.length > 0 && meanLoss !== undefined
      ? [
          `Under that stress, the book is expected to ${meanLoss < 0 ? 'gain' : 'lose'} ${inMoney(Math.abs(meanLoss))}.`,
        ]
      : []),
    ...(Object.values(alone).filter((own) => own.valueAtRisk !== 0).length > 1
      ? [
          `The largest part of that risk is ${greatest}'s: ${inMoney(contributions[greatest].valueAtRisk)}. Holding the positions together takes ${inMoney(diversification.valueAtRisk)} off the sum of their own risks.`,
        ]
      : []),
  ];
}

function stepTable({ steps, period, paths, inPercent, currency }: PortfolioForecast): Table {
  const { level: main, standardError } = steps[steps.length - 1].risk[0];
  return {
    title: `The book's loss from now to each step, in ${inPercent ? 'percent' : (currency ?? 'money')}`,
    header: [
      nounOf(period),
      ...steps[0].risk.flatMap(({ level }) => [`VaR ${percent(level)}`, `ES ${percent(level)}`]),
    ],
    rows: steps.map(({ step, risk }) => [
      String(step),
      ...risk.flatMap(({ valueAtRisk, expectedShortfall }) => [
        money(valueAtRisk),
        money(expectedShortfall),
      ]),
    ]),
    notes: [
      `These are from ${money(paths)} simulated paths, which leave an error of about ${money(standardError.valueAtRisk)} in the last ${percent(main)} VaR.`,
    ],
  };
}

function positionTable(ahead: PortfolioForecast): Table {
  const { level, valueAtRisk, contributions, alone, contributionErrors = {} } = mainRisk(ahead);
  const error = largest(Object.values(contributionErrors).map((own) => own.valueAtRisk));
  const rowOf = ([name, assets]: [string, string[]]): string[] => {
    const total = (valueOf: (asset: string) => number): number => sum(assets.map(valueOf));
    const part = total((asset) => contributions[asset].valueAtRisk);
    return [
      name,
      money(total((asset) => ahead.positions[asset])),
      money(part),
      `${((100 * part) / valueAtRisk || 0).toFixed(0)}%`,
      money(total((asset) => contributions[asset].expectedShortfall)),
      money(total((asset) => alone[asset].valueAtRisk)),
    ];
  };
  return {
    title: `What makes the ${percent(level)} risk ${overHorizon(ahead)}`,
    header: ['asset', 'position', 'part of VaR', 'share', 'part of ES', 'VaR alone'],
    rows: [...largestParts(ahead), ['all', heldIn(ahead.positions)] as [string, string[]]].map(
      rowOf,
    ),
    notes:
      error > NOTABLE_ERROR * Math.abs(valueAtRisk)
        ? [
            `Simulation leaves an error of up to ${money(error)} in a part of the VaR, since the positions nearly cancel. Their sum is much better known.`,
          ]
        : [],
  };
}

const worstDayTable = ({ worstDays, period }: PortfolioForecast): Table => ({
  title: `The largest losses that this book would have had in one past ${nounOf(period)}`,
  header: ['date', 'loss', 'positions without a price'],
  rows: worstDays.map(({ index, date, loss, unpriced }) => [
    date ?? String(index + 1),
    money(loss),
    someOf(unpriced) || 'none',
  ]),
  notes: [],
});

function contributionDrawing(ahead: PortfolioForecast): Drawing {
  const { level, contributions } = mainRisk(ahead);
  const bars = largestParts(ahead).map(([name, assets]): [string, number] => [
    name,
    sum(assets.map((asset) => contributions[asset].valueAtRisk)),
  ]);
  // The rest together would dwarf every bar.
  const rest = bars.length < heldIn(ahead.positions).length ? bars.splice(-1) : [];
  return barsDrawing(
    `Each position's part of the ${percent(level)} VaR ${overHorizon(ahead)}`,
    bars,
    [
      "The parts add up to the book's VaR. A negative one is a hedge.",
      ...rest.map(([name, part]) => `${name} are not drawn. Together they make ${money(part)}.`),
    ],
  );
}

export const PORTFOLIO_FORECAST: Kind<PortfolioForecast> = {
  fields: ['steps', 'positions', 'correlations'],
  rows: ({ steps, positions }) =>
    steps.flatMap(({ step, risk }) =>
      risk.flatMap(({ level, valueAtRisk, expectedShortfall, contributions, alone }) =>
        Object.entries(positions).map(([asset, position]) => ({
          step,
          level,
          asset,
          position,
          var_contribution: contributions[asset].valueAtRisk,
          es_contribution: contributions[asset].expectedShortfall,
          var_alone: alone[asset].valueAtRisk,
          es_alone: alone[asset].expectedShortfall,
          var_book: valueAtRisk,
          es_book: expectedShortfall,
        })),
      ),
    ),
  tables: (ahead) => [positionTable(ahead), stepTable(ahead), worstDayTable(ahead)],
  sections: (ahead) => ({
    Book: [
      contributionDrawing(ahead),
      positionTable(ahead),
      stepTable(ahead),
      worstDayTable(ahead),
    ],
    Correlations: [
      correlationDrawing(`Correlations for the next ${nounOf(ahead.period)}`, ahead.correlations),
    ],
  }),
  judge: (ahead) => ({ findings: findings(ahead) }),
};
