// JSON as rows: an array of numbers, arrays or objects; an object of columns; or JSON Lines.
import { messageOf } from '../../errors.js';
import { isRecord } from '../../validate.js';
import { badFile } from './refusals.js';

function toCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  // An exponent keeps a JSON number such as 1.234 from ever being read as thousands.
  if (typeof value === 'number')
    return Number.isInteger(value)
      ? String(value)
      : value.toExponential().replace(/^(-?\d\.\d{3})e/, '$10e');
  return typeof value === 'string' ? value.trim() : JSON.stringify(value);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return text
        .trim()
        .split(/\s*\n\s*/)
        .map((line): unknown => JSON.parse(line));
    } catch {
      throw badFile(
        `The file starts as JSON but is not valid (${messageOf(error)}). Check that it is whole.`,
      );
    }
  }
}

function rowsOf(value: unknown): unknown[][] {
  if (Array.isArray(value)) {
    const items = value as unknown[];
    if (!items.some(isRecord))
      return items.map((item) => (Array.isArray(item) ? (item as unknown[]) : [item ?? 'null']));
    const keys = new Set<string>();
    for (const item of items)
      if (isRecord(item)) for (const key of Object.keys(item)) keys.add(key);
    return [
      [...keys],
      ...items.map((item) => Array.from(keys, (key) => (isRecord(item) ? item[key] : item))),
    ];
  }
  const lists = Object.entries(isRecord(value) ? value : {}).filter(
    (entry): entry is [string, unknown[]] => Array.isArray(entry[1]),
  );
  const tables = lists.filter(([, list]) => typeof list[0] === 'object' && list[0] !== null);
  if (tables.length === 1 && lists.length === 1) return rowsOf(tables[0][1]);
  if (
    tables.length === 0 &&
    lists.length > 0 &&
    lists.every(([, list]) => list.length === lists[0][1].length)
  ) {
    return [
      lists.map(([name]) => name),
      ...lists[0][1].map((_, row) => lists.map(([, list]) => list[row] ?? 'null')),
    ];
  }
  const found = lists.length > 0 ? `several (${lists.map(([name]) => name).join(', ')})` : 'none';
  throw badFile(
    `The JSON should hold one array of numbers, rows or records, and holds ${found}. Save just the one that you want.`,
  );
}

export function jsonRows(text: string): string[][] {
  return rowsOf(parseJson(text)).map((row) => row.map(toCell));
}
