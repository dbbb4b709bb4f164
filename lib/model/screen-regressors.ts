// Refuses regressors whose coefficients the data could not tell apart.
import { dot } from '../math/linear.js';
import { centred, correlation, moments } from '../math/statistics.js';
import { badSeries, sliceSeries, type Series } from '../series/data.js';
import { columnOf, equationOf, EQUATIONS, type Equation } from '../series/regressors.js';
import { warning, type Warning } from '../warnings.js';
import type { Model } from './compose.js';

/** The share of a column's length that the others must leave unexplained. */
const LEAST_OWN = 1e-3;
/** A column's mean may be this many of its SDs from zero. Any further, and mu would have to leave its range to make up for it. */
const FARTHEST_MEAN = 50;

interface Direction {
  name: string;
  /** It has length one, and is at right angles to those before it. */
  values: Float64Array;
}

function divided(column: Float64Array, divisor: number): Float64Array {
  for (let day = 0; day < column.length; day++) column[day] /= divisor;
  return column;
}

/** Gram and Schmidt's step. `overlaps` names the earlier directions that it leans on. */
function residualOn(basis: Direction[], column: Float64Array) {
  const length = Math.sqrt(dot(column, column));
  const rest = divided(column.slice(), length);
  const overlaps: string[] = [];
  for (const { name, values } of basis) {
    const share = dot(rest, values);
    for (let day = 0; day < rest.length; day++) rest[day] -= share * values[day];
    if (Math.abs(share) > 100 * LEAST_OWN) overlaps.push(name);
  }
  const own = Math.sqrt(dot(rest, rest));
  return { own, overlaps, values: divided(rest, own) };
}

function screenEquation(model: Model, series: Series, equation: Equation): void {
  const { returns, regressors, y0 } = series;
  if (!model.regressors.some((name) => equationOf(name) === equation)) return;
  const hasConstant = equation === 'variance' || model.names.includes('beta0');
  const isWhole = !returns.includes(NaN);
  const onObserved = (column: Float64Array): Float64Array =>
    isWhole ? column : column.filter((_, day) => !Number.isNaN(returns[day]));
  const prepared = (column: Float64Array): Float64Array => (hasConstant ? centred(column) : column);
  const basis: Direction[] = [];
  if (equation === 'mean' && model.names.includes('beta1')) {
    const lags = returns.map((_, day) => (day > 0 ? returns[day - 1] || 0 : y0));
    basis.push({ name: "yesterday's return", ...residualOn([], prepared(onObserved(lags))) });
  }
  for (const { name, regressor } of model.parameters) {
    if (regressor !== equation) continue;
    const column = onObserved(regressors[name]);
    const { mean, variance } = moments(column);
    const isUsers = model.regressors.includes(name);
    if (isUsers && column.every((value) => value === column[0])) {
      throw badSeries(
        `The regressor ${name} is ${column[0]} on every day that is fitted, so its effect cannot be estimated. Leave it out${hasConstant ? '' : ', and use an svc model for a constant mean'}.`,
      );
    }
    if (
      isUsers &&
      equation === 'variance' &&
      Math.abs(mean) > FARTHEST_MEAN * Math.sqrt(variance)
    ) {
      throw badSeries(
        `The regressor ${name} is nearly constant, at about ${mean.toPrecision(4)}. Subtract that from it.`,
      );
    }
    const { own, overlaps, values } = residualOn(basis, prepared(column));
    if (isUsers && !(own > LEAST_OWN)) {
      throw badSeries(
        `The regressor ${name} is collinear with ${overlaps.join(', ')}${hasConstant ? ' and the constant' : ''}, so their effects cannot be told apart. Leave one of them out.`,
      );
    }
    basis.push({ name, values });
  }
  if (equation === 'variance') return;
  const { own, overlaps } = residualOn(basis, prepared(onObserved(returns)));
  if (own > LEAST_OWN) return;
  throw badSeries(
    `The returns are fitted exactly by ${overlaps.join(', ')}, which leaves no volatility. A regressor must be known before its return: lag it, or leave it out.`,
  );
}

export function screenRegressors(model: Model, series: Series): void {
  for (const equation of EQUATIONS) screenEquation(model, series, equation);
}

/** Nothing that is known in advance foretells a return, or the surprise in its size, this well. */
const TELLTALE_CORRELATION = 0.3;
/** A short series' correlation must also pass this many standard errors. */
const BEYOND_CHANCE = 4;
/** The latest this many put that correlation nine standard errors from zero. */
const DAYS_LOOKED_AT = 1000;
/** A calendar or a time-of-day pattern has fewer distinct values than this share of the days. */
const FEW_VALUES = 0.2;

/** A smooth cycle is foretold by its own past to less than this share. */
const LEAST_NEWS = 0.02;

/** What each value, from the third on, adds to the two before it. */
function newsIn(column: Float64Array): ReturnType<typeof residualOn> {
  const [now, ...past] = [0, 1, 2].map((lag) =>
    centred(column.subarray(2 - lag, column.length - lag)),
  );
  const basis: Direction[] = [];
  for (const earlier of past) {
    const { own, values } = residualOn(basis, earlier);
    if (own > LEAST_OWN) basis.push({ name: '', values });
  }
  return residualOn(basis, now);
}

/** Finds regressors that hold news of their own day, such as that day's index return or closing VIX. */
export function lookAheadWarnings(model: Model, series: Series): Warning[] {
  if (model.regressors.length === 0) return [];
  const { length } = series.returns;
  const { returns, regressors } = sliceSeries(series, Math.max(0, length - DAYS_LOOKED_AT), length);
  // Roots, so that one crash cannot decide.
  const tamed = (column: Float64Array): Float64Array =>
    column.map((value) => Math.sign(value) * Math.sqrt(Math.abs(value)) || 0);
  const moves = tamed(returns.subarray(2));
  const limit = Math.max(TELLTALE_CORRELATION, BEYOND_CHANCE / Math.sqrt(returns.length));
  return model.regressors.flatMap((name): Warning[] => {
    const column = regressors[name];
    if (new Set(column).size < FEW_VALUES * column.length) return [];
    const { own, values } = newsIn(column);
    if (!(own > LEAST_NEWS)) return [];
    const news = tamed(values);
    const closeness = Math.max(
      Math.abs(correlation(news, moves)),
      correlation(news, moves.map(Math.abs)),
    );
    if (!(closeness > limit)) return [];
    const message = `The regressor ${name} moves with the return of its own day (correlation ${closeness.toFixed(2)}), so it is probably not known before that return. That flatters the fit and any backtest. Use the day before's value (${columnOf(name)}:lagged).`;
    return [warning('LOOKS_AHEAD', message)];
  });
}
