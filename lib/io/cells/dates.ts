// Dates as people write them. The order of day and month is settled for a whole column.
import type { Numbers } from '../../math/statistics.js';
import { DAY } from '../../series/calendar.js';
import { monthAmong } from './months.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** A date taken apart, before its order is known. */
export interface Stamp {
  fields: [number, number, number];
  /** The orders that its spelling allows. */
  orders: readonly DateOrder[];
  /** Milliseconds into the day as written, and from there to UTC. */
  time: number;
  offset: number;
}

const YMD: DateOrder[] = ['ymd'];
const DMY: DateOrder[] = ['dmy'];
const YEAR_LAST: DateOrder[] = ['dmy', 'mdy'];
const MONTH_BETWEEN: DateOrder[] = ['dmy', 'ymd'];
export const MONTH_AND_YEAR = /^(\p{L}+)\.?[-'/ ]+\d\d$/u;
const TIME =
  /(?:^|T|[\s,_]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*(?:[A-Z]+\/[A-Z_]+|[A-Z]{1,4})?\s*(?:([+-])(\d\d):?(\d\d)?)?(?:\s*\(.*\))?/i;

/** Other spellings of a time, after a date: 16.00.00, 160000, 10-AM, and Korean's leading AM or PM. */
function withColons(cell: string): string {
  return cell
    .replace(/(?<=\d) (\d\d?)\.(\d\d)\.(\d\d)$/, ' $1:$2:$3')
    .replace(
      /(?<=\d) (\d\d)(\d\d)(\d\d)(\d{3})?$/,
      (_, h, m, s, ms = '0') => ` ${h}:${m}:${s}.${ms}`,
    )
    .replace(/(?<=\d{4}[-/.]\d\d[-/.]\d\d|\d{8}) ([0-2]?\d)([0-5]\d)$/, ' $1:$2')
    .replace(/ (\d\d?)-([ap]m)$/i, ' $1:00 $2')
    .replace(/ 오(전|후) ([\d:]+)$/, (_, half, time) => ` ${time} ${half === '전' ? 'am' : 'pm'}`);
}

/** For a date of digits alone, by the lengths of its first and last parts. */
export const ordersOf = (first: number | undefined, last: number): readonly DateOrder[] =>
  first === 4 ? YMD : last === 4 ? YEAR_LAST : DATE_ORDERS;

const timeOf = (hours: number, minutes: number, seconds: number): number =>
  Math.round(((hours * 60 + minutes) * 60 + seconds) * 1000);

function splitTime(cell: string): { rest: string; time: number; offset: number } {
  const match = TIME.exec(cell);
  if (!match) return { rest: cell, time: 0, offset: 0 };
  const [
    ,
    hours,
    minutes,
    seconds = '0',
    half = '',
    sign = '',
    zoneHours = '0',
    zoneMinutes = '0',
  ] = match;
  const hour = half ? (Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0) : Number(hours);
  return {
    rest: cell.replace(TIME, ' ').trim(),
    time: timeOf(hour, Number(minutes), Number(seconds.replace(',', '.'))),
    offset: (sign === '-' ? 1 : -1) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 60_000,
  };
}

export function isTimeOfDay(cell: string): boolean {
  return cell.includes(':') && splitTime(cell).rest === '';
}

type Calendar = Pick<Stamp, 'fields' | 'orders'>;

function withMonthName(month: number, digits: string[]): Calendar | undefined {
  const [first, second] = digits.map(Number);
  if (digits.length === 1 && digits[0].length === 4)
    return { fields: [first, month, 1], orders: YMD };
  if (digits.length !== 2) return undefined;
  const orders = digits[0].length === 4 ? YMD : digits[1].length === 4 ? DMY : MONTH_BETWEEN;
  return { fields: [first, month, second], orders };
}

function calendarOf(text: string): Calendar | undefined {
  const digits = text.match(/\d+/g) ?? [];
  const [first, second, third] = digits.map(Number);
  const month =
    digits.length === 1 || digits.length === 2 ? monthAmong(text.match(/\p{L}+/gu) ?? []) : 0;
  if (month > 0 && MONTH_AND_YEAR.test(text)) return { fields: [first, month, 1], orders: YMD };
  if (month > 0) return withMonthName(month, digits);
  if (/^\d{4}[-/M]\d\d?$/.test(text)) return { fields: [first, second, 1], orders: YMD };
  if (/^\d\d?[-/](19|20)\d\d$/.test(text)) return { fields: [second, first, 1], orders: YMD };
  // The same separator twice, or 1.234,56 would be a date.
  const shape =
    /^(?:\p{L}+\.?,?\s+)?\d{1,4}(?:([-/.]\s?)\d\d?\1|\s?[年년]\s?\d\d?\s?[月월]\s?)\d{1,4}[.日일Z]?$/u;
  if (!shape.test(text) || digits.some((part) => part.length === 3)) return undefined;
  return { fields: [first, second, third], orders: ordersOf(digits[0]?.length, digits[2].length) };
}

/** Row after row has the same day, and a Date is slow to give its parts. */
let lastDay = { midnight: NaN, fields: [0, 0, 0] as Stamp['fields'] };

function fromInstant(milliseconds: number): Stamp {
  const instant = Math.round(milliseconds);
  const midnight = Math.floor(instant / DAY) * DAY;
  if (midnight !== lastDay.midnight) {
    const date = new Date(midnight);
    lastDay = {
      midnight,
      fields: [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()],
    };
  }
  return { fields: lastDay.fields, orders: YMD, time: instant - midnight, offset: 0 };
}

/** A date that cannot be taken for a number. */
export function writtenDate(cell: string): Stamp | undefined {
  if (cell.length > 80 || /^-?\d*\.?\d*$/.test(cell)) return undefined;
  const { rest, time, offset } = splitTime(withColons(cell.normalize('NFKC')));
  const calendar = calendarOf(rest) ?? (rest === cell ? undefined : compactDate(rest));
  return calendar && { ...calendar, time, offset };
}

/** 20210104, 202101 or 20210104093000. */
function compactDate(cell: string): Stamp | undefined {
  const match =
    /^(1[89]\d\d|20\d\d)(0[1-9]|1[0-2])(?:([0-3]\d)(?:T?([0-2]\d)([0-5]\d)([0-5]\d)?)?)?$/.exec(
      cell,
    );
  if (!match) return undefined;
  const [, year, month, day = '1', hours = '0', minutes = '0', seconds = '0'] = match;
  const time = timeOf(Number(hours), Number(minutes), Number(seconds));
  return { fields: [Number(year), Number(month), Number(day)], orders: YMD, time, offset: 0 };
}

export type DateSpelling = (cell: string) => Stamp | undefined;

/** 1995.01 is January, and a spreadsheet writes October as 1995.1. */
function yearDotMonth(cell: string): Stamp | undefined {
  const match = /^(1[6-9]\d\d|20\d\d)\.(0[1-9]|1[0-2]?)$/.exec(cell);
  const month = Number(match?.[2].padEnd(2, '0'));
  return match
    ? { fields: [Number(match[1]), month, 1], orders: YMD, time: 0, offset: 0 }
    : undefined;
}

/** How a column of bare numbers would spell dates, judged by its middle value. */
export function numericSpelling(cells: readonly string[]): DateSpelling | undefined {
  if (cells.filter(compactDate).length > 0.9 * cells.length) return compactDate;
  if (cells.filter(yearDotMonth).length > 0.9 * cells.length) return yearDotMonth;
  const size = Math.abs(Number(cells[cells.length >> 1]));
  const scaled =
    (toMilliseconds: (value: number) => number): DateSpelling =>
    (cell) => {
      const instant = /^-?\d+(\.\d+)?(e\+?\d+)?$/i.test(cell) ? toMilliseconds(Number(cell)) : NaN;
      return Math.abs(instant) < 1e13 ? fromInstant(instant) : undefined;
    };
  // A spreadsheet counts days from 1899-12-30. These run from 1954 to 2091.
  if (size > 20_000 && size < 70_000)
    return scaled((days) => Math.round((days - 25_569) * 86_400) * 1000);
  // Seconds to nanoseconds since 1970. Exchanges have changed the unit part-way through their files.
  const unitOf = (value: number): number | undefined =>
    [1e3, 1, 1e-3, 1e-6].find((factor) => value * factor > 1e11 && value * factor < 4e12);
  const usual = unitOf(size);
  if (usual === undefined) return undefined;
  // Near 1970 a value is too small to show its own unit, and none changed before 2001.
  return scaled((value) => {
    const own = unitOf(value) ?? usual;
    return value * (value * own > 1e12 && size * usual > 1e12 ? own : usual);
  });
}

/** Days that go against the run of the rest. */
export function countOutOfOrder(instants: Numbers): { falling: boolean; count: number } {
  let rises = 0;
  let falls = 0;
  for (let i = 1; i < instants.length; i++) {
    if (instants[i] > instants[i - 1]) rises++;
    else if (instants[i] < instants[i - 1]) falls++;
  }
  return { falling: falls > rises, count: Math.min(rises, falls) };
}
