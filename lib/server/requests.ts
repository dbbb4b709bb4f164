// What a request may hold. These schemas bound its work, and the library checks the rest. None lets it name a file.
import { messageOf, VolgridError } from '../errors.js';
import { mapValues } from '../math/linear.js';
import { checkChoice, checkKeys, describe, invalid, isRecord } from '../validate.js';

/** The part of JSON Schema that is used here. */
export interface Schema {
  type?: string | string[];
  description?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: false | Schema;
  required?: string[];
  items?: Schema;
  maxItems?: number;
  maximum?: number;
}

export const [TEXT, NUMBER, FLAG, OBJECT] = ['string', 'number', 'boolean', 'object'].map(
  (type): Schema => ({ type }),
);
export const listOf = (items: Schema, maxItems?: number): Schema => ({
  type: 'array',
  items,
  maxItems,
});
export const orNull = (schema: Schema): Schema => ({
  ...schema,
  type: [schema.type as string, 'null'],
});
const upTo = (maximum: number): Schema => ({ type: 'integer', maximum });
const only = (properties: Record<string, Schema>, ...required: string[]): Schema => ({
  type: 'object',
  properties,
  additionalProperties: false,
  required,
});

const MOST_DAYS = 100_000;
const DAYS = listOf(orNull(NUMBER), MOST_DAYS);
const SERIES = {
  model: TEXT,
  dates: orNull({ type: 'array', maxItems: MOST_DAYS }),
  ranges: orNull(DAYS),
  units: orNull(TEXT),
  compounding: TEXT,
  warnings: listOf(OBJECT, 1000),
};
/** The rest of what /read/series gives, so that its reply can be sent on as it is. */
export const UNUSED_OF_FILE = { notes: listOf(TEXT), startDate: orNull(TEXT), dateOrder: TEXT };
const AS_READ = { returns: DAYS, ...SERIES, ...UNUSED_OF_FILE };
const SEEDED = { seed: upTo(Number.MAX_SAFE_INTEGER) };
const FITTING = {
  ...SERIES,
  ...SEEDED,
  priors: {},
  draws: upTo(8192),
  regressors: OBJECT,
  periodsPerYear: NUMBER,
  y0: NUMBER,
};
const AHEAD = { ...SEEDED, horizon: upTo(250), levels: listOf(NUMBER), paths: upTo(1_000_000) };
const HOLDOUT = {
  ...AHEAD,
  holdout: upTo(5000),
  refitEvery: upTo(MOST_DAYS),
  paths: upTo(100_000),
};
const VALUING = { unknown: TEXT, capital: NUMBER };
const BOOK = {
  ...OBJECT,
  description:
    'Money by asset, { quantities }, { weights, capital }, or what POST /read/book gives.',
};

export const BODIES = {
  fit: only({ ...AS_READ, options: only(FITTING) }, 'returns'),
  forecast: only({
    fit: OBJECT,
    ...AS_READ,
    options: only({
      ...AHEAD,
      regressors: OBJECT,
      side: TEXT,
      position: NUMBER,
      periodsPerYear: NUMBER,
    }),
  }),
  backtest: only(
    {
      ...AS_READ,
      options: only({
        ...FITTING,
        ...HOLDOUT,
        side: TEXT,
        window: upTo(MOST_DAYS),
        parameters: OBJECT,
      }),
    },
    'returns',
  ),
  bookForecast: only({ positions: BOOK, ...AHEAD, ...VALUING, given: OBJECT }, 'positions'),
  bookBacktest: only(
    { books: { ...OBJECT, additionalProperties: BOOK }, ...HOLDOUT, ...VALUING },
    'books',
  ),
};

const isOfType = (value: unknown, type: string): boolean =>
  type === 'array'
    ? Array.isArray(value)
    : type === 'object'
      ? isRecord(value)
      : type === 'null'
        ? value === null
        : type === 'integer'
          ? Number.isInteger(value)
          : typeof value === type;

function requireWithin(schema: Schema, value: unknown, path: string): void {
  const {
    type = [],
    properties = {},
    additionalProperties: others,
    required = [],
    items,
    maxItems = Infinity,
    maximum = Infinity,
  } = schema;
  const types = [type].flat();
  if (types.length > 0 && !types.some((each) => isOfType(value, each)))
    throw invalid(path, `JSON of type ${types.join(' or ')}`, value);
  if (
    (typeof value === 'number' && value > maximum) ||
    (Array.isArray(value) && value.length > maxItems)
  )
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      `Over HTTP, ${path} can be ${maximum < Infinity ? maximum : `${maxItems} long`} at most. Ask for less, or use the library.`,
    );
  if (Array.isArray(value) && items)
    value.forEach(
      (item, k) => typeof item === items.type?.[0] || requireWithin(items, item, `${path}[${k}]`),
    );
  if (!isRecord(value)) return;
  if (others === false) checkKeys(path, value, Object.keys(properties));
  for (const key of new Set([...required, ...Object.keys(value)])) {
    const own = Object.hasOwn(properties, key) ? properties[key] : others;
    if (own) requireWithin(own, value[key], path === 'the body' ? key : `${path}.${key}`);
  }
}

export function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch (cause) {
    throw new VolgridError(
      'INVALID_OPTION',
      `The body is not JSON (${messageOf(cause)}). /openapi.json says what each route takes.`,
      { cause },
    );
  }
}

export function checkBody(schema: Schema, bytes: Uint8Array): Record<string, unknown> {
  const body = parseJson(bytes);
  requireWithin(schema, body, 'the body');
  return body as Record<string, unknown>;
}

const OF_ANY_FILE = ['decimal', 'where', 'sheet', 'encoding'];
const OF_PRICES = [...OF_ANY_FILE, 'column', 'input', 'dateOrder', 'ranges', 'high', 'low'];
const OF_PANELS = [
  ...OF_PRICES,
  'by',
  'calendar',
  'units',
  'compounding',
  'currency',
  'currencies',
  'ratesPer',
];

/** The options that each kind of upload takes in its query. */
export const QUERIES = {
  series: OF_PRICES,
  book: [...OF_ANY_FILE, 'asset', 'amount', 'amounts', 'currency', 'unknown'],
  days: OF_PANELS,
  market: [...OF_PANELS, 'seed', 'temporary'],
};

function pairsIn(name: string, text: string): Record<string, string> {
  const pairs = text.split(',').map((pair) =>
    /^(.+)=(.*)$/s
      .exec(pair)
      ?.slice(1)
      .map((part) => part.trim()),
  );
  if (pairs.includes(undefined))
    throw invalid(name, 'name=value pairs with commas between them', text);
  return Object.fromEntries(pairs as [string, string][]);
}

export function checkQuery(known: readonly string[], url: string): Record<string, unknown> {
  const query = new URL(url).searchParams;
  const given = checkKeys('the query', Object.fromEntries(query), known) as Record<string, string>;
  return mapValues(given, (text, name) => {
    const all = query.getAll(name);
    if (name === 'where' || name === 'currencies') return pairsIn(name, all.join());
    if (all.length > 1) throw invalid(name, 'given once', all);
    if (name === 'ranges' || name === 'temporary')
      return checkChoice(name, text, ['true', 'false']) === 'true';
    return name === 'seed' ? Number(text) : text;
  });
}

/** It is a file's name too, and cannot leave its folder. */
export const isName = (name: string): boolean => /^[a-z\d][\w.-]{0,63}$/i.test(name);

export function checkName(name: string): string {
  if (isName(name)) return name;
  throw new VolgridError(
    'INVALID_OPTION',
    `${describe(name)} cannot name a market. Use up to 64 letters, digits, dots, dashes and underscores, starting with a letter or a digit.`,
  );
}
