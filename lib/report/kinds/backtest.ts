// A backtest, as CSV, a table, charts and words.
import type { Backtest } from '../../checking/backtest.js';
import type { BacktestDay } from '../../checking/periods.js';
import { plural } from '../../plural.js';
import type { Labels } from '../../prediction/labels.js';
import { excessDepth } from '../../risk/coverage.js';
import type { ResidualTests } from '../../risk/residual-tests.js';
import { lossOf } from '../../risk/sides.js';
import type { ChartSpec, Line } from '../browser/chart-spec.js';
import { riskCells } from '../cells.js';
import { GREY, PALETTE, RED } from '../chart-style.js';
import { FIRST_LABELS, type Judgement, type Kind, type Sketch, type Table } from '../kind.js';
import {
  qqChart,
  residualFaults,
  residualNote,
  SIGNIFICANCE,
  thresholdNote,
  weighFaults,
  type Fault,
} from '../pseudo-residuals.js';
import { timeAxis } from '../time-axis.js';
import { boundLabel, figure, inUnits, nounOf, percent, pValue, spanOf } from '../words.js';

/** What is shown of a backtest, of one series or of a book. */
export interface Tested
  extends
    ResidualTests,
    Labels,
    Pick<Backtest, 'observations' | 'levels' | 'horizon' | 'side'>,
    Partial<Pick<Backtest, 'logScore' | 'refits'>> {
  model: string;
  /** How many are judged together. */
  books?: number;
  days: Pick<BacktestDay, 'index' | 'date' | 'lastDate' | 'return' | 'risk' | 'pseudoResidual'>[];
}

/** Far out, the tests' approximate p-values are too small. Simulation shows that this power of the books allows for it. */
const BOOKS_POWER = 3;

/** There are four tests for each level, and three of the residuals. */
const thresholdOf = ({ levels, books = 1 }: Tested): number =>
  SIGNIFICANCE / ((4 * levels.length + 3) * books ** BOOKS_POWER);

/** What a backtest counts: such as "250 days". */
function testedOf({ observations, horizon, period }: Tested): string {
  return horizon > 1
    ? `${observations} periods of ${plural(horizon, nounOf(period))}`
    : plural(observations, nounOf(period));
}

/** A backtest from 0.2.0 has no losses. */
function lossNotes({ levels }: Tested): string[] {
  return levels
    .filter((tests) => 'fzLoss' in tests)
    .map(
      ({ level, quantileLoss, fzLoss }) =>
        `To compare models at ${percent(level)}: quantile loss ${figure(quantileLoss)} and FZ loss ${figure(fzLoss)} (lower is better).`,
    );
}

export function backtestTable(tested: Tested): Table {
  const { model, side, days, levels, refits = [], logScore } = tested;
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
    notes: [
      'Kupiec tests the number of violations, and independence whether they come in runs. Conditional tests both, and ES their size.',
      residualNote(tested),
      thresholdNote(thresholdOf(tested)),
      ...(logScore === undefined
        ? []
        : [`Mean log score ${logScore.toFixed(4)}: higher is better.`]),
      ...lossNotes(tested),
    ],
  };
}

export function violationChart(tested: Tested, outcome: 'return' | 'gain' = 'return'): ChartSpec {
  const { days, levels, side, horizon, period } = tested;
  const { axis, remark, highest, lowest, average } = timeAxis(
    days.map(({ date }) => date),
    days.length,
    horizon > 1 ? 'period' : nounOf(period),
    horizon > 1 ? 0 : days[0].index,
  );
  const returns = days.map((day) => day.return);
  // The rarest level last, so that its marks lie on top.
  const ordered = [...levels.keys()].sort((a, b) => levels[b].level - levels[a].level);
  const perLevel = ordered.flatMap((k, place): Line[] => {
    const colour = place === ordered.length - 1 ? RED : ['#f79009', ...PALETTE][place % 5];
    const name = percent(levels[k].level);
    return [
      {
        label: boundLabel(levels[k].level, side),
        values: average(days.map(({ risk }) => lossOf(risk[k].valueAtRisk, side))),
        colour,
        style: 'thin',
      },
      {
        label: `${name} violation`,
        values: (side === 'long' ? lowest : highest)(
          days.map((day) => (day.risk[k].violation ? day.return : null)),
        ),
        colour,
        style: 'marks',
      },
    ];
  });
  return {
    title: `${outcome === 'gain' ? 'Gains' : 'Returns'} against Value at Risk${remark}`,
    ...axis,
    yLabel: inUnits(outcome, tested),
    lines: [
      { label: outcome, values: lowest(returns), colour: GREY, style: 'dots' },
      ...(remark ? [{ values: highest(returns), colour: GREY, style: 'dots' } as const] : []),
      ...perLevel,
    ],
    bands: [],
    small: false,
  };
}

/** Over thousands of days, even a count that is off by less than this share is beyond chance. */
const NOTABLE_MISCOUNT = 0.2;

function faultsOf(backtest: Tested): Fault[] {
  const surprises = backtest.days.flatMap(({ pseudoResidual }) =>
    pseudoResidual === null ? [] : lossOf(pseudoResidual, backtest.side),
  );
  const tests = backtest.levels.flatMap((tested): Fault[] => {
    const name = `the ${percent(tested.level)} VaR`;
    return [
      [
        tested.unconditionalP,
        `${name} is broken too ${tested.violations > tested.expectedViolations ? 'often' : 'seldom'}`,
        Math.abs(tested.violations / tested.expectedViolations - 1) > NOTABLE_MISCOUNT,
      ],
      [tested.independenceP, `violations of ${name} come in runs`],
      // If one of its two parts fails, that says more.
      [
        Math.min(tested.unconditionalP, tested.independenceP) < thresholdOf(backtest)
          ? 1
          : tested.conditionalP,
        `${name} fails on number and independence together`,
      ],
      [
        tested.expectedShortfallP,
        `losses beyond ${name} come to ${excessDepth(surprises, tested.level) > 0 ? 'more' : 'less'} than forecast`,
      ],
    ];
  });
  return [
    ...tests,
    ...residualFaults(
      backtest,
      backtest.days.map(({ pseudoResidual }) => pseudoResidual),
    ),
  ];
}

/** How much higher the VaR of level `k` would have had to be, to be broken no more than expected. */
function shortfallNote({ days, levels, side }: Tested, k: number): string {
  const ratios = days.flatMap(({ return: y, risk }) =>
    y === null ? [] : lossOf(y, side) / Math.max(0, risk[k].valueAtRisk),
  );
  const needed = ratios.sort((a, b) => b - a)[Math.round(levels[k].expectedViolations)];
  return needed > 1 && needed < Infinity
    ? ` A VaR ${Math.ceil(100 * (needed - 1))}% higher would have been broken as often as expected.`
    : '';
}

/** A right model is in the yellow zone once in twenty, at each level. */
const MEANINGS = {
  green: '',
  yellow: ', so it may be too low, or just unlucky',
  red: ', so it is too low',
};

export function judgeBacktest(backtest: Tested): Judgement {
  const { findings: faults, isSound } = weighFaults(
    faultsOf(backtest),
    'No other test finds fault with the forecasts.',
    thresholdOf(backtest),
  );
  const findings = [
    ...backtest.levels.map(
      ({ level, violations, expectedViolations, trafficLight }, k) =>
        `The ${percent(level)} VaR was broken in ${violations} of ${testedOf(backtest)}, against ${expectedViolations.toFixed(1)} expected: Basel's ${trafficLight} zone${MEANINGS[trafficLight]}.${trafficLight === 'green' ? '' : shortfallNote(backtest, k)}`,
    ),
    ...faults,
    ...(!isSound && backtest.horizon > 1
      ? ['A few periods can decide this. A backtest with a horizon of 1 is the sharper test.']
      : []),
  ];
  const hasRed = backtest.levels.some(({ trafficLight }) => trafficLight === 'red');
  return { findings, outcome: isSound && !hasRed ? 'passed' : 'rejected' };
}

export const violationSketch = ({ days, levels }: Tested): Sketch => ({
  title: `When the ${percent(levels[0].level)} VaR was broken`,
  values: days.map(({ risk }) => Number(risk[0].violation)),
});

export const BACKTEST: Kind<Backtest> = {
  fields: ['model', 'levels', 'days', 'refits'],
  rows: ({ days, side }) => days.map(({ risk, ...day }) => ({ ...day, ...riskCells(risk), side })),
  added: { ...FIRST_LABELS, side: 'long', horizon: 1, ljungBoxSquaredP: NaN },
  tables: (tested) => [backtestTable(tested)],
  sections: (tested) => ({
    Backtest: [backtestTable(tested), violationChart(tested), qqChart(tested)],
  }),
  judge: judgeBacktest,
  sketches: (tested) => [violationSketch(tested)],
};
