// JSON as rows. The table may be a list of numbers, rows or records; records under their dates; or
// columns of equal length; and it may lie at any depth.
import { messageOf } from '../../errors.js';
import { isRecord } from '../../validate.js';
import type { Rows } from '../cells/cells.js';
import { badFile } from '../cells/refusals.js';
import { toCell } from '../cells/values.js';
import { Allowance, requireWidth } from './allowance.js';

/** Python writes these bare. Strings are matched too, even unclosed, so that none is looked into. */
const STRING_OR_NAN = /"[^"\\]*(?:\\[^][^"\\]*)*"?|NaN|-?Infinity/g;

export function parseJson(given: string): unknown {
  const text = /NaN|Infinity/.test(given)
    ? given.replace(STRING_OR_NAN, (found) =>
        found.startsWith('"') ? found : found === 'NaN' ? 'null' : `"${found}"`,
      )
    : given;
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return text
        .split('\n')
        .filter((line) => line.trim() !== '')
        .map((line): unknown => JSON.parse(line));
    } catch {
      throw badFile(
        `The file starts as JSON but is not valid (${messageOf(error)}). Check that it is whole.`,
      );
    }
  }
}

/** A table under the key that held it. One without a header has `header` empty. */
interface Found {
  name: string;
  header: string[];
  rows: unknown[][];
}

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value === null;
/** No response nests its table deeper, and the search must end. */
const DEEPEST = 8;

function ofRecords(name: string, records: unknown[], allowance: Allowance): Found {
  const keys = new Set<string>();
  for (const item of records)
    if (isRecord(item)) for (const key of Object.keys(item)) keys.add(key);
  requireWidth(keys.size);
  allowance.hold(keys.size * records.length);
  return {
    name,
    header: [...keys],
    rows: records.map((item) => Array.from(keys, (key) => (isRecord(item) ? item[key] : item))),
  };
}

function search(name: string, value: unknown, depth: number, allowance: Allowance): Found[] {
  if (isPlain(value) || depth > DEEPEST) return [];
  if (Array.isArray(value)) {
    const items = value as unknown[];
    if (items.length < 2) return search(name, items[0], depth + 1, allowance);
    if (items.some(isRecord)) return [ofRecords(name, items, allowance)];
    return [
      {
        name,
        header: items.every(isPlain) && name ? [name] : [],
        rows: items.map((item) => [item].flat()),
      },
    ];
  }
  const entries = Object.entries(value as Record<string, unknown>);
  if (entries.length > 1 && entries.every(([key]) => /^\d{4}[-\d]/.test(key))) {
    const { header, rows } = ofRecords(
      name,
      entries.map(([, item]) => (isRecord(item) ? item : { [name || 'value']: item })),
      allowance,
    );
    return [
      { name, header: ['date', ...header], rows: rows.map((row, k) => [entries[k][0], ...row]) },
    ];
  }
  const { columns, index, data } = value as Record<string, unknown>;
  if (Array.isArray(columns) && Array.isArray(data)) {
    const labels = Array.isArray(index) ? (index as unknown[]) : undefined;
    const rows = data.map((row: unknown, k) => [...(labels ? [labels[k]] : []), row].flat());
    return [{ name, header: [...(labels ? [''] : []), ...columns.map(toCell)], rows }];
  }
  return entries.flatMap(([key, inner]) => search(key, inner, depth + 1, allowance));
}

/** Columns of one length stand side by side; so do tables with the same dates. */
function joined(tables: Found[]): Found | undefined {
  const [first] = tables;
  const single = tables.every(({ header }) => header.length === 1);
  const dated = tables.every(({ rows }) =>
    rows.every((row, k) => row.length === 2 && row[0] === first.rows[k]?.[0]),
  );
  if (!single && !dated) return undefined;
  const lead = (row: unknown[]): unknown[] => (single ? [] : [row[0]]);
  return {
    name: '',
    header: [
      ...(single ? [] : ['date']),
      ...tables.map(({ name }) => (name === 'prices' ? 'price' : name)),
    ],
    rows: first.rows.map((row, k) => [...lead(row), ...tables.map(({ rows }) => rows[k].at(-1))]),
  };
}

export function jsonRows(text: string, allowance: Allowance, hasNames: boolean): Rows {
  const parsed = parseJson(text);
  // An amount under each name, or a list of just one record.
  if (hasNames && isRecord(parsed) && Object.values(parsed).every(isPlain))
    return [['asset', 'position'], ...Object.entries(parsed).map((entry) => entry.map(toCell))];
  const isOneRecord =
    hasNames &&
    Array.isArray(parsed) &&
    parsed.length === 1 &&
    isRecord(parsed[0]) &&
    Object.values(parsed[0]).every(isPlain);
  const all = isOneRecord ? [ofRecords('', parsed, allowance)] : search('', parsed, 0, allowance);
  const longest = all.reduce((most, { rows }) => Math.max(most, rows.length), 0);
  // A far shorter list is metadata.
  const tables = all.filter(({ rows }) => rows.length > longest / 4);
  const alike = tables.length > 1 && tables.every(({ rows }) => rows.length === longest);
  const table = alike ? joined(tables) : tables.length === 1 ? tables[0] : undefined;
  if (!table) {
    const found =
      tables.length > 0
        ? `several (${tables
            .slice(0, 10)
            .map(({ name }) => name)
            .join(', ')})`
        : 'none';
    throw badFile(
      `The JSON should hold one list of numbers, rows or records, and holds ${found}. Save just the one that you want.`,
    );
  }
  return [
    ...(table.header.length > 0 ? [table.header.map(toCell)] : []),
    ...table.rows.map((row) => row.map(toCell)),
  ];
}
