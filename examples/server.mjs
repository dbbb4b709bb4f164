// A volatility service on Fastify.
//   node examples/server.mjs            (PORT and HOST override 3000 and 127.0.0.1)
//   POST /fit       { returns, options? }   -> a fit
//   POST /forecast  { fit, options? } or { returns, ranges?, model?, options? }   -> a forecast
import { fileURLToPath } from 'node:url';
import Fastify from 'fastify';
import { createPool, VolgridError } from 'volgrid';

/** @type {Partial<Record<import('volgrid').ErrorCode, number>>} */
const STATUS = {
  QUEUE_FULL: 503,
  POOL_CLOSED: 503,
  WORKER_DIED: 503,
  TIMEOUT: 504,
  ABORTED: 499,
  ADDON_NOT_LOADED: 500,
  INTERNAL: 500,
};

/** At shutdown, connections get a second after the last answer is ready. */
const CHECK_MS = 100;
const QUIET_CHECKS = 10;

/** @type {(properties: object, more?: object) => object} */
const object = (properties, more = {}) => ({
  type: 'object',
  properties,
  additionalProperties: false,
  ...more,
});

// The schemas bound the work that a request can ask for. volgrid checks the rest.
const returns = { type: 'array', items: { type: ['number', 'null'] }, maxItems: 100_000 };
const model = { type: 'string' };
const regressors = { type: 'object' };
const seed = { type: 'integer' };
const FIT_BODY = object(
  {
    returns,
    options: object({
      model,
      seed,
      priors: {},
      draws: { type: 'integer', maximum: 8192 },
      dates: { type: 'array' },
      ranges: returns,
      regressors,
    }),
  },
  { required: ['returns'] },
);
const FORECAST_BODY = object(
  {
    fit: { type: 'object' },
    returns,
    ranges: returns,
    model,
    options: object({
      seed,
      horizon: { type: 'integer', maximum: 250 },
      levels: { type: 'array' },
      regressors,
    }),
  },
  { oneOf: [{ required: ['fit'] }, { required: ['returns'] }] },
);

/**
 * Aborts when the client goes before it has its answer.
 * @param {import('fastify').FastifyReply} reply
 */
function whileConnected(reply) {
  const controller = new AbortController();
  reply.raw.once('close', () => controller.abort());
  return controller.signal;
}

/** @type {(values: (number | null)[]) => number[]} */
const withMissing = (values) => values.map((y) => y ?? NaN);

/** @param {import('volgrid').PoolOptions & { bodyLimit?: number }} [settings] */
export function buildServer({ bodyLimit = 4 * 2 ** 20, ...poolOptions } = {}) {
  const pool = createPool({ maxQueue: 32, timeout: 30_000, ...poolOptions });
  // Fastify would otherwise turn "1" into 1, and drop a misspelt option in silence.
  const customOptions = { coerceTypes: false, removeAdditional: false, allowUnionTypes: true };
  const app = Fastify({ bodyLimit, requestTimeout: 60_000, ajv: { customOptions } });

  // Closing waits for every connection, and a client may keep one open for as long as it likes.
  let closing = false;
  let quietChecks = 0;
  app.addHook('onSend', async (_request, reply) => {
    if (closing) reply.header('connection', 'close');
  });
  app.addHook('preClose', async () => {
    closing = true;
    const timer = setInterval(() => {
      quietChecks = pool.running + pool.queued > 0 ? 0 : quietChecks + 1;
      if (quietChecks > QUIET_CHECKS) app.server.closeAllConnections();
    }, CHECK_MS).unref();
    app.server.once('close', () => clearInterval(timer));
  });
  app.addHook('onClose', () => pool.close());

  app.setErrorHandler((error, _request, reply) => {
    if (!(error instanceof VolgridError)) return reply.send(error);
    const status = STATUS[error.code] ?? 400;
    if (status === 503) reply.header('retry-after', '1');
    return reply.code(status).send({ code: error.code, message: error.message });
  });

  app.get('/health', () => ({ running: pool.running, queued: pool.queued }));

  app.post('/fit', { schema: { body: FIT_BODY } }, (request, reply) => {
    const body = /** @type {{ returns: (number | null)[], options?: object }} */ (request.body);
    return pool.fit(withMissing(body.returns), { ...body.options, signal: whileConnected(reply) });
  });

  app.post('/forecast', { schema: { body: FORECAST_BODY } }, async (request, reply) => {
    /** @typedef {{ fit?: import('volgrid').Fit, returns: (number | null)[], ranges?: (number | null)[], model?: import('volgrid').ModelName, options?: object }} Body */
    const body = /** @type {Body} */ (request.body);
    const signal = whileConnected(reply);
    const fit =
      body.fit ??
      (await pool.fit(withMissing(body.returns), {
        model: body.model,
        ranges: body.ranges && withMissing(body.ranges),
        signal,
      }));
    return pool.forecast(fit, { ...body.options, signal });
  });
  return app;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const app = buildServer();
  const address = await app.listen({
    host: process.env.HOST ?? '127.0.0.1',
    port: Number(process.env.PORT ?? 3000),
  });
  console.log(`Listening on ${address}`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());
}
