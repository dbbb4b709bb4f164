// Joint scenarios, as CSV and a table.
import { numbersOf } from '../../math/linear.js';
import { sortedQuantile } from '../../math/statistics.js';
import { plural } from '../../plural.js';
import type { PortfolioScenarios } from '../../portfolio/book/scenarios.js';
import { totalReturn } from '../../risk/measure.js';
import type { Kind, Table } from '../kind.js';
import { figure, nounOf, percent, unitsOf } from '../words.js';

const PROBABILITIES = [0.01, 0.05, 0.5, 0.95, 0.99];

function quantileTable(drawn: PortfolioScenarios): Table {
  const { assets, horizon, paths, period, returns } = drawn;
  return {
    title: `Each asset's return over ${plural(horizon, nounOf(period))} on ${plural(paths, 'joint path')}, in ${unitsOf(drawn)}`,
    header: ['asset', ...PROBABILITIES.map(percent)],
    rows: assets.map((asset) => {
      const totals = numbersOf(paths, (path) =>
        totalReturn(returns[asset].slice(path * horizon, (path + 1) * horizon), drawn),
      ).sort();
      return [
        asset,
        ...PROBABILITIES.map((probability) => figure(sortedQuantile(totals, probability))),
      ];
    }),
    notes: [],
  };
}

export const PORTFOLIO_SCENARIOS: Kind<PortfolioScenarios> = {
  fields: ['assets', 'horizon', 'paths', 'returns'],
  // An asset may be called anything, so its name is a cell and not a heading.
  *rows({ assets, horizon, paths, returns }) {
    for (let index = 0; index < paths * horizon; index++) {
      const [path, step] = [Math.floor(index / horizon) + 1, (index % horizon) + 1];
      for (const asset of assets) yield { path, step, asset, return: returns[asset][index] };
    }
  },
  judge: ({ assets, horizon, paths, period }) => ({
    findings: [
      `Drew ${plural(paths, 'path')} of ${plural(assets.length, 'asset')} together, over ${plural(horizon, nounOf(period))}.`,
    ],
  }),
  tables: (drawn) => [quantileTable(drawn)],
  sections: (drawn) => ({ Scenarios: [quantileTable(drawn)] }),
};
