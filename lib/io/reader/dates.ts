// Dates as people write them. The order of day and month is settled for a whole column.
import { DAY } from '../../model/calendar.js';
import { monthAmong } from './months.js';
import { ambiguous } from './refusals.js';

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

/** A two-digit year further ahead than this is of the last century. */
const LATEST_SHORT_YEAR = (new Date().getUTCFullYear() % 100) + 5;
const YMD: DateOrder[] = ['ymd'];
const DMY: DateOrder[] = ['dmy'];
const YEAR_LAST: DateOrder[] = ['dmy', 'mdy'];
const MONTH_BETWEEN: DateOrder[] = ['dmy', 'ymd'];
export const MONTH_AND_YEAR = /^(\p{L}+)\.?[-'/ ]+\d\d$/u;
const ISO = /^(\d{4})-(\d\d)-(\d\d)$/;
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
    .replace(/ (\d\d?)-([ap]m)$/i, ' $1:00 $2')
    .replace(/ 오(전|후) ([\d:]+)$/, (_, half, time) => ` ${time} ${half === '전' ? 'am' : 'pm'}`);
}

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
    time: Math.round(
      ((hour * 60 + Number(minutes)) * 60 + Number(seconds.replace(',', '.'))) * 1000,
    ),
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
  const lengths = digits.map((part) => part.length);
  return {
    fields: [first, second, third],
    orders: lengths[0] === 4 ? YMD : lengths[2] === 4 ? YEAR_LAST : DATE_ORDERS,
  };
}

function fromInstant(milliseconds: number): Stamp {
  const date = new Date(Math.round(milliseconds));
  const fields: Stamp['fields'] = [
    date.getUTCFullYear(),
    date.getUTCMonth() + 1,
    date.getUTCDate(),
  ];
  return {
    fields,
    orders: YMD,
    time: date.getTime() - Math.floor(date.getTime() / DAY) * DAY,
    offset: 0,
  };
}

/** A date that cannot be taken for a number. */
export function writtenDate(cell: string): Stamp | undefined {
  const iso = ISO.exec(cell);
  if (iso)
    return {
      fields: [Number(iso[1]), Number(iso[2]), Number(iso[3])],
      orders: YMD,
      time: 0,
      offset: 0,
    };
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
  const time = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return { fields: [Number(year), Number(month), Number(day)], orders: YMD, time, offset: 0 };
}

export type DateSpelling = (cell: string) => Stamp | undefined;

/** How a column of bare numbers would spell dates, judged by its middle value. */
export function numericSpelling(cells: readonly string[]): DateSpelling | undefined {
  if (cells.filter(compactDate).length > 0.9 * cells.length) return compactDate;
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

/** Midnight UTC on the day as written, or NaN if there is no such day. */
export function dayOf({ fields, orders }: Stamp, order: DateOrder): number {
  const used = orders.length === 1 ? orders[0] : order;
  if (!orders.includes(used)) return NaN;
  const year = fields[used.indexOf('y')];
  const month = fields[used.indexOf('m')];
  const day = fields[used.indexOf('d')];
  const fullYear = year >= 100 ? year : year + (year <= LATEST_SHORT_YEAR ? 2000 : 1900);
  const instant = Date.UTC(fullYear, month - 1, day);
  return month >= 1 && month <= 12 && day >= 1 && instant < Date.UTC(fullYear, month, 1)
    ? instant
    : NaN;
}

/** Days that go against the run of the rest. */
export function countOutOfOrder(instants: readonly number[]): { falling: boolean; count: number } {
  let rises = 0;
  let falls = 0;
  for (let i = 1; i < instants.length; i++) {
    if (instants[i] > instants[i - 1]) rises++;
    else if (instants[i] < instants[i - 1]) falls++;
  }
  return { falling: falls > rises, count: Math.min(rises, falls) };
}

/** The one order under which every date exists and, if that leaves several, they are in sequence. */
export function findOrder(stamps: readonly Stamp[], example: string): DateOrder {
  const open = stamps.filter(({ orders }) => orders.length > 1);
  if (open.length === 0) return 'ymd';
  const readings = open[0].orders.map((order) => {
    const days = stamps.map((stamp) => dayOf(stamp, order));
    return {
      order,
      days,
      impossible: days.filter(Number.isNaN).length,
      disorder: countOutOfOrder(days).count,
    };
  });
  const fewest = Math.min(...readings.map(({ impossible }) => impossible));
  const possible = readings.filter(({ impossible }) => impossible === fewest);
  // With an impossible date under every order, whoever reads it reports it.
  if (possible.length === 1 || fewest > 0) return possible[0].order;
  const inSequence = possible.filter(({ disorder }) => disorder === 0);
  const alike = inSequence.every(({ days }) =>
    days.every((day, i) => day === inSequence[0].days[i]),
  );
  if (inSequence.length > 0 && alike) return inSequence[0].order;
  // Nobody puts the month first with points.
  if (/^\d\d?\.\s?\d\d?\.\s?\d{4}/.test(example)) return 'dmy';
  const choices = possible.map(({ order }) => `"${order}"`).join(' or ');
  throw ambiguous(
    `Dates such as "${example}" can be read in more than one order.`,
    'dateOrder',
    choices,
  );
}
