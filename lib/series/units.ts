// Returns that arrive in other units than a model was fitted in, such as decimals for percent.
import { describe } from '../validate.js';
import { warning, type Warning } from '../warnings.js';
import { checkMeasure } from './check.js';
import { badSeries, type Series } from './data.js';

/** These are multiples of the model's usual size. A decimal return is a hundredth of a percent one. */
const TOO_SMALL = 1 / 30;
const TOO_LARGE = 12;
/** Even in a spell at a third of the usual volatility, this many in a row come once in 200,000 days. */
export const ODD_RUN = 5;

/** Counts the returns in a row that are far too small (below zero) or far too large. */
export function nextOddRun(run: number, y: number, usualSize: number): number {
  if (!y) return run;
  if (Math.abs(y) < TOO_SMALL * usualSize) return Math.min(run, 0) - 1;
  return Math.abs(y) > TOO_LARGE * usualSize ? Math.max(run, 0) + 1 : 0;
}

export function unitsWarning(subject: string, tooSmall: boolean): Warning {
  const [size, harm, likely] = tooSmall
    ? ['smaller', 'high', 'decimals, where the model has percent']
    : ['larger', 'low', 'in percent, where the model has decimals'];
  return warning(
    'UNITS_MISMATCH',
    `${subject} are far ${size} than the model expects, so its Value at Risk is much too ${harm} for them. They may be ${likely}: convert them, or fit in their own units.`,
  );
}

/** The longest odd run that ends on day `from` or later, with its sign. */
export function longestOddRun(returns: Float64Array, from: number, usualSize: number): number {
  let run = 0;
  let longest = 0;
  for (let day = Math.max(0, from - ODD_RUN); day < returns.length; day++) {
    run = nextOddRun(run, returns[day], usualSize);
    if (day >= from && Math.abs(run) > Math.abs(longest)) longest = run;
  }
  return longest;
}

/** What is left out of `given` is taken to be as it was fitted. */
export function requireSameMeasure(
  fitted: Pick<Series, 'units' | 'compounding'>,
  given: { units?: unknown; compounding?: unknown },
): void {
  const { units, compounding } = checkMeasure({
    units: given.units,
    compounding: given.compounding ?? fitted.compounding,
  });
  if (fitted.units !== null && units !== null && fitted.units !== units)
    throw badSeries(
      `The fit is of returns in ${describe(fitted.units)}, and these are in ${describe(units)}. Convert them, or fit again.`,
    );
  if (compounding !== fitted.compounding)
    throw badSeries(
      `The fit is of ${fitted.compounding} returns, and these are ${compounding} returns. Convert them, or fit again.`,
    );
}
