// What a worker does for the routes of a market. It keeps the markets that it has opened lately.
import { VolgridError } from '../errors.js';
import { isRegularFile } from '../io/files.js';
import { isAsSaved, parseSaved } from '../io/saved/envelope.js';
import { opensAsObject } from '../io/saved/kinds.js';
import { sum } from '../math/statistics.js';
import { stopIfAborted, type RunOptions } from '../native/control.js';
import { backtest, type PortfolioBacktestOptions } from '../portfolio/book/backtest.js';
import { forecast, type PortfolioForecastOptions } from '../portfolio/book/forecast.js';
import { forgetPathsOf } from '../portfolio/book/kept-paths.js';
import { withTodaysRisk } from '../portfolio/book/today.js';
import { conversionOf } from '../portfolio/currencies/options.js';
import { fit } from '../portfolio/fit/fit.js';
import { sealed } from '../portfolio/fit/market.js';
import type { PortfolioFit } from '../portfolio/fit/result.js';
import { loadFit, SAVED_PORTFOLIO, saveFit } from '../portfolio/fit/saved.js';
import { update } from '../portfolio/fit/update.js';
import { daysOf, type PanelInput } from '../portfolio/panel/panel.js';
import { readPanel } from '../portfolio/panel/read.js';
import { reportOf } from '../report/report.js';
import type { Reportable } from '../report/results.js';
import { isRecord } from '../validate.js';
import { html, json, type Reply } from './replies.js';
import { parseJson } from './requests.js';

/** A saved fit: in the data folder, or in memory under an id that no other state of it has. */
export type Place = { path: string } | { id: string; bytes?: SharedArrayBuffer };

export interface Upload {
  bytes: Uint8Array;
  type: string;
  options: Record<string, unknown>;
}

export type MarketWork = { name: string; place: Place; wantsReport: boolean } & (
  | { call: 'summary' }
  | { call: 'bookForecast' | 'bookBacktest'; body: Record<string, unknown> }
  | { call: 'market' | 'days'; upload: Upload; nextId: string }
);

/** The last used is last. */
const OPEN = new Map<string, PortfolioFit>();
const KEYS = new WeakMap<PortfolioFit, string>();
const MOST_OPEN = { markets: 8, assetDays: 2e6 };

const keyOf = (place: Place): string => ('path' in place ? place.path : place.id);

function close(name: string): void {
  const market = OPEN.get(name);
  if (market) forgetPathsOf(market);
  OPEN.delete(name);
}

function keep(name: string, key: string, market: PortfolioFit): PortfolioFit {
  if (OPEN.get(name) !== market) close(name);
  OPEN.delete(name);
  OPEN.set(name, sealed(market));
  KEYS.set(market, key);
  const sizeOf = ({ assets, panel }: PortfolioFit): number => assets.length * daysOf(panel);
  for (const other of OPEN.keys()) {
    if (
      other === name ||
      (OPEN.size <= MOST_OPEN.markets && sum([...OPEN.values()].map(sizeOf)) <= MOST_OPEN.assetDays)
    )
      break;
    close(other);
  }
  return market;
}

/** A saved market that does not open is no fault of the request's. */
function asOwnFault(cause: unknown): never {
  if (!(cause instanceof VolgridError && cause.code === 'INVALID_FIT')) throw cause;
  throw new VolgridError('FILE_ERROR', cause.message, { cause });
}

async function open({ name, place }: MarketWork): Promise<PortfolioFit> {
  const known = OPEN.get(name);
  // Another process may have written the file.
  if (known && KEYS.get(known) === keyOf(place) && ('id' in place || isAsSaved(known, place.path)))
    return keep(name, keyOf(place), known);
  const market = await ('path' in place
    ? loadFit(place.path).catch(asOwnFault)
    : parseSaved(SAVED_PORTFOLIO, new Uint8Array(place.bytes ?? new SharedArrayBuffer(0)), name));
  return keep(name, keyOf(place), market);
}

async function filesIn({
  bytes,
  type,
}: Upload): Promise<{ prices: Uint8Array; rates?: Uint8Array }> {
  if (!/^multipart\/form-data/i.test(type)) return { prices: bytes };
  const form = await new Response(bytes, { headers: { 'content-type': type } })
    .formData()
    .catch(() => undefined);
  // A part that is plain text is a file's contents too, and never its name.
  const [prices, rates] = await Promise.all(
    [form?.get('prices'), form?.get('rates')].map(async (part) =>
      part ? new Uint8Array(await new Blob([part]).arrayBuffer()) : undefined,
    ),
  );
  if (!prices || [...(form?.keys() ?? [])].length > (rates ? 2 : 1))
    throw new VolgridError(
      'INVALID_OPTION',
      'A form has one file called prices, perhaps one called rates, and nothing else. Put options in the query.',
    );
  return { prices, rates };
}

function asPanel(bytes: Uint8Array): PanelInput | undefined {
  try {
    const value = opensAsObject(bytes) && parseJson(bytes);
    return isRecord(value) && isRecord(value.returns) ? (value as PanelInput) : undefined;
  } catch {
    // It may be JSON Lines, and the reader says best what is wrong.
    return undefined;
  }
}

async function panelIn(upload: Upload, reading: Record<string, unknown>): Promise<PanelInput> {
  const { prices, rates } = await filesIn(upload);
  const panel = asPanel(prices);
  if (!panel) return readPanel(prices, { ...reading, rates });
  const unused = Object.keys({ ...upload.options, ...(rates && { rates }) }).find(
    (name) => name !== 'seed',
  );
  if (unused === undefined) return panel;
  throw new VolgridError(
    'INVALID_OPTION',
    `A panel as JSON is taken as it is, so ${unused} cannot apply. Leave it out, or send a file of prices.`,
  );
}

function summaryOf(
  name: string,
  { assets, cash, failures, ties, panel, warnings }: PortfolioFit,
): object {
  const { dates, units, currency = null, lastPrices = {}, notes } = panel;
  const span = {
    days: daysOf(panel),
    firstDate: dates?.[0] ?? null,
    lastDate: dates?.at(-1) ?? null,
  };
  return {
    name,
    assets,
    cash,
    failures,
    tied: ties.map(({ asset }) => asset),
    ...span,
    units,
    currency,
    lastPrices,
    notes: notes.slice(0, 1),
    warnings,
  };
}

async function changed(
  work: MarketWork & { upload: Upload },
  run: RunOptions,
): Promise<{ market: PortfolioFit; old?: PortfolioFit }> {
  const { seed, ...given } = work.upload.options;
  if (work.call === 'market') {
    const market = await fit(await panelIn(work.upload, given), { ...run, seed: seed as number });
    return { market: Object.assign(market, { reading: given }) };
  }
  const old = await open(work);
  const remembered = { ...old.reading, ...conversionOf(old.panel) };
  const reading = {
    ...remembered,
    ...given,
    ...(isRecord(given.currencies) && {
      currencies: { ...remembered.currencies, ...given.currencies },
    }),
  };
  const market = await update(old, await panelIn(work.upload, reading), run);
  return { market: market === old ? old : Object.assign(market, { reading }), old };
}

/** Gives the new bytes of a market that lives in memory. */
async function store(
  work: MarketWork & { upload: Upload; nextId: string },
  run: RunOptions,
): Promise<{ market: PortfolioFit; saved?: SharedArrayBuffer }> {
  const { name, place, nextId } = work;
  const { market, old } = await changed(work, run);
  if (market === old) return { market };
  stopIfAborted({ signal: run.signal });
  if ('path' in place) {
    try {
      await saveFit(place.path, market, { replaces: old });
    } catch (error) {
      if (
        error instanceof VolgridError &&
        error.code === 'FILE_CHANGED' &&
        isRegularFile(place.path)
      )
        return store(work, run);
      throw error;
    }
    return { market: keep(name, place.path, market) };
  }
  const bytes = Buffer.from(await SAVED_PORTFOLIO.write(market));
  const saved = new SharedArrayBuffer(bytes.length);
  new Uint8Array(saved).set(bytes);
  return { market: keep(name, nextId, market), saved };
}

export async function answerMarket(
  work: MarketWork,
  run: RunOptions,
): Promise<Reply & { saved?: SharedArrayBuffer }> {
  const { name, wantsReport } = work;
  const { market, saved } =
    'upload' in work ? await store(work, run) : { market: await open(work), saved: undefined };
  const report = async (results: Reportable[], notes: string[] = []): Promise<Reply> =>
    html(
      await reportOf(results, {
        ...run,
        title: 'Portfolio report',
        notes: [...market.panel.notes.slice(0, 1), ...notes],
      }),
    );
  if (!('body' in work))
    return { ...(wantsReport ? await report([market]) : json(summaryOf(name, market))), saved };
  if (work.call === 'bookForecast') {
    const ahead = await forecast(market, {
      ...(work.body as unknown as PortfolioForecastOptions),
      ...run,
    });
    return wantsReport ? report([ahead], ahead.notes) : json(ahead);
  }
  const options = { ...(work.body as unknown as PortfolioBacktestOptions), ...run };
  const tested = await backtest(market.panel, options);
  if (!wantsReport) return json(tested);
  const notes = Object.values(tested.books).flatMap((book) => book.notes);
  return report(await withTodaysRisk(tested, options, () => Promise.resolve(market)), notes);
}
