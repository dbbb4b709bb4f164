// What the results come to, in plain words.
import type { Backtest } from '../checking/backtest.js';
import type { Comparison } from '../checking/compare.js';
import type { Warning } from '../errors.js';
import type { Fit } from '../inference/result.js';
import { modelOf } from '../model/compose.js';
import type { Forecast } from '../prediction/forecast.js';
import type { Volatility } from '../prediction/volatility.js';
import type { Results } from './results.js';
import { figure, percent } from './tables.js';

export interface Verdict {
  sound: boolean;
  headline: string;
  findings: string[];
  warnings: Warning[];
}

const amount = (value: number, units: string | null): string =>
  figure(value, 3) + (units === 'percent' ? '%' : units ? ` ${units}` : '');

function ofFit({ model, parameters }: Fit): string[] {
  const { phi, rho, skew } = parameters;
  // The averages carry a shock on after phi has let it go.
  const remembers = modelOf(model, parameters).averages.length > 0;
  const halfLife = Math.log(0.5) / Math.log(Math.abs(phi.median));
  const fading =
    halfLife < 1
      ? 'A shock to volatility is gone within a day.'
      : `A shock to volatility takes about ${figure(halfLife, 2)} days to halve.`;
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

function ofVolatility({ smoothed: { mean }, units }: Volatility): string[] {
  const latest = mean[mean.length - 1];
  const calmer = mean.filter((value) => value < latest).length / mean.length;
  return [
    `Daily volatility ends at ${amount(latest, units)}, higher than on ${(100 * calmer).toFixed(0)}% of the days.`,
  ];
}

function ofForecast({ steps, units, horizon }: Forecast): string[] {
  const [{ level, valueAtRisk }] = steps[0].daily.risk;
  const whole = steps[horizon - 1].cumulative.risk[0].valueAtRisk;
  const later =
    horizon > 1 ? `, and of losing more than ${amount(whole, units)} over ${horizon} days` : '';
  return [
    `There is a ${percent(level)} chance of losing more than ${amount(valueAtRisk, units)} on the next day${later}.`,
  ];
}

const SIGNIFICANCE = 0.05;

function rejections({ levels, jarqueBeraP, ljungBoxP }: Backtest): string[] {
  const tests = levels.flatMap((tested): [number, string][] => {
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
  tests.push(
    [jarqueBeraP, 'the pseudo-residuals are not normal'],
    [ljungBoxP, 'the pseudo-residuals are correlated'],
  );
  return tests.filter(([p]) => p < SIGNIFICANCE).map(([, meaning]) => meaning);
}

function ofBacktest(backtest: Backtest): string[] {
  const rejected = rejections(backtest);
  return [
    ...backtest.levels.map(
      ({ level, violations, expectedViolations, trafficLight }) =>
        `The ${percent(level)} VaR was broken on ${violations} of ${backtest.observations} days, against ${expectedViolations.toFixed(1)} expected: Basel's ${trafficLight} zone.`,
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
  { fit, volatility, forecast, backtest, comparison, study }: Partial<Results>,
  others: readonly Warning[],
): Verdict {
  const raised = [
    ...others,
    ...[fit, volatility, forecast, backtest, comparison, study].flatMap(
      (result) => result?.warnings ?? [],
    ),
  ];
  const warnings = [...new Map(raised.map((warning) => [warning.message, warning])).values()];
  const rejected = backtest !== undefined && rejections(backtest).length > 0;
  let headline = 'Every check passed.';
  if (rejected) headline = 'The backtest finds fault with these forecasts.';
  else if (warnings.length > 0) headline = 'Read the warnings before you use these results.';
  return {
    sound: !rejected && warnings.length === 0,
    headline,
    findings: [
      ...(comparison ? ofComparison(comparison) : []),
      ...(volatility ? ofVolatility(volatility) : []),
      ...(fit ? ofFit(fit) : []),
      ...(forecast ? ofForecast(forecast) : []),
      ...(backtest ? ofBacktest(backtest) : []),
    ],
    warnings,
  };
}
