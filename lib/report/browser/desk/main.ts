// Runs the service's page: it sends the files, and shows each answer as the report that the service writes.
import { dropMarket, progress, reportFor, startAfresh, type Failure } from './client.js';
import { byId, fileIn, made } from './dom.js';
import { complaint, offerAssets, question, showBook } from './fields.js';
import { watchFiles } from './files.js';
import { readHoldings, readPrices } from './reading.js';
import { showFailure, withoutFlags } from './remedies.js';
import { state } from './state.js';

/** A pause in typing, and the time between looks at the progress. */
const MILLISECONDS = { typing: 120, progress: 300 };

/** The report has escaped its own text. */
function showReport(html: string): void {
  const { body } = new DOMParser().parseFromString(html, 'text/html');
  for (const { lastChild } of body.querySelectorAll('p'))
    if (lastChild instanceof Text) lastChild.data = withoutFlags(lastChild.data);
  byId('report').replaceChildren(
    ...Array.from(body.children).filter(({ tagName }) => tagName !== 'SCRIPT'),
  );
  byId('report').classList.remove('stale');
  dispatchEvent(new Event('volgrid-report'));
  byId('save').disabled = false;
  byId('save').onclick = () => {
    const href = URL.createObjectURL(new Blob([html], { type: 'text/html' }));
    made('a', { href, download: 'volgrid-report.html' }).click();
  };
}

function showProgress(doing: string, signal: AbortSignal): void {
  const bar = byId<HTMLProgressElement>('progress');
  byId('status').textContent = doing;
  bar.hidden = true;
  bar.removeAttribute('value');
  const look = async (): Promise<void> => {
    bar.hidden = false;
    const { stage, fraction } = await progress();
    if (stage === null || signal.aborted) return;
    bar.value = fraction;
    byId('status').textContent = `${doing} ${stage}`;
  };
  const timer = setInterval(() => void look().catch(() => undefined), MILLISECONDS.progress);
  signal.addEventListener('abort', () => clearInterval(timer));
}

/** Does whatever is out of date. Gives what is left to say. */
async function answer(isBacktest: boolean): Promise<string> {
  const prices = fileIn('prices');
  if (!prices) return 'Now add the prices.';
  if (!state.market) offerAssets((state.market = await readPrices(prices)));
  const { market } = state;
  if (!state.book) showBook((state.book = await readHoldings(market)), refreshSoon);
  byId('book').hidden = false;
  const wrong = complaint();
  if (wrong) return wrong;
  showReport(await reportFor(...question(isBacktest, market, state.book)));
  return '';
}

/** It takes the place of any work that is under way. */
async function refresh(isBacktest = false): Promise<void> {
  const own = startAfresh();
  byId('report').classList.add('stale');
  byId('save').disabled = byId('problem').hidden = true;
  const doing = isBacktest ? 'Replaying the past.' : 'Working out the risk.';
  showProgress(state.market ? doing : 'Reading and fitting the prices.', own.signal);
  const outcome = await answer(isBacktest).catch((error: unknown) => error as Failure);
  if (own.signal.aborted) return;
  own.abort();
  const { market, book, notes } = state;
  if (typeof outcome !== 'string') {
    // The service has restarted, or has needed the room.
    if (outcome.code === 'NOT_FOUND' && market) {
      state.market = undefined;
      return refresh(isBacktest);
    }
    showFailure(outcome, () => void refresh());
  }
  const read = [...(market ? notes.prices : []), ...(book ? notes.holdings : [])];
  byId('read').replaceChildren(...read.map((note) => made('p', {}, note)));
  byId('book').hidden = !(market && book);
  byId('progress').hidden = true;
  byId('status').textContent = typeof outcome === 'string' ? outcome : '';
}

let typing = 0;
function refreshSoon(): void {
  clearTimeout(typing);
  byId('save').disabled = true;
  typing = setTimeout(() => void refresh(), MILLISECONDS.typing);
}

watchFiles(refreshSoon);
for (const id of ['horizon', 'level', 'stressed', 'move', 'capital'])
  byId(id).oninput = refreshSoon;
byId('backtest').onclick = () => {
  clearTimeout(typing);
  // Its report opens with the risk under no stress, and the fields must say the same.
  byId('stressed').value = '';
  void refresh(true);
};
addEventListener('pagehide', () => state.market && dropMarket());
