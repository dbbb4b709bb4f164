import { nestRegressors, regressorEntries, type Regressors } from '../../model/regressors.js';
import { checkChoice, checkKeys, invalid, optional } from '../../validate.js';
import { DATE_ORDERS, type DateOrder } from './dates.js';
import { KINDS, type Kind } from './kind.js';
import type { Decimal } from './numbers.js';

/** 'lagged' takes the value of the row before the return's; 'same-day' that of its own row. */
export const TIMINGS = ['lagged', 'same-day'] as const;
export type Timing = (typeof TIMINGS)[number];

/** Each is worked out from the file if it is left out. */
export interface ReadOptions {
  /** A name, or a number from 1. */
  column?: string | number;
  input?: Kind;
  decimal?: Decimal;
  dateOrder?: DateOrder;
  /** Columns to return as regressors, each with the day whose value goes with a return. */
  regressors?: Regressors<Timing>;
}

function checkTimings(value: unknown): Regressors<Timing> {
  return nestRegressors(
    Object.fromEntries(
      regressorEntries(value).map(([name, timing]) => [
        name,
        checkChoice(`regressors.${name}`, timing, TIMINGS),
      ]),
    ),
  );
}

export function checkOptions(options: unknown): ReadOptions {
  const given = checkKeys('the options of readSeries', options, [
    'column',
    'input',
    'decimal',
    'dateOrder',
    'regressors',
  ]);
  const { column } = given;
  if (
    column !== undefined &&
    typeof column !== 'string' &&
    !(Number.isInteger(column) && Number(column) >= 1)
  ) {
    throw invalid('column', 'a name, or a number from 1', column);
  }
  return {
    column: column as ReadOptions['column'],
    input: optional(given.input, (kind) => checkChoice('input', kind, KINDS)),
    decimal: optional(given.decimal, (mark) => checkChoice('decimal', mark, ['.', ','])),
    dateOrder: optional(given.dateOrder, (order) => checkChoice('dateOrder', order, DATE_ORDERS)),
    regressors: optional(given.regressors, checkTimings),
  };
}
