// A bounded load for the example server, which the benchmark has started on loopback.
import { RETURNS, timed } from './measure.mjs';

const CLIENTS = 8;
const REQUESTS_EACH = 15;
const body = JSON.stringify({ returns: RETURNS });

async function ask() {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(process.argv[2], {
    method: 'POST',
    headers,
    body,
    signal: AbortSignal.timeout(60_000),
  });
  await response.arrayBuffer();
  return Number(response.ok);
}

let answered = 0;
async function client() {
  for (let sent = 0; sent < REQUESTS_EACH; sent++) {
    const ok = await ask();
    answered += ok;
  }
}

await Promise.all([ask(), ask()]);
process.send?.('warm');
const milliseconds = await timed(() => Promise.all(Array.from({ length: CLIENTS }, client)));
process.send?.({ sent: CLIENTS * REQUESTS_EACH, answered, milliseconds }, () => process.exit());
