// Refuses regressors whose coefficients the data could not tell apart.
import { dot } from '../math/linear.js';
import { centred, moments } from '../math/statistics.js';
import { badSeries, type Series } from '../series/data.js';
import { equationOf, EQUATIONS, type Equation } from '../series/regressors.js';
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

/** Gram and Schmidt's step. `overlaps` names the earlier directions that it leans on. */
function residualOn(basis: Direction[], column: Float64Array) {
  const length = Math.sqrt(dot(column, column));
  const rest = column.map((value) => value / length);
  const overlaps: string[] = [];
  for (const { name, values } of basis) {
    const share = dot(rest, values);
    for (let day = 0; day < rest.length; day++) rest[day] -= share * values[day];
    if (Math.abs(share) > 100 * LEAST_OWN) overlaps.push(name);
  }
  const own = Math.sqrt(dot(rest, rest));
  return { own, overlaps, values: rest.map((value) => value / own) };
}

function screenEquation(model: Model, series: Series, equation: Equation): void {
  const { returns, regressors, y0 } = series;
  if (!model.regressors.some((name) => equationOf(name) === equation)) return;
  const hasConstant = equation === 'variance' || model.names.includes('beta0');
  const onObserved = (column: Float64Array): Float64Array =>
    column.filter((_, day) => !Number.isNaN(returns[day]));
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
