// A backtest of books. Each is shown as the backtest of one series is, with money for its returns.
import type { BookTests, PortfolioBacktest } from '../../portfolio/book/backtest.js';
import { grossOf, NEGLIGIBLE } from '../../portfolio/book/positions.js';
import { riskCells } from '../cells.js';
import type { Judgement, Kind } from '../kind.js';
import {
  backtestTable,
  judgeBacktest,
  violationChart,
  violationSketch,
  type Tested,
} from '../kinds/backtest.js';

function asSeries({
  books,
  horizon,
  period,
  periodsPerYear,
  compounding,
}: PortfolioBacktest): Tested[] {
  return Object.entries(books).map(([name, { days, ...tests }]) => ({
    ...tests,
    model: name,
    books: Object.keys(books).length,
    side: 'long',
    units: tests.inPercent ? 'percent of value' : 'money',
    horizon,
    period,
    periodsPerYear,
    compounding,
    days: days.map(({ gain, ...day }) => ({ ...day, return: gain })),
  }));
}

/** The tests of such a book would only be of its rounding. */
function isRiskless({ positions = {}, days }: BookTests): boolean {
  const least = NEGLIGIBLE * grossOf(positions);
  return days.every(({ gain, risk }) => Math.max(Math.abs(gain), risk[0].valueAtRisk) < least);
}

const RISKLESS: Judgement = {
  findings: ['The book is hedged exactly: it hardly moved in any period, as was forecast.'],
  outcome: 'passed',
};

function judge(tested: PortfolioBacktest): Judgement {
  const names = Object.keys(tested.books);
  const each = asSeries(tested).map((book, k) =>
    isRiskless(tested.books[names[k]]) ? RISKLESS : judgeBacktest(book),
  );
  return {
    findings: each.flatMap(({ findings }, k) =>
      findings.map((finding) => (names.length > 1 ? `${names[k]}: ${finding}` : finding)),
    ),
    outcome: each.every(({ outcome }) => outcome === 'passed') ? 'passed' : 'rejected',
  };
}

export const PORTFOLIO_BACKTEST: Kind<PortfolioBacktest> = {
  fields: ['books', 'logScore', 'refits'],
  rows: ({ books }) =>
    Object.entries(books).flatMap(([book, { days }]) =>
      days.map(({ risk, ...day }) => ({ book, ...day, ...riskCells(risk) })),
    ),
  sketches: (tested) => asSeries(tested).map(violationSketch),
  tables: (tested) => asSeries(tested).map(backtestTable),
  sections: (tested) => ({
    Backtest: asSeries(tested).flatMap((book) => [
      backtestTable(book),
      violationChart(book, 'gain'),
    ]),
  }),
  judge,
};
