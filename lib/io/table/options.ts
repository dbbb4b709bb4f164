import { VolgridError } from '../../errors.js';
import { nestRegressors, regressorEntries, type Regressors } from '../../series/regressors.js';
import { checkChoice, checkFlag, checkKeys, invalid, isRecord, optional } from '../../validate.js';
import { DATE_ORDERS, type DateOrder } from '../cells/dates.js';
import type { DecimalMark } from '../cells/numbers.js';
import { checkEncoding } from '../formats/decode.js';

/** 'differences' are prices too, whose changes are taken without a logarithm. */
const INPUT_KINDS = ['prices', 'returns', 'differences'] as const;
export type InputKind = (typeof INPUT_KINDS)[number];

/** 'lagged' takes the value of the row before the return's; 'same-day' that of its own row. ':log' takes its logarithm. */
const TIMINGS = ['lagged', 'same-day', 'lagged:log', 'same-day:log'] as const;
export type Timing = (typeof TIMINGS)[number];

/** Each is worked out from the file if it is left out. */
export interface ReadOptions {
  /** A name, or a number from 1. */
  column?: string | number;
  input?: InputKind;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** For a file of several series, one under another: the rows to keep, such as { ticker: 'KO' }. */
  where?: Record<string, string | number>;
  /** Of a workbook: a name, or a number from 1. */
  sheet?: string | number;
  /** Such as 'shift_jis', 'euc-kr', 'gbk' or 'windows-1251'. */
  encoding?: string;
  /** Columns to return as regressors, each with the day whose value goes with a return. */
  regressors?: Regressors<Timing>;
  /** False leaves the highs and lows out. */
  ranges?: boolean;
  /** The columns of the highs and of the lows: both or neither. Each is a name, or a number from 1. */
  high?: string | number;
  low?: string | number;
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

export function checkNameOrNumber(name: string, value: unknown): string | number {
  if (typeof value === 'string' || (Number.isInteger(value) && Number(value) >= 1))
    return value as string | number;
  throw invalid(name, 'a name, or a number from 1', value);
}

function checkWhere(value: unknown): Record<string, string | number> {
  const isValue = (each: unknown): boolean => typeof each === 'string' || Number.isFinite(each);
  if (isRecord(value) && Object.values(value).every(isValue))
    return value as Record<string, string | number>;
  throw invalid('where', "a value for each column's name, such as { ticker: 'KO' },", value);
}

export const READ_OPTIONS = [
  'column',
  'input',
  'decimal',
  'dateOrder',
  'regressors',
  'where',
  'sheet',
  'encoding',
  'ranges',
  'high',
  'low',
] as const;

export function checkOptions(options: unknown): ReadOptions {
  const given = checkKeys('the options of readSeries', options, READ_OPTIONS);
  if ((given.high === undefined) !== (given.low === undefined))
    throw new VolgridError(
      'INVALID_OPTION',
      'A range needs both high and low (--high, --low). Give the other too.',
    );
  return {
    column: optional(given.column, (value) => checkNameOrNumber('column', value)),
    input: optional(given.input, (kind) => checkChoice('input', kind, INPUT_KINDS)),
    decimal: optional(given.decimal, (mark) => checkChoice('decimal', mark, ['.', ','])),
    dateOrder: optional(given.dateOrder, (order) => checkChoice('dateOrder', order, DATE_ORDERS)),
    regressors: optional(given.regressors, checkTimings),
    where: optional(given.where, checkWhere),
    sheet: optional(given.sheet, (value) => checkNameOrNumber('sheet', value)),
    encoding: optional(given.encoding, checkEncoding),
    ranges: optional(given.ranges, (value) => checkFlag('ranges', value)),
    high: optional(given.high, (value) => checkNameOrNumber('high', value)),
    low: optional(given.low, (value) => checkNameOrNumber('low', value)),
  };
}
