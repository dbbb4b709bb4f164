// What reading a file gives.
import type { Compounding } from '../../series/data.js';
import type { Regressors } from '../../series/regressors.js';
import type { Warning } from '../../warnings.js';
import type { DateOrder } from '../cells/dates.js';

export interface SeriesFile {
  /** Oldest first. From prices, 100 log(price / previous price). NaN is a missing return. */
  returns: number[];
  /** ISO strings, one for each return. Null if the file has no dates. */
  dates: string[] | null;
  /** 'points' for differences. Null if they are not known: the returns are as the file had them. */
  units: 'percent' | 'points' | null;
  /** The first says what was understood; the rest repeat the warnings. */
  notes: string[];
  warnings: Warning[];
  /** 100 log(high / low) on each return's day, NaN where unknown. Null if the file has none. */
  ranges: number[] | null;
  /** 'simple' for returns that the file writes with a % sign. */
  compounding: Compounding;
  /** The date of the price from which the first return is measured, if the file has prices. */
  startDate: string | null;
  /** The order of day and month, if the dates could be read in more than one. */
  dateOrder?: DateOrder;
  /** If any were asked for: a value for each return, and the lagged ones' for the day after. */
  regressors?: Regressors<number[]>;
  nextRegressors?: Regressors<number[]>;
}
