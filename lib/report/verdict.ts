// What the results come to, in plain words.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Residuals } from '../checking/residuals.js';
import type { Warning } from '../errors.js';
import type { Fit } from '../inference/result.js';
import { modelOf } from '../model/compose.js';
import { plural } from '../plural.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Volatility } from '../prediction/volatility.js';
import { lossOf, type QuotedRisk } from '../risk/levels.js';
import type { ResidualTests } from '../risk/residual-tests.js';
import type { Results } from './results.js';
import { adjectiveOf, figure, money, nounOf, percent, testedOf } from './words.js';

export interface Verdict {
  sound: boolean;
  headline: string;
  findings: string[];
  warnings: Warning[];
}

const amount = (value: number, units: string | null): string =>
  figure(value, 3) + (units === 'percent' ? '%' : units ? ` ${units}` : '');

function ofFit({ model, parameters, series }: Fit): string[] {
  const noun = nounOf(series.period);
  const { phi, rho, skew } = parameters;
  // The averages carry a shock on after phi has let it go.
  const remembers = modelOf(model, parameters).averages.length > 0;
  const halfLife = Math.log(0.5) / Math.log(Math.abs(phi.median));
  const fading =
    halfLife < 1
      ? `A shock to volatility is gone within a ${noun}.`
      : `A shock to volatility takes about ${figure(halfLife, 2)} ${noun}s to halve.`;
  const findings = remembers ? [] : [fading];
  if (skew && skew.upper < 0) findings.push('Large falls are more likely than large rises.');
  if (skew && skew.lower > 0) findings.push('Large rises are more likely than large falls.');
  if (rho && rho.sd > 0) {
    if (rho.upper < 0) findings.push('Falls raise volatility more than rises do.');
    else if (rho.lower > 0) findings.push('Rises raise volatility more than falls do.');
    else findings.push('There is no clear leverage effect.');
  }
  return findings;
}

function ofVolatility({
  smoothed: { mean, annualisedStandardDeviation },
  units,
  period,
}: Volatility): string[] {
  const latest = mean[mean.length - 1];
  const calmer = mean.filter((value) => value < latest).length / mean.length;
  const yearly = annualisedStandardDeviation?.at(-1);
  return [
    `${adjectiveOf(period)} volatility ends at ${amount(latest, units)}${yearly ? ` (an annualised standard deviation of ${amount(yearly, units)})` : ''}, higher than in ${(100 * calmer).toFixed(0)}% of the ${nounOf(period)}s.`,
  ];
}

function lossInWords(risk: QuotedRisk, { units, side }: Forecast): string {
  const inMoney = risk.money ? ` (${money(risk.money.valueAtRisk)})` : '';
  if (risk.percent) return `losing more than ${figure(risk.percent.valueAtRisk, 3)}%${inMoney}`;
  if (units === 'points') return `losing more than ${amount(risk.valueAtRisk, units)}${inMoney}`;
  // These may be log returns, which are not losses.
  return `a return ${side === 'long' ? 'below' : 'above'} ${amount(lossOf(risk.valueAtRisk, side), units)}`;
}

function ofForecast(ahead: Forecast): string[] {
  const { steps, horizon, side, period } = ahead;
  const [next] = steps[0].daily.risk;
  const [whole] = steps[horizon - 1].cumulative.risk;
  const later =
    horizon > 1
      ? `, and of ${lossInWords(whole, ahead)} over ${plural(horizon, nounOf(period))}`
      : '';
  return [
    `${side === 'long' ? 'There is' : 'A short position has'} a ${percent(next.level)} chance of ${lossInWords(next, ahead)} in the next ${nounOf(period)}${later}.`,
  ];
}

const SIGNIFICANCE = 0.05;

function residualFaults({
  jarqueBeraP,
  ljungBoxP,
  ljungBoxSquaredP,
}: ResidualTests): [number, string][] {
  return [
    [jarqueBeraP, 'the pseudo-residuals are not normal'],
    [ljungBoxP, 'the pseudo-residuals are correlated'],
    [ljungBoxSquaredP, 'some clustering of volatility is left unexplained'],
  ];
}

const rejectedAmong = (tests: [number, string][]): string[] =>
  tests.filter(([p]) => p < SIGNIFICANCE).map(([, meaning]) => meaning);

function ofResiduals(residuals: Residuals): string[] {
  const rejected = rejectedAmong(residualFaults(residuals));
  return [
    rejected.length > 0
      ? `In the fitted series, at 5% significance, ${rejected.join('; ')}. Thousands of returns show up small faults too: a backtest tells whether they matter.`
      : 'No test of the residuals rejects the model at 5% significance.',
  ];
}

function rejections(backtest: Backtest): string[] {
  const tests = backtest.levels.flatMap((tested): [number, string][] => {
    const name = `the ${percent(tested.level)} VaR`;
    return [
      [
        tested.unconditionalP,
        `${name} is broken too ${tested.violations > tested.expectedViolations ? 'often' : 'seldom'}`,
      ],
      [tested.independenceP, `violations of ${name} come in runs`],
      [tested.conditionalP, `${name} fails on number and independence together`],
      [tested.expectedShortfallP, `losses beyond ${name} are not as forecast`],
    ];
  });
  return rejectedAmong([...tests, ...residualFaults(backtest)]);
}

function ofBacktest(backtest: Backtest): string[] {
  const rejected = rejections(backtest);
  return [
    ...backtest.levels.map(
      ({ level, violations, expectedViolations, trafficLight }) =>
        `The ${percent(level)} VaR was broken in ${violations} of ${testedOf(backtest)}, against ${expectedViolations.toFixed(1)} expected: Basel's ${trafficLight} zone.`,
    ),
    rejected.length > 0
      ? `At 5% significance, ${rejected.join('; ')}.`
      : 'No test rejects the forecasts at 5% significance.',
  ];
}

function ofComparison({ models: [first], best }: Comparison): string[] {
  const agreement = best.dic === first.model ? 'DIC agrees.' : `DIC prefers ${best.dic}.`;
  return [
    `The data favour ${first.model}, with a probability of ${first.probability.toFixed(2)} among these models. ${agreement}`,
  ];
}

export function verdictOn(
  {
    fit,
    volatility,
    forecast,
    scenarios,
    residuals,
    backtest,
    comparison,
    study,
  }: Partial<Results>,
  others: readonly Warning[],
): Verdict {
  const raised = [
    ...others,
    ...[fit, volatility, forecast, scenarios, residuals, backtest, comparison, study].flatMap(
      (result) => result?.warnings ?? [],
    ),
  ];
  const warnings = [...new Map(raised.map((warning) => [warning.message, warning])).values()];
  const rejected = backtest !== undefined && rejections(backtest).length > 0;
  const misfits = residuals !== undefined && rejectedAmong(residualFaults(residuals)).length > 0;
  let headline =
    (residuals ?? backtest)
      ? 'Every check passed.'
      : 'No warnings. The forecasts have not been tested.';
  if (rejected) headline = 'The backtest finds fault with these forecasts.';
  else if (warnings.length > 0) headline = 'Read the warnings before you use these results.';
  else if (misfits) headline = 'The residuals show something that the model misses.';
  return {
    sound: !rejected && !misfits && warnings.length === 0,
    headline,
    findings: [
      ...(comparison ? ofComparison(comparison) : []),
      ...(volatility ? ofVolatility(volatility) : []),
      ...(fit ? ofFit(fit) : []),
      ...(residuals ? ofResiduals(residuals) : []),
      ...(forecast ? ofForecast(forecast) : []),
      ...(backtest ? ofBacktest(backtest) : []),
    ],
    warnings,
  };
}
