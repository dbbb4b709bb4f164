// Runs the service's page: it sends the files, and shows each answer as the report that the service writes.
// A user's text is only ever set as text. The report has escaped its own.
export {};

type Amounts = Record<string, number>;
type FileName = 'prices' | 'holdings';
interface Book extends Partial<Record<Kind, Amounts>> {
  currencies?: Record<string, string>;
  notes?: string[];
}
interface Failure {
  code: string;
  message: string;
  option?: string;
  choices?: string[];
  /** The file that was being read. */
  file?: FileName;
}

const KINDS = {
  positions: 'Positions, in money',
  quantities: 'Positions, as quantities',
  weights: 'Positions, as weights',
};
type Kind = keyof typeof KINDS;

const byId = <Type = HTMLInputElement>(id: string): Type => document.getElementById(id) as Type;
const made = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  fields: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] => {
  const element = Object.assign(document.createElement(tag), fields);
  element.append(...children);
  return element;
};

const BASE = location.pathname.replace(/\/?$/, '/');
const MARKET = `markets/page-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
/** A pause in typing, and the time between looks at the progress. */
const MILLISECONDS = { typing: 120, progress: 300 };
/** Paths times days times assets that the service keeps, so that the next book is quick. */
const KEPT_VALUES = 3.2e7;
/** A backtest leaves at least this many days for its first fit, or half of a short history. */
const FITTED_DAYS = 450;
const PATHS = { fewest: 15_000, most: 100_000 };

const choices: Record<FileName, Record<string, string>> = { prices: {}, holdings: {} };
const notes: Record<FileName, string[]> = { prices: [], holdings: [] };
let market:
  | { assets: string[]; cash: string[]; days: number; units: string | null; notes: string[] }
  | undefined;
let series: Record<string, unknown> | undefined;
let book: Book | undefined;
let [token, unknown, report] = ['', 'error', ''];
let running = new AbortController();

const authorization = (): Record<string, string> =>
  token ? { authorization: `Bearer ${token}` } : {};

async function ask(
  method: string,
  path: string,
  body?: BodyInit,
  more: { accept?: string; file?: FileName } = {},
): Promise<Response> {
  const { accept = 'application/json', file } = more;
  const query = file
    ? `${path.includes('?') ? '&' : '?'}${new URLSearchParams(choices[file])}`
    : '';
  const response = await fetch(BASE + path + query, {
    method,
    body,
    signal: running.signal,
    headers: { accept, ...authorization() },
  });
  if (response.ok) return response;
  throw Object.assign(new Error(), (await response.json()) as Failure, { file });
}

const kindOf = (own: Book): Kind =>
  (Object.keys(KINDS) as Kind[]).find((kind) => own[kind]) ?? 'positions';
const fileIn = (id: string): File | undefined => byId(id).files?.[0];

async function readPrices(prices: File): Promise<void> {
  const form = new FormData();
  form.set('prices', prices);
  const rates = fileIn('rates');
  if (rates) form.set('rates', rates);
  const found = (await (
    await ask('PUT', `${MARKET}?temporary=true`, form, { file: 'prices' })
  ).json()) as NonNullable<typeof market>;
  notes.prices = found.notes;
  series = undefined;
  if (
    found.assets.length + found.cash.length === 1 &&
    !fileIn('holdings') &&
    !choices.prices.units &&
    !choices.prices.currency
  ) {
    const read = (await (
      await ask('POST', 'read/series', prices, { file: 'prices' })
    ).json()) as Record<string, unknown>;
    const { returns, dates, ranges, units, compounding, warnings } = read;
    series = { returns, dates, ranges, units, compounding, warnings, model: 'auto' };
    notes.prices = (read.notes as string[]).slice(0, 1);
  }
  offerAssets([...found.assets, ...found.cash]);
  market = found;
}

function showPosition(own: Book, asset: string): HTMLInputElement {
  const amounts = own[kindOf(own)] ?? {};
  const currency = new Map(Object.entries(own.positions ? (own.currencies ?? {}) : {})).get(asset);
  const input = made('input', { type: 'number', step: 'any', value: String(amounts[asset]) });
  input.oninput = () => {
    amounts[asset] = Number(input.value);
    soon();
  };
  byId('positions').append(made('label', {}, currency ? `${asset}, in ${currency}` : asset, input));
  return input;
}

/** A choice stays if the new prices still have that asset. */
function offerAssets(assets: string[]): void {
  for (const [id, none] of Object.entries({ stressed: 'No stress', other: 'Another asset' })) {
    const chosen = byId(id).value;
    byId(id).replaceChildren(
      new Option(none, ''),
      ...assets.map((asset) => new Option(asset, asset, false, asset === chosen)),
    );
  }
  for (const field of document.querySelectorAll<HTMLElement>('.many')) field.hidden = !!series;
}

async function readHoldings(assets: string[]): Promise<void> {
  const file = fileIn('holdings');
  const each = series ? 1e6 : Math.round(1e6 / assets.length);
  const own: Book = file
    ? ((await (
        await ask('POST', `read/book?unknown=${unknown}`, file, { file: 'holdings' })
      ).json()) as Book)
    : {
        positions: Object.fromEntries(assets.map((asset) => [asset, each])),
        notes: ['Without holdings, the book is a million in equal parts. Change it below.'],
      };
  const kind = kindOf(own);
  // An asset may be called __proto__.
  const amounts = (own[kind] = Object.assign(Object.create(null) as Amounts, own[kind]));
  notes.holdings = series ? [] : (own.notes ?? []);
  byId('amounts').textContent = `${KINDS[kind]} (negative if short)`;
  byId('positions').replaceChildren();
  for (const asset of Object.keys(amounts)) showPosition(own, asset);
  byId('add').onclick = () => {
    const asset = byId('other').value;
    byId('other').value = '';
    if (asset === '' || asset in amounts) return;
    amounts[asset] = 0;
    showPosition(own, asset).select();
  };
  byId('sized').hidden = kind !== 'weights';
  book = own;
}

/** The path and the body of the request for the figures that the page's fields ask for. */
function question(
  isBacktest: boolean,
  { assets, days, units }: NonNullable<typeof market>,
  own: Book,
): [string, object] {
  const [horizon, level, capital] = ['horizon', 'level', 'capital'].map((id) =>
    Number(byId(id).value),
  );
  const shared = { horizon, levels: [...new Set([level, level === 0.05 ? 0.01 : 0.05])] };
  const tested = Math.min(1000, Math.max(days - FITTED_DAYS, Math.floor(days / 2)));
  const holdout = { holdout: tested, refitEvery: 250 };
  if (series) {
    const [position] = Object.values(own.positions ?? {});
    const side = position < 0 ? 'short' : 'long';
    return isBacktest
      ? ['backtest', { ...series, options: { ...shared, ...holdout, side } }]
      : ['forecast', { ...series, options: { ...shared, side, position: Math.abs(position) } }];
  }
  const valuing = { ...shared, unknown, ...(capital > 0 && !byId('sized').hidden && { capital }) };
  if (isBacktest)
    return [`${MARKET}/backtest`, { ...valuing, ...holdout, books: { 'the book': own } }];
  const [stressed, change] = [byId('stressed').value, Number(byId('move').value) / 100];
  const move =
    units === 'points' ? 100 * change : (units === 'decimal' ? 1 : 100) * Math.log1p(change);
  const paths = Math.round(
    Math.min(PATHS.most, Math.max(PATHS.fewest, KEPT_VALUES / horizon / assets.length)),
  );
  return [
    `${MARKET}/forecast`,
    {
      ...valuing,
      positions: own,
      paths,
      given: stressed ? { [stressed]: Number(move.toPrecision(5)) } : {},
    },
  ];
}

function offerRemedies({ code, message, option, choices: offered = [], file }: Failure): void {
  const again = (change: () => void) => () => {
    change();
    void refresh();
  };
  const field = (label: string, take: (value: string) => void, type = 'text'): Node => {
    const input = made('input', { type });
    const form = made('form', {}, made('label', {}, label, input), made('button', {}, 'Go on'));
    form.onsubmit = (event) => {
      event.preventDefault();
      again(() => take(input.value.trim()))();
    };
    return form;
  };
  const remedies: Node[] = [];
  if (code === 'UNAUTHORIZED')
    remedies.push(field('Token', (value) => (token = value), 'password'));
  if (option && file) {
    const take = (value: string): void => choose(file, option, value);
    remedies.push(
      ...offered.map((value) => made('button', { onclick: again(() => take(value)) }, value)),
    );
    if (offered.length === 0) remedies.push(field(option, take));
  }
  if (message.includes('(--units)'))
    for (const units of ['percent', 'decimal']) {
      const onclick = again(() => choose('prices', 'units', units));
      remedies.push(made('button', { onclick }, `The returns are ${units}`));
    }
  if (message.includes('--unknown skip')) {
    const skip = (): void => void (unknown = 'skip');
    remedies.push(made('button', { onclick: again(skip) }, 'Go on without them'));
  }
  byId<HTMLDetailsElement>('reading').open ||=
    (remedies.length === 0 && !!file) || message.includes('--rates');
  // The page has its own fields for the command's flags.
  const said = message.replace(/ \(--[^)]*\)/g, '').replace(/ To go on without, .*/, '');
  byId('problem').replaceChildren(made('p', {}, file ? `The ${file}: ${said}` : said), ...remedies);
  byId('problem').hidden = false;
  byId('problem').querySelector<HTMLElement>('button, input')?.focus();
}

function forget(file: FileName): void {
  if (file === 'prices' || series || market?.assets.length === 1) market = undefined;
  // A file's holdings, with any changes typed over them, outlast the prices.
  if (file === 'holdings' || !fileIn('holdings')) book = undefined;
}

function choose(file: FileName, option: string, value: string): void {
  if (value) choices[file][option] = value;
  else delete choices[file][option];
  const field = document.querySelector<HTMLInputElement>(`[data-file=${file}][name=${option}]`);
  if (field) field.value = value;
  forget(file);
}

function showReport(text: string): void {
  const { body } = new DOMParser().parseFromString((report = text), 'text/html');
  byId('report').replaceChildren(
    ...Array.from(body.children).filter(({ tagName }) => tagName !== 'SCRIPT'),
  );
  byId('report').classList.remove('stale');
  dispatchEvent(new Event('volgrid-report'));
}

function showProgress(doing: string, signal: AbortSignal): void {
  const bar = byId<HTMLProgressElement>('progress');
  byId('status').textContent = doing;
  bar.hidden = true;
  bar.removeAttribute('value');
  const look = async (): Promise<void> => {
    bar.hidden = false;
    const { stage, fraction } = (await (await ask('GET', `${MARKET}/progress`)).json()) as {
      stage: string | null;
      fraction: number;
    };
    if (stage === null || signal.aborted) return;
    bar.value = fraction;
    byId('status').textContent = `${doing} ${stage}`;
  };
  const timer = setInterval(() => void look().catch(() => undefined), MILLISECONDS.progress);
  signal.addEventListener('abort', () => clearInterval(timer));
}

/** Does whatever is out of date, in place of any work that is under way. */
async function refresh(isBacktest = false): Promise<void> {
  running.abort();
  const own = (running = new AbortController());
  const prices = fileIn('prices');
  byId('report').classList.add('stale');
  byId('save').disabled = byId('problem').hidden = true;
  showProgress(
    !market
      ? 'Reading and fitting the prices.'
      : isBacktest
        ? 'Replaying the past.'
        : 'Working out the risk.',
    own.signal,
  );
  let outcome = prices ? '' : 'Now add the prices.';
  try {
    if (!prices) return;
    if (!market) await readPrices(prices);
    if (market && !book) await readHoldings([...market.assets, ...(series ? [] : market.cash)]);
    if (!market || !book) return;
    byId('book').hidden = false;
    const bad = document.querySelector<HTMLInputElement>('#book :not([hidden]) > input:invalid');
    if (bad)
      return void (outcome = `${bad.labels?.[0].textContent ?? ''}: ${bad.validationMessage}`);
    const [path, body] = question(isBacktest, market, book);
    showReport(
      await (await ask('POST', path, JSON.stringify(body), { accept: 'text/html' })).text(),
    );
    byId('save').disabled = false;
    if (isBacktest && byId('stressed').value) outcome = 'A backtest leaves the stress out.';
  } catch (error) {
    if (own.signal.aborted) return;
    const failure = error as Failure;
    // The service has restarted, or has needed the room.
    if (failure.code === 'NOT_FOUND' && market) {
      market = undefined;
      return await refresh(isBacktest);
    }
    offerRemedies(
      failure.code
        ? failure
        : {
            code: '',
            message: 'The service did not answer. Check that it is running, and try again.',
          },
    );
  } finally {
    if (!own.signal.aborted) {
      own.abort();
      byId('read').replaceChildren(
        ...[...(market ? notes.prices : []), ...(book ? notes.holdings : [])].map((note) =>
          made('p', {}, note),
        ),
      );
      byId('book').hidden = !(market && book);
      byId('progress').hidden = true;
      byId('status').textContent = outcome;
    }
  }
}

let typing = 0;
function soon(): void {
  clearTimeout(typing);
  typing = setTimeout(() => void refresh(), MILLISECONDS.typing);
}

const FILES = ['prices', 'holdings', 'rates'];
const SAMPLES = { holdings: 'sample-holdings.csv', prices: 'sample-panel.csv' };
const samples = new WeakSet<File>();

/** With `files`, it sets them first. */
function take(id: string, files?: File[]): void {
  if (files) {
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    byId(id).files = transfer.files;
  }
  const [own, holdings] = [fileIn(id), fileIn('holdings')];
  byId(`no-${id}`).hidden = !own;
  if (id === 'prices' && own && !samples.has(own) && holdings && samples.has(holdings))
    take('holdings', []);
  const name = id === 'holdings' ? id : 'prices';
  // Columns belong to one file, and currencies to the assets.
  for (const option of id === 'rates' ? [] : Object.keys(choices[name]))
    if (name === 'holdings' || !option.startsWith('currenc')) choose(name, option, '');
  unknown = 'error';
  forget(name);
  soon();
}

for (const id of FILES) {
  byId(`no-${id}`).onclick = () => {
    take(id, []);
    byId(id).focus();
  };
  const zone = byId(id).parentElement as HTMLElement;
  byId(id).onchange = () => take(id);
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        zone.classList.toggle('over', event.type === 'dragover');
        if (event.type === 'drop' && event.dataTransfer?.files[0])
          take(id, [event.dataTransfer.files[0]]);
      };
}
// A file that misses its box must not replace the page.
for (const type of ['dragover', 'drop']) addEventListener(type, (event) => event.preventDefault());
for (const field of document.querySelectorAll<HTMLInputElement>('[data-file]')) {
  field.onchange = () => {
    choose(field.dataset.file as FileName, field.name, field.value.trim());
    soon();
  };
}
for (const id of ['horizon', 'level', 'stressed', 'move', 'capital']) byId(id).oninput = soon;
byId('backtest').onclick = () => {
  clearTimeout(typing);
  void refresh(true);
};
byId('save').onclick = () => {
  const href = URL.createObjectURL(new Blob([report], { type: 'text/html' }));
  made('a', { href, download: 'volgrid-report.html' }).click();
};
byId('sample').onclick = async () => {
  for (const option of Object.keys(choices.prices)) choose('prices', option, '');
  take('rates', []);
  for (const [id, name] of Object.entries(SAMPLES)) {
    const file = new File([await (await fetch(BASE + name)).blob()], name);
    samples.add(file);
    take(id, [file]);
  }
};
addEventListener('pagehide', () => {
  if (market)
    void fetch(BASE + MARKET, { method: 'DELETE', keepalive: true, headers: authorization() });
});
