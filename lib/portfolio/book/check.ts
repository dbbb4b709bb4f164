// One check of a book against its own past, for whatever the model still misses. Today's book is
// given each past day's standardised shocks, which should have the model's size and no pattern.
import { dot } from '../../math/linear.js';
import { centred, clamp, moments, sum } from '../../math/statistics.js';
import { plural } from '../../plural.js';
import { warning, type Warning } from '../../warnings.js';
import { pairedScores } from '../fit/margin.js';
import type { Market } from '../fit/market.js';
import { covarianceOf, type Exposures } from './exposures.js';
import { reusing } from './reused.js';

const DAYS = { size: 250, pattern: 1000, fewest: 100 };
/** A risk that is off by a smaller factor is not worth a doubt. */
const NOTABLE = 1.13;
/** In standard errors. */
const BEYOND_CHANCE = { size: 2.75, pattern: 3 };
/** One wild day must not decide. */
const LARGEST_SCORE = 4;
/** A day counts if the shocks that it lacks are under this share of the book's. */
const MOST_MISSING = 0.02;
/** The past must hold this many horizons. */
const FEWEST_HORIZONS = 16;

const reusedScores = reusing<Float64Array>();

/** The factor on the risk that the sizes of the moves ask for, or 1. */
function sizeFactor(moves: Float64Array, today: number, longRun: number): number {
  const { mean, variance } = moments(moves.map((move) => move * move));
  const bar = Math.max(
    2 * Math.log(NOTABLE),
    (BEYOND_CHANCE.size * Math.sqrt(variance / moves.length)) / mean,
  );
  // Correlations change from day to day, so a variance between today's and the long run's is the model's own.
  const gap = Math.log(mean / clamp(mean, Math.min(today, longRun), Math.max(today, longRun)));
  return Math.abs(gap) > bar ? Math.sqrt(mean / today) : 1;
}

/** Likewise for how they add up: the root of Lo and MacKinlay's variance ratio. */
function patternFactor(moves: Float64Array, horizon: number): number {
  const days = Math.min(horizon, Math.floor(moves.length / FEWEST_HORIZONS));
  const squares = moves.map((move) => move * move);
  let [ratio, variance] = [1, 0];
  for (let lag = 1; lag < days; lag++) {
    const weight = (2 * (1 - lag / days)) / sum(squares);
    ratio += weight * dot(moves.subarray(lag), moves);
    variance += weight ** 2 * dot(squares.subarray(lag), squares);
  }
  const bar = Math.max(2 * Math.log(NOTABLE), BEYOND_CHANCE.pattern * Math.sqrt(variance));
  return Math.abs(Math.log(ratio)) > bar ? Math.sqrt(ratio) : 1;
}

export async function misfitWarning(
  market: Market,
  exposures: Exposures,
  correlations: Float64Array,
  origin: number,
  horizon: number,
): Promise<Warning[]> {
  if (exposures.length === 0) return [];
  const from = Math.max(0, origin - DAYS.pattern);
  const { fit, margins } = market;
  const places = exposures.map(([place]) => place);
  const scores = await reusedScores(market, [places, origin], () =>
    pairedScores(
      places.map((place) => margins[place]),
      from,
      origin,
    ),
  );
  const gross = sum(exposures.map(([, size]) => Math.abs(size)));
  const known: number[] = [];
  for (let start = 0; start < scores.length; start += exposures.length) {
    let [move, missing] = [0, 0];
    for (let k = 0; k < exposures.length; k++) {
      if (Number.isNaN(scores[start + k])) missing += Math.abs(exposures[k][1]);
      else move += exposures[k][1] * clamp(scores[start + k], -LARGEST_SCORE, LARGEST_SCORE);
    }
    if (missing < MOST_MISSING * gross) known.push(move);
  }
  if (known.length < DAYS.fewest) return [];
  const moves = Float64Array.from(known);
  const [today, longRun] = [correlations, fit.copula.longRun].map((own) =>
    covarianceOf(exposures, exposures, own),
  );
  const [size, pattern] = [
    sizeFactor(moves.subarray(-DAYS.size), today, longRun),
    patternFactor(centred(moves), horizon),
  ];
  const causes = [
    ...(size === 1
      ? []
      : [
          `Over the last year this book has moved ${size > 1 ? 'more' : 'less'} than the model says, as when a correlation has changed.`,
        ]),
    ...(pattern === 1
      ? []
      : [
          `This book's moves tend to ${pattern > 1 ? 'carry on' : 'reverse'} on later days, which the model leaves out.`,
        ]),
  ];
  if (causes.length === 0) return [];
  const message = `${causes.join(' ')} By its own past, its risk over ${plural(horizon, 'step')} is about ${(size * pattern).toFixed(2)} times the forecast. Allow for that, and run a backtest.`;
  return [warning(size === 1 ? 'LAGGED_MOVES' : 'BOOK_MISFIT', message)];
}
