// Parquet keeps times in UTC or as counts. What they meant to their writer is in its metadata.
import type { KeyValue, SchemaElement } from 'hyparquet' with { 'resolution-mode': 'import' };
import { DAY } from '../../series/calendar.js';
import { describe } from '../../validate.js';
import { monthAmong } from '../cells/months.js';
import { badFile } from '../cells/refusals.js';
import { dateCell, timeCell, toCell } from '../cells/values.js';
import { parseJson } from './json.js';

type Speller = (value: unknown) => string;

const TIMESTAMP_TYPE = 10;

/** Each column's time zone, from Arrow's schema: a FlatBuffer, whose tables list where their fields are. */
function arrowZones(encoded: string): Map<string, string> {
  const bytes = Buffer.from(encoded, 'base64');
  const follow = (at: number): number => at && at + bytes.readUInt32LE(at);
  const fieldOf = (table: number, index: number): number => {
    const layout = table - bytes.readInt32LE(table);
    const offset =
      4 + 2 * index < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * index) : 0;
    return offset && table + offset;
  };
  const textAt = (at: number): string =>
    at ? bytes.toString('utf8', at + 4, at + 4 + Math.min(1000, bytes.readUInt32LE(at))) : '';
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  const list = follow(fieldOf(follow(fieldOf(message, 2)), 1));
  const zones = new Map<string, string>();
  for (let k = 1; k <= bytes.readUInt32LE(list); k++) {
    const column = follow(list + 4 * k);
    if (bytes[fieldOf(column, 2)] === TIMESTAMP_TYPE)
      zones.set(
        textAt(follow(fieldOf(column, 0))),
        textAt(follow(fieldOf(follow(fieldOf(column, 3)), 1))),
      );
  }
  return zones;
}

/** Gives the zone's offset at an instant, such as +09:00. */
function offsetsIn(zone: string): (instant: number) => string {
  const fixed = /^(?:UTC)?([+-]\d\d:\d\d)$/.exec(zone);
  if (fixed) return () => fixed[1];
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en', {
      timeZone: zone.replace(/^dateutil\/(.*zoneinfo\/)?/, ''),
      timeZoneName: 'longOffset',
    });
  } catch {
    throw badFile(
      `The time zone ${describe(zone)} is not known to this Node. Save the dates without one.`,
    );
  }
  const exact = (instant: number): string =>
    /[+-]\d\d:\d\d/.exec(format.format(instant))?.[0] ?? '+00:00';
  // The call is slow, and most days have one offset throughout.
  let known = { day: NaN, ends: ['', ''] };
  return (instant) => {
    const day = Math.floor(instant / DAY);
    if (day !== known.day) known = { day, ends: [exact(day * DAY), exact((day + 1) * DAY - 1)] };
    return known.ends[0] === known.ends[1] ? known.ends[0] : exact(instant);
  };
}

function inZone(zone: string): Speller {
  const offsetAt = offsetsIn(zone);
  return (value) => {
    const offset = offsetAt(Number(value));
    const local = Number(value) - Date.parse(`1970-01-01T00:00${offset}`);
    return new Date(local).toISOString().replace(/(\.000)?Z/, offset);
  };
}

const WEEK_ENDS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

/** pandas counts periods from 1970. A week is dated by its last day, and a longer period by its first. */
function ofPeriods(frequency: string): Speller {
  const [unit, anchor = ''] = frequency.replace(/^\d+/, '').split('-');
  const months = new Map([
    ['M', 1],
    ['Q', 3],
    ['Y', 12],
    ['A', 12],
  ]).get(unit);
  const step = new Map([
    ['D', DAY],
    ['h', 3.6e6],
    ['H', 3.6e6],
    ['min', 6e4],
    ['T', 6e4],
    ['s', 1e3],
    ['S', 1e3],
  ]).get(unit);
  return (value) => {
    const count = Number(value);
    if (step) return dateCell(count * step);
    if (months)
      return dateCell(Date.UTC(1970, months * count + (anchor ? monthAmong([anchor]) - 12 : 0)));
    if (unit === 'W')
      return dateCell((7 * count - 4 + Math.max(0, WEEK_ENDS.indexOf(anchor))) * DAY);
    if (unit === 'B') return dateCell((count + 2 * Math.floor((count + 3) / 5)) * DAY);
    throw badFile(
      `Periods of ${describe(frequency)} are not read. Save them as dates, with to_timestamp().`,
    );
  };
}

const PER_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

interface PandasColumn {
  field_name?: string;
  numpy_type?: string;
  metadata?: { timezone?: string } | null;
}

/** For each column, what turns one of its values into a cell. */
export function spellersOf(elements: SchemaElement[], metadata: KeyValue[]): Speller[] {
  const [pandas, arrow] = ['pandas', 'ARROW:schema'].map(
    (wanted) => metadata.find(({ key }) => key === wanted)?.value,
  );
  // Python writes NaN where JSON has none.
  const { columns = [] } = (pandas ? parseJson(pandas) : {}) as { columns?: PandasColumn[] };
  const byName = new Map(columns.map((column) => [column.field_name, column]));
  const zones = arrow ? arrowZones(arrow) : undefined;
  return elements.map(({ name, logical_type: type, converted_type: older }): Speller => {
    const own = byName.get(name);
    const zone = zones?.get(name) ?? own?.metadata?.timezone;
    const period = /^period\[(.*)\]$/.exec(own?.numpy_type ?? '');
    if (period) return ofPeriods(period[1]);
    const unit =
      type?.type === 'TIME' ? type.unit : /^TIME_(MILLIS|MICROS)$/.exec(older ?? '')?.[1];
    if (unit)
      return (value) =>
        timeCell(Number(value) / PER_MILLISECOND[unit as keyof typeof PER_MILLISECOND]);
    const spell = zone ? inZone(zone) : (value: unknown) => dateCell(Number(value));
    return (value) => (value instanceof Date ? spell(value) : toCell(value));
  });
}
