// A portfolio fit, as CSV and a table.
import type { CopulaParameters } from '../../native/requests.js';
import { plural, someOf } from '../../plural.js';
import type { PortfolioFit } from '../../portfolio/fit/result.js';
import { daysOf, entryOf, type StoredPanel } from '../../portfolio/panel/panel.js';
import type { Tie } from '../../portfolio/ties/layer.js';
import type { CsvRow } from '../cells.js';
import type { Kind, Table } from '../kind.js';
import { figure, percent, spanOf, unitsOf } from '../words.js';

const MOST_SHOWN = 40;

/** How many returns the panel has of an asset, and the dates of the first and the last. */
function historyOf(
  { returns, dates }: StoredPanel,
  asset: string,
): [count: number, first?: string, last?: string] {
  const days = (entryOf(returns, asset) ?? []).flatMap((y, day) => (y === null ? [] : day));
  return [days.length, dates?.[days[0]], dates?.[days[days.length - 1]]];
}

function assetRows({ assets, fits, failures, panel, warnings }: PortfolioFit): CsvRow[] {
  return [...assets, ...Object.keys(failures)].map((asset) => {
    const [returns, first, last] = historyOf(panel, asset);
    return {
      asset,
      model: entryOf(fits, asset)?.model,
      returns,
      first_date: first,
      last_date: last,
      sd: entryOf(fits, asset)?.summary.sd,
      warnings: warnings
        .flatMap((warning) => (warning.asset === asset ? warning.code : []))
        .join(' '),
      error: entryOf(failures, asset)?.code,
    };
  });
}

function assetTable({ assets, fits, panel }: PortfolioFit): Table {
  return {
    title: `${plural(assets.length, 'asset')}, each fitted by auto`,
    header: ['asset', 'returns', 'from', 'to', `sd (${unitsOf(panel)})`, 'uses ranges'],
    rows: assets.slice(0, MOST_SHOWN).map((asset) => {
      const { summary, series } = fits[asset];
      const [returns, first = '', last = ''] = historyOf(panel, asset);
      return [
        asset,
        String(returns),
        first,
        last,
        figure(summary.sd, 3),
        series.ranges ? 'yes' : 'no',
      ];
    }),
    notes:
      assets.length > MOST_SHOWN
        ? [`And ${assets.length - MOST_SHOWN} more, which the CSV lists.`]
        : [],
  };
}

const MOST_TERMS = 4;

function termsInWords({ same, before }: Tie): string {
  const terms = [
    ...Object.entries(same).map(([asset, weight]) => `${figure(weight, 3)} ${asset}`),
    ...Object.entries(before).map(
      ([asset, weight]) => `${figure(weight, 3)} ${asset} the day before`,
    ),
  ];
  const rest =
    terms.length > MOST_TERMS ? [plural(terms.splice(MOST_TERMS - 1).length, 'other')] : [];
  return [...terms, ...rest].join(' + ').replaceAll('+ -', '- ');
}

const tieTable = ({ ties }: PortfolioFit): Table => ({
  title: 'Ties: assets whose gains follow from others',
  header: ['asset', 'follows', 'explained', 'undone later'],
  rows: ties
    .slice(0, MOST_SHOWN)
    .map((tie) => [
      tie.asset,
      termsInWords(tie),
      tie.fit ? `${(Math.floor(1000 * tie.explained) / 10).toFixed(1)}%` : 'all',
      tie.fit ? percent(tie.undone) : '',
    ]),
  notes: [
    'The last column is the share of the rest that later days undo, as they do the noise in a closing price.',
    ...(ties.length > MOST_SHOWN
      ? [`And ${ties.length - MOST_SHOWN} more, which the JSON lists.`]
      : []),
  ],
});

const MEANINGS: Record<keyof CopulaParameters, string> = {
  response: "how far correlations move towards a day's",
  persistence: "how much of yesterday's they keep",
  nu: 'lower means more joint extremes',
  marketDecay: 'how much of a common surge lasts a day',
  marketSize: 'the surge after a large common move',
  marketFall: 'the surge after a common fall',
};

const copulaTable = ({ copula }: PortfolioFit): Table => ({
  title: 'What joins them: a dynamic Student-t copula',
  header: ['parameter', 'estimate'],
  rows: Object.entries(MEANINGS).map(([name, meaning]) => [
    `${name}: ${meaning}`,
    figure(copula.parameters[name as keyof CopulaParameters], 3),
  ]),
  notes: [],
});

const tables = (market: PortfolioFit): Table[] => [
  assetTable(market),
  ...(market.ties.length > 0 ? [tieTable(market)] : []),
  ...(market.assets.length > 1 ? [copulaTable(market)] : []),
];

export const PORTFOLIO_FIT: Kind<PortfolioFit> = {
  fields: ['assets', 'fits', 'copula'],
  added: { ties: [], cash: [] },
  rows: assetRows,
  tables,
  judge: ({ assets, failures, panel, ties }) => {
    const failed = Object.keys(failures);
    return {
      findings: [
        `Fitted ${plural(assets.length, 'asset')} on ${plural(daysOf(panel), 'day')}${spanOf(panel.dates)}.${failed.length > 0 ? ` ${someOf(failed)} could not be fitted.` : ''}`,
        ...(ties.length > 0
          ? [
              `${someOf(ties.map(({ asset }) => asset))} ${ties.length > 1 ? 'are' : 'is'} tied to other assets, or to the day before.`,
            ]
          : []),
      ],
    };
  },
  sections: (market) => ({ Parameters: tables(market) }),
};
