// The routes. Each checks its request, and hands the work to a worker.
import { readFile } from 'node:fs/promises';
import { getRequestListener } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { VolgridError } from '../errors.js';
import { checkControl, type Progress } from '../native/control.js';
import { ownFile } from '../native/home.js';
import { Workers } from '../workers/workers.js';
import { Bodies, requireOwnSite, requireToken } from './guards.js';
import type { Upload } from './market-work.js';
import { Markets } from './markets.js';
import { OPENAPI } from './openapi.js';
import { frontPage } from './page.js';
import { html, json, Refusal, refusalOf, responseOf, type Reply } from './replies.js';
import { BODIES, checkBody, checkName, checkQuery, QUERIES } from './requests.js';
import { checkSettings, DEFAULTS, type ServiceOptions } from './settings.js';
import { workTask, type Work } from './work.js';

export interface Service {
  fetch(request: Request): Promise<Response>;
  /** The same, for Node's http module, Express and Fastify. It must get the body unread. */
  listener(request: object, response: object): void;
  /** Answers the requests in hand, and refuses others. */
  close(): Promise<void>;
}

/** How many of the largest bodies may be in memory at once. */
const BODIES_IN_HAND = 8;
/** A worker keeps its markets open for this many milliseconds, so that the next question is answered at once. */
const IDLE_MS = 900_000;
const SAMPLES = ['sample-panel.csv', 'sample-holdings.csv'];
/** They tell nothing of any market, so they need no token. */
const OPEN_PATHS = ['', 'health', 'openapi.json', ...SAMPLES].map((name) => `/${name}`);

/**
 * The risk service, as a handler for any server. docs/service.md has its routes.
 *
 * @example
 * const service = createService({ data: 'markets' });
 * app.use('/risk', service.listener);
 */
export function createService(options: ServiceOptions = {}): Service {
  const { token, hosts, log, bodyLimit, timeout, ...settings } = checkSettings(options);
  const workers = new Workers(settings.workers, settings.maxQueue, IDLE_MS);
  const markets = new Markets(settings.data, settings.maxMarkets);
  const bodies = new Bodies(
    Math.max(BODIES_IN_HAND * (bodyLimit ?? 0), 4 * DEFAULTS.bodyLimit.file),
  );
  const progress = new Map<string, Progress>();
  const inHand = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  async function run(
    { req }: Context,
    work: Work,
    isSlow = false,
  ): Promise<Reply & { saved?: SharedArrayBuffer }> {
    const name = isSlow && 'name' in work ? work.name : undefined;
    const onProgress =
      name === undefined ? undefined : (now: Progress) => void progress.set(name, now);
    const limits = {
      timeout: timeout ?? DEFAULTS.timeout[isSlow ? 'slow' : 'quick'],
      wantsProgress: !!onProgress,
    };
    try {
      return await workers.run(
        workTask,
        work,
        checkControl({ signal: req.raw.signal, onProgress }),
        limits,
      );
    } finally {
      if (name !== undefined) progress.delete(name);
    }
  }

  /** A request is in hand once its body has come, so that a slow sender cannot hold up a stop. */
  const route =
    (
      kind: 'json' | 'file',
      answer: (context: Context, bytes: Uint8Array) => Reply | Promise<Reply>,
    ) =>
    async (context: Context): Promise<Response> =>
      responseOf(
        await bodies.using(
          context.req.raw,
          bodyLimit ?? DEFAULTS.bodyLimit[kind],
          async (bytes) => {
            if (closing)
              throw new VolgridError('POOL_CLOSED', 'The service is stopping. Try again later.');
            const reply = Promise.resolve(answer(context, bytes));
            inHand.add(reply);
            return reply.finally(() => inHand.delete(reply));
          },
        ),
      );
  const wantsReport = ({ req }: Context): boolean =>
    /^text\/html/i.test(req.header('accept') ?? '');
  const nameIn = ({ req }: Context): string => checkName(req.param('name') ?? '');
  const uploadOf = ({ req }: Context, bytes: Uint8Array, known: string[]): Upload => ({
    bytes,
    type: req.header('content-type') ?? '',
    options: checkQuery(known, req.url),
  });
  const about = (context: Context) => ({
    name: nameIn(context),
    place: markets.placeOf(nameIn(context)),
    wantsReport: wantsReport(context),
  });

  const app = new Hono();
  app.use(async ({ req }, next) => {
    requireOwnSite(req.raw, hosts, token !== undefined);
    if (token !== undefined && !OPEN_PATHS.includes(req.path)) requireToken(req.raw, token);
    await next();
  });
  app.onError((error) => responseOf(refusalOf(error)));
  app.notFound(({ req }) =>
    responseOf(
      refusalOf(
        new Refusal(
          'NOT_FOUND',
          `There is no ${req.method} route at this path. /openapi.json lists the routes.`,
        ),
      ),
    ),
  );

  app.get(
    '/',
    route('json', async () => html(await frontPage())),
  );
  app.get(
    '/health',
    route('json', () => json({ running: workers.running, queued: workers.queued })),
  );
  app.get(
    '/openapi.json',
    route('json', () => json(OPENAPI)),
  );
  for (const name of SAMPLES)
    app.get(`/${name}`, async ({ text }) => text(await readFile(ownFile(name), 'utf8')));
  for (const call of ['fit', 'forecast', 'backtest'] as const)
    app.post(
      `/${call}`,
      route('json', (context, bytes) =>
        run(context, {
          call,
          body: checkBody(BODIES[call], bytes),
          wantsReport: wantsReport(context),
        }),
      ),
    );
  for (const call of ['series', 'book'] as const)
    app.post(
      `/read/${call}`,
      route('file', (context, bytes) =>
        run(context, { call, file: uploadOf(context, bytes, QUERIES[call]) }),
      ),
    );

  const changeBy = (call: 'market' | 'days') =>
    route('file', (context, bytes) => {
      const {
        options: { temporary, ...options },
        ...file
      } = uploadOf(context, bytes, QUERIES[call]);
      const work = {
        call,
        name: nameIn(context),
        upload: { ...file, options },
        wantsReport: wantsReport(context),
      };
      return markets.inTurn(work.name, () =>
        markets.write(
          work.name,
          { isNew: call === 'market', isTemporary: temporary === true },
          (place, nextId) => run(context, { ...work, place, nextId }, true),
        ),
      );
    });
  app.get(
    '/markets',
    route('json', () => json({ markets: markets.names().map((name) => ({ name })) })),
  );
  app.put('/markets/:name', changeBy('market'));
  app.post('/markets/:name/days', changeBy('days'));
  app.get(
    '/markets/:name',
    route('json', (context) => run(context, { call: 'summary', ...about(context) })),
  );
  app.get(
    '/markets/:name/progress',
    route('json', (context) =>
      json(progress.get(nameIn(context)) ?? { stage: null, fraction: null }),
    ),
  );
  app.delete(
    '/markets/:name',
    route('json', async (context) => {
      const name = nameIn(context);
      await markets.inTurn(name, () => markets.remove(name));
      return json({ name });
    }),
  );
  for (const [path, call] of [
    ['forecast', 'bookForecast'],
    ['backtest', 'bookBacktest'],
  ] as const)
    app.post(
      `/markets/:name/${path}`,
      route('json', (context, bytes) =>
        run(
          context,
          { call, ...about(context), body: checkBody(BODIES[call], bytes) },
          path === 'backtest',
        ),
      ),
    );

  async function fetch(request: Request): Promise<Response> {
    const started = performance.now();
    const response = await app.fetch(request);
    // A URL's path is percent-encoded, so it cannot break the line.
    log?.(
      `${new Date().toISOString()} ${request.method} ${new URL(request.url).pathname.slice(0, 200)} ${response.status} ${(performance.now() - started).toFixed(0)} ms`,
    );
    return response;
  }
  const listen = getRequestListener(fetch, { overrideGlobalObjects: false });
  return {
    fetch,
    listener: (request, response) =>
      void listen(...([request, response] as Parameters<typeof listen>)),
    close: () => (closing ??= Promise.allSettled(inHand).then(() => workers.close(false))),
  };
}
