// The service as an OpenAPI document. A result has more fields than are listed here: docs/api.md has them all.
import { VERSION } from '../native/home.js';
import {
  BODIES,
  FLAG,
  listOf,
  NUMBER,
  OBJECT,
  orNull,
  QUERIES,
  TEXT,
  type Schema,
} from './requests.js';

const having = (properties: Record<string, Schema>): Schema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});
const byName = (schema: Schema): Schema => ({ type: 'object', additionalProperties: schema });

const FAILURE = having({ code: TEXT, message: TEXT });
const WARNINGS = listOf(having({ code: TEXT, message: TEXT, severity: TEXT }));
const result = (properties: Record<string, Schema>): Schema =>
  having({ kind: TEXT, ...properties, warnings: WARNINGS });
const LOSSES = { valueAtRisk: NUMBER, expectedShortfall: NUMBER };
const RETURN_RISK = having({ mean: NUMBER, risk: listOf(having({ level: NUMBER, ...LOSSES })) });
const TESTS = {
  observations: NUMBER,
  levels: listOf(having({ level: NUMBER, violations: NUMBER, trafficLight: TEXT })),
  days: listOf(OBJECT),
};
const VALUATION = {
  positions: byName(NUMBER),
  cash: NUMBER,
  value: orNull(NUMBER),
  currency: orNull(TEXT),
  inPercent: FLAG,
  notes: listOf(TEXT),
};

const RESULTS = {
  Failure: {
    ...FAILURE,
    description:
      'If one option would settle it, it also has that `option`, and any `choices` for it.',
  },
  Fit: result({
    model: TEXT,
    estimate: byName(NUMBER),
    parameters: byName(having({ mean: NUMBER, sd: NUMBER, lower: NUMBER, upper: NUMBER })),
    series: having({ returns: listOf(orNull(NUMBER)) }),
  }),
  Forecast: result({
    origin: orNull(TEXT),
    steps: listOf(having({ step: NUMBER, daily: RETURN_RISK, cumulative: RETURN_RISK })),
  }),
  Backtest: result(TESTS),
  Series: having({
    returns: listOf(orNull(NUMBER)),
    dates: orNull(listOf(TEXT)),
    ranges: orNull(listOf(orNull(NUMBER))),
    units: orNull(TEXT),
    notes: listOf(TEXT),
    warnings: WARNINGS,
  }),
  Book: result({ cash: NUMBER, notes: listOf(TEXT) }),
  Market: having({
    name: TEXT,
    assets: listOf(TEXT),
    cash: listOf(TEXT),
    failures: byName(FAILURE),
    tied: listOf(TEXT),
    days: NUMBER,
    firstDate: orNull(TEXT),
    lastDate: orNull(TEXT),
    units: orNull(TEXT),
    currency: orNull(TEXT),
    lastPrices: byName(NUMBER),
    notes: listOf(TEXT),
    warnings: WARNINGS,
  }),
  BookForecast: result({
    origin: orNull(TEXT),
    ...VALUATION,
    steps: listOf(
      having({
        step: NUMBER,
        risk: listOf(
          having({
            level: NUMBER,
            ...LOSSES,
            contributions: byName(having(LOSSES)),
            shareOfValue: orNull(having(LOSSES)),
          }),
        ),
      }),
    ),
  }),
  BookBacktest: result({ horizon: NUMBER, books: byName(having({ ...VALUATION, ...TESTS })) }),
  Markets: having({ markets: listOf(having({ name: TEXT })) }),
  Removed: having({ name: TEXT }),
  Progress: having({ stage: orNull(TEXT), fraction: orNull(NUMBER) }),
  Health: having({ running: NUMBER, queued: NUMBER }),
};

const asJson = (name: keyof typeof RESULTS): object => ({
  'application/json': { schema: { $ref: `#/components/schemas/${name}` } },
});
const REPORTED = ['Fit', 'Forecast', 'Backtest', 'Market', 'BookForecast', 'BookBacktest'];

function operation(summary: string, gives: keyof typeof RESULTS, takes: object = {}): object {
  const content = { ...asJson(gives), ...(REPORTED.includes(gives) && { 'text/html': {} }) };
  return {
    summary,
    ...takes,
    responses: {
      200: { description: gives, content },
      default: { description: 'A refusal', content: asJson('Failure') },
    },
  };
}

const taking = (schema: Schema): object => ({
  requestBody: { required: true, content: { 'application/json': { schema } } },
});

const FILE = { type: 'string', format: 'binary' };
const PANELS = {
  'application/json': { schema: having({ returns: byName(listOf(orNull(NUMBER))) }) },
  'multipart/form-data': {
    schema: { type: 'object', properties: { prices: FILE, rates: FILE }, required: ['prices'] },
  },
};

const uploading = (query: string[], others = {}): object => ({
  parameters: query.map((name) => ({ name, in: 'query', schema: TEXT })),
  requestBody: {
    required: true,
    content: { 'application/octet-stream': { schema: FILE }, ...others },
  },
});

const parameters = [{ name: 'name', in: 'path', required: true, schema: TEXT }];

export const OPENAPI = {
  openapi: '3.1.0',
  info: {
    title: 'volgrid',
    version: VERSION,
    description:
      'Volatility, Value at Risk and backtests. Accept: text/html gives a result as its report.',
  },
  security: [{}, { token: [] }],
  paths: {
    '/fit': { post: operation('Fit one series', 'Fit', taking(BODIES.fit)) },
    '/forecast': {
      post: operation(
        'Forecast one series, from a fit or from returns',
        'Forecast',
        taking(BODIES.forecast),
      ),
    },
    '/backtest': { post: operation('Backtest one series', 'Backtest', taking(BODIES.backtest)) },
    '/read/series': {
      post: operation("Read one series' prices", 'Series', uploading(QUERIES.series)),
    },
    '/read/book': { post: operation('Read a file of holdings', 'Book', uploading(QUERIES.book)) },
    '/markets': { get: operation('List the markets', 'Markets') },
    '/markets/{name}': {
      parameters,
      put: operation(
        'Fit a market, in place of any of that name',
        'Market',
        uploading(QUERIES.market, PANELS),
      ),
      get: operation('Sum a market up', 'Market'),
      delete: operation('Remove a market', 'Removed'),
    },
    '/markets/{name}/days': {
      parameters,
      post: operation('Add new days', 'Market', uploading(QUERIES.days, PANELS)),
    },
    '/markets/{name}/forecast': {
      parameters,
      post: operation("A book's risk", 'BookForecast', taking(BODIES.bookForecast)),
    },
    '/markets/{name}/backtest': {
      parameters,
      post: operation("Test books' risk on the past", 'BookBacktest', taking(BODIES.bookBacktest)),
    },
    '/markets/{name}/progress': {
      parameters,
      get: operation('How far its fit, update or backtest has come', 'Progress'),
    },
    '/health': { get: operation('The load', 'Health') },
  },
  components: { schemas: RESULTS, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
};
