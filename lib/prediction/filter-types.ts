// What the live filter takes and gives.
import type { ModelName } from '../model/compose.js';
import type { Parameters } from '../model/parameters.js';
import type { QuotedRisk, RiskOptions } from '../risk/money.js';
import type { SeriesOptions } from '../series/data.js';
import type { Regressors } from '../series/regressors.js';
import type { Warning } from '../warnings.js';
import type { FilterState } from './filter-state.js';

export interface FilterUpdate {
  /** The log density of this return, under the forecast made before it. NaN for a missing return. */
  logDensity: number;
  /** Standard normal if the model is right; negative for a fall. NaN for a missing return. */
  pseudoResidual: number;
  /** The mean of the log variance, now that this return is known. */
  logVariance: number;
  /** The mean volatility, in the units of the returns. */
  volatility: number;
  warnings: Warning[];
}

/** For a model with regressors: the value of each on the day in question. */
export interface DayOptions {
  regressors?: Regressors<number | boolean>;
}

export interface FilterUpdateOptions extends DayOptions {
  /** 100 log(high / low) on the return's day, or NaN. Only a -range model uses it. */
  range?: number | null;
}

export interface Filter<Name extends ModelName = ModelName> {
  readonly model: Name;
  readonly parameters: Readonly<Parameters<Name>>;
  /** Takes the next return, or NaN for a missing one. A refused value changes nothing. */
  update(y: number, options?: FilterUpdateOptions): FilterUpdate;
  /** The loss that the next return exceeds with probability `level`. A loss is positive. */
  valueAtRisk(level: number, options?: DayOptions & Pick<RiskOptions, 'side'>): number;
  /** The mean loss beyond that. It throws MOMENT_UNDEFINED where the errors have no mean. */
  expectedShortfall(level: number, options?: DayOptions & Pick<RiskOptions, 'side'>): number;
  /** Both of those, and the same as a percentage of a position and in money. */
  risk(level: number, options?: DayOptions & RiskOptions): QuotedRisk;
  /** The expected volatility on the next day. */
  nextVolatility(options?: DayOptions): number;
  save(): FilterState;
}

export interface FilterOptions<Name extends ModelName = ModelName> extends Pick<
  SeriesOptions,
  'y0' | 'averages' | 'units' | 'compounding'
> {
  model?: Name;
  parameters: Parameters;
}
