// Tests of risk forecasts against what happened.
import { binomialCdf, chiSquaredTail, mean, sum } from '../math/statistics.js';
import { addon } from '../native/addon.js';
import { fzLoss, quantileLoss, type Outcome } from './losses.js';

/** Each p-value is that of a correct model: a small one rejects it. */
export interface LevelTests {
  level: number;
  violations: number;
  expectedViolations: number;
  /** Kupiec: is the number of violations right? */
  unconditionalP: number;
  /** Christoffersen: are the violations unrelated, or do they come in runs? */
  independenceP: number;
  /** Christoffersen: both together. */
  conditionalP: number;
  /** Du and Escanciano: is the depth of the tail right? */
  expectedShortfallP: number;
  /** Basel's zones, for this many days at this level. */
  trafficLight: 'green' | 'yellow' | 'red';
  /** The mean pinball loss of the VaR, in the units of the returns. Lower is better. */
  quantileLoss: number;
  /** The mean Fissler-Ziegel loss of VaR and ES together. Lower is better. Null unless every ES is a loss. */
  fzLoss: number | null;
}

/** The Bernoulli log likelihood, at its maximum unless a rate is given. 0 log 0 is 0. */
function bernoulli(hits: number, misses: number, rate = hits / (hits + misses)): number {
  return (hits > 0 ? hits * Math.log(rate) : 0) + (misses > 0 ? misses * Math.log1p(-rate) : 0);
}

function independenceStatistic(violated: readonly boolean[]): number {
  const [afterCalm, afterHit] = [0, 1].map(() => ({ hits: 0, misses: 0 }));
  for (let day = 1; day < violated.length; day++) {
    (violated[day - 1] ? afterHit : afterCalm)[violated[day] ? 'hits' : 'misses']++;
  }
  const apart =
    bernoulli(afterCalm.hits, afterCalm.misses) + bernoulli(afterHit.hits, afterHit.misses);
  return (
    2 * (apart - bernoulli(afterCalm.hits + afterHit.hits, afterCalm.misses + afterHit.misses))
  );
}

/** Yellow from where a correct model has so few with probability 95%, red from 99.99%. */
export function trafficLight(
  violations: number,
  days: number,
  level: number,
): LevelTests['trafficLight'] {
  if (violations === 0) return 'green';
  const atMost = binomialCdf(violations, days, level);
  return atMost < 0.95 ? 'green' : atMost < 0.9999 ? 'yellow' : 'red';
}

/** The depth into the tail, max(0, 1 - u / level), less its mean of level / 2 if u is uniform. */
export function excessDepth(surprises: readonly number[], level: number): number {
  const special = addon();
  const depths = surprises.map((surprise) => Math.max(0, 1 - special.normalCdf(-surprise) / level));
  return mean(depths) - level / 2;
}

function shortfallP(surprises: readonly number[], level: number): number {
  const variance = level * (1 / 3 - level / 4);
  return chiSquaredTail((surprises.length * excessDepth(surprises, level) ** 2) / variance, 1);
}

/** `surprise` is the loss's place in its forecast, as a normal score. */
export function testLevel(
  level: number,
  outcomes: readonly (Outcome & { surprise: number })[],
): LevelTests {
  const violated = outcomes.map(({ loss, valueAtRisk }) => loss > valueAtRisk);
  const surprises = outcomes.map(({ surprise }) => surprise);
  const days = violated.length;
  const violations = sum(violated.map(Number));
  const coverage =
    2 *
    (bernoulli(violations, days - violations) - bernoulli(violations, days - violations, level));
  const independence = independenceStatistic(violated);
  return {
    level,
    violations,
    expectedViolations: level * days,
    unconditionalP: chiSquaredTail(coverage, 1),
    independenceP: chiSquaredTail(independence, 1),
    conditionalP: chiSquaredTail(coverage + independence, 2),
    expectedShortfallP: shortfallP(surprises, level),
    trafficLight: trafficLight(violations, days, level),
    quantileLoss: quantileLoss(level, outcomes),
    fzLoss: fzLoss(level, outcomes),
  };
}
