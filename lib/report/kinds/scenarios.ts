// Scenarios, as CSV, a table and a chart.
import { filled } from '../../math/linear.js';
import { mean, sortedQuantile } from '../../math/statistics.js';
import { plural } from '../../plural.js';
import type { Scenarios } from '../../prediction/scenarios.js';
import { totalReturn } from '../../risk/measure.js';
import type { ChartSpec } from '../browser/chart-spec.js';
import { BLUE } from '../chart-style.js';
import type { Kind, Table } from '../kind.js';
import { amount, figure, inUnits, nounOf, percent, unitsOf } from '../words.js';

function totalsOf(drawn: Scenarios): Float64Array {
  const { horizon, paths, returns } = drawn;
  return Float64Array.from({ length: paths }, (_, path) =>
    totalReturn(returns.slice(path * horizon, (path + 1) * horizon), drawn),
  ).sort();
}

function scenarioTable(drawn: Scenarios): Table {
  const { model, origin, period, horizon, paths } = drawn;
  const totals = totalsOf(drawn);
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

const SHOWN_PATHS = 40;

function scenarioChart(drawn: Scenarios): ChartSpec {
  const { horizon, paths, period, returns } = drawn;
  const shown = Math.min(paths, SHOWN_PATHS);
  return {
    title: `The cumulative return on ${shown} of the ${paths} paths`,
    x: filled(horizon + 1, (step) => step),
    dated: false,
    xLabel: `${nounOf(period)}s ahead`,
    yLabel: inUnits('return', drawn),
    lines: filled(shown, (path) => {
      const first = path * horizon;
      const values = filled(horizon + 1, (step) =>
        totalReturn(returns.slice(first, first + step), drawn),
      );
      return { values, colour: `${BLUE}70`, style: 'thin' };
    }),
    bands: [],
    small: false,
  };
}

export const SCENARIOS: Kind<Scenarios> = {
  fields: ['model', 'horizon', 'paths', 'returns', 'volatility'],
  *rows({ horizon, returns, volatility }) {
    for (let index = 0; index < returns.length; index++) {
      const [path, step] = [Math.floor(index / horizon) + 1, (index % horizon) + 1];
      yield { path, step, return: returns[index], volatility: volatility[index] };
    }
  },
  judge(drawn) {
    const totals = totalsOf(drawn);
    const [low, high] = [0.05, 0.95].map((probability) =>
      amount(sortedQuantile(totals, probability), drawn.units),
    );
    return {
      findings: [
        `On nine paths in ten, the return over ${plural(drawn.horizon, nounOf(drawn.period))} is between ${low} and ${high}.`,
      ],
    };
  },
  tables: (drawn) => [scenarioTable(drawn)],
  sections: (drawn) => ({ Scenarios: [scenarioChart(drawn), scenarioTable(drawn)] }),
};
